// Thicknesses and temperatures as text. Ice is rounded down and a requirement up,
// so a figure that misses a requirement can never look as if it reaches it.

const SLACK_TENTHS = 1e-9; // for binary fractions, in which 0.18 m is a hair over 18 cm

class Units {
  constructor(name, perMetre, temperatureName, fromCelsius) {
    Object.assign(this, { name, perMetre, temperatureName, fromCelsius });
  }

  down(metres) {
    const nearest = Math.round(metres * this.perMetre * 10);
    const overstates = nearest / (this.perMetre * 10) > metres;
    return ((overstates ? nearest - 1 : nearest) / 10).toFixed(1);
  }

  up(metres) {
    return (Math.ceil(metres * this.perMetre * 10 - SLACK_TENTHS) / 10).toFixed(1);
  }

  ice(metres) {
    return `${this.down(metres)} ${this.name}`;
  }

  range(lowMetres, highMetres) {
    return `${this.down(lowMetres)}–${this.up(highMetres)} ${this.name}`;
  }

  needed(metres) {
    return `${Number(this.up(metres))} ${this.name}`;
  }

  degrees(celsius) {
    return withMinus(Math.round(this.fromCelsius(celsius)));
  }

  temperature(celsius) {
    return `${this.degrees(celsius)}\u00a0${this.temperatureName}`;
  }

  degreeDays(celsiusDays) {
    return Number((this.fromCelsius(celsiusDays) - this.fromCelsius(0)).toFixed(1));
  }
}

export const withMinus = (number) => String(number).replace("-", "−");

export const UNITS = {
  cm: new Units("cm", 100, "°C", (celsius) => celsius),
  in: new Units("in", 100 / 2.54, "°F", (celsius) => 32 + 1.8 * celsius),
};
