// Thicknesses and temperatures as text. Ice is rounded down and a requirement up,
// so a figure that misses a requirement can never look as if it reaches it.

const SLACK_TENTHS = 1e-9; // for binary fractions, in which 0.18 m is a hair over 18 cm
const SLACK_M = 1e-9;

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
    return `${this.down(metres)}\u00a0${this.name}`;
  }

  range(lowMetres, highMetres) {
    return `${this.down(lowMetres)}–${this.up(highMetres)}\u00a0${this.name}`;
  }

  needed(metres) {
    return `${Number(this.up(metres))}\u00a0${this.name}`;
  }

  /** A figure that only informs, such as the model's or the snow's, which has no use for tenths. */
  roughly(metres) {
    const steps = this.name === "cm" ? 1 : 2;
    return Math.floor(metres * this.perMetre * steps + SLACK_TENTHS) / steps;
  }

  about(metres) {
    return `${this.roughly(metres)}\u00a0${this.name}`;
  }

  aboutRange(lowMetres, highMetres) {
    return `${this.roughly(lowMetres)} to ${-this.roughly(-highMetres)}\u00a0${this.name}`;
  }

  /** As a person entered it. */
  measured(metres) {
    return `${Number(this.down(metres + SLACK_M))}\u00a0${this.name}`;
  }

  /** Warmth that would round to freezing keeps its tenths, since it is a thaw. */
  degrees(celsius) {
    const degrees = this.fromCelsius(celsius);
    const hidesThaw = celsius > 0 && Math.round(degrees) === this.fromCelsius(0);
    const figure = hidesThaw ? Math.ceil(10 * degrees - SLACK_TENTHS) / 10 : Math.round(degrees);
    return `${figure > 0 && this.fromCelsius(0) === 0 ? "+" : ""}${withMinus(figure)}`;
  }

  temperature(celsius) {
    return `${this.degrees(celsius)}\u00a0${this.temperatureName}`;
  }

  degreeDays(celsiusDays) {
    const days = Number((this.fromCelsius(celsiusDays) - this.fromCelsius(0)).toFixed(1));
    return `${days}\u00a0${this.temperatureName}-days`;
  }
}

export const withMinus = (number) => String(number).replace("-", "−");

export const UNITS = {
  cm: new Units("cm", 100, "°C", (celsius) => celsius),
  in: new Units("in", 100 / 2.54, "°F", (celsius) => 32 + 1.8 * celsius),
};
