// The past and the days ahead as a drawing: thickness above, the level as a strip below it, then the air.

import { capitalised, svg } from "./dom.js";
import { linear, timeTicks, valueTicks } from "./scales.js";

const LEFT = 30;
const ICE_TOP = 22;
const BELOW_ICE = 118;
const AIR_HEIGHT = 52;
const BELOW_AIR = 22;
const LABEL_HEIGHT = 13;
const LABEL_WIDTH = 90;
const TICK_SPACING = 56;
const HOLE_RADIUS = 5;
const WARNING_SIZE = 15;
const STRIP_HEIGHTS = { unsafe: 10, marginal: 6, adequate: 2 }; // so that the strip reads without colour

/** `history` is the answer of page/history. `activities` give the thresholds. */
export class Chart {
  constructor(history, activities, units, width, height) {
    Object.assign(this, { history, activities, units, width, height });
    const endsS = [history.outlook.at(-1)?.unix_s, history.forecast.at(-1)?.until_s];
    this.endS = Math.max(history.until_s, ...endsS.filter(Boolean));
    this.iceBottom = height - BELOW_ICE;
    this.airBottom = height - BELOW_AIR;
    this.topM = topOfScale(history, activities);
    this.x = linear([history.since_s, this.endS], [LEFT, width - 2]);
    this.y = linear([0, this.topM], [this.iceBottom, ICE_TOP]);
    this.timeAt = linear([LEFT, width - 2], [history.since_s, this.endS]);
    this.cursor = path("cursor", "");
  }

  draw() {
    const plot = { x: 0, y: ICE_TOP, width: this.width, height: this.iceBottom - ICE_TOP };
    return svg(
      "svg",
      { role: "img", "aria-label": "Thickness, level and air temperature over time" },
      ...this.#axes(),
      // A nested svg clips whatever is off the scale.
      svg("svg", { ...plot, viewBox: Object.values(plot).join(" ") }, ...this.#ice(), ...this.#thresholds()),
      ...this.#thresholdLabels(),
      ...this.#holes(),
      ...this.#levelStrip(),
      this.#warning(),
      ...this.#air(),
      this.cursor,
    );
  }

  pointAt(unixS) {
    this.cursor.setAttribute("d", unixS === null ? "" : `M${this.x(unixS)},${ICE_TOP}V${this.airBottom}`);
  }

  #axes() {
    const { history, units, width, x } = this;
    const parts = [text("", 0, 10, `Ice, ${units.name}`)];
    if (this.endS > history.until_s) {
      parts.push(
        path("future", `M${x(history.until_s)},${ICE_TOP}H${width}V${this.airBottom}H${x(history.until_s)}`),
      );
      parts.push(text("x-label", x(history.until_s), ICE_TOP - 6, "Now"));
    }
    for (const value of valueTicks(this.topM * units.perMetre, 6)) {
      const y = this.y(value / units.perMetre);
      parts.push(path("grid", `M${LEFT},${y}H${width}`), text("y-label", LEFT - 6, y + 4, value));
    }
    for (const { unixS, label } of timeTicks(
      history.since_s,
      this.endS,
      Math.min(10, (width - LEFT) / TICK_SPACING),
    )) {
      parts.push(path("grid", `M${x(unixS)},${this.airBottom}v6`));
      if (x(unixS) < width - 20) parts.push(text("x-label", x(unixS), this.height - 3, label));
    }
    return parts;
  }

  #ice() {
    const { history, x, y } = this;
    const runs = unbroken(history.states.filter((state) => state.thickness_m !== null));
    const band = (run) => `M${this.#trace(run, "high_m")} ${this.#trace(run, "low_m").reverse()}Z`;
    const dot = (crack) => `M${x(crack.unix_s)},${y(crack.thickness_m)}h0`;
    const outlook = history.outlook.map((point) => `${x(point.unix_s)},${y(point.thickness_m)}`);
    const belowEveryLine = [(LEFT + x(history.until_s)) / 2, this.iceBottom - 12];
    return [
      path("range", runs.map(band).join("")),
      path("cracks-heard", history.cracks.map(dot).join("")),
      path("estimate", runs.map((run) => `M${this.#trace(run, "thickness_m")}`).join("")),
      outlook.length ? path("outlook", `M${outlook}`) : "",
      runs.length ? "" : text("empty on-plot", ...belowEveryLine, "No thickness heard"),
    ];
  }

  #holes() {
    const r = HOLE_RADIUS;
    const diamond = (hole) =>
      `M${this.x(hole.unix_s)},${this.y(hole.thickness_m) - r}l${r},${r} ${-r},${r} ${-r},${-r}Z`;
    return this.history.holes.map((hole) => path("hole", diamond(hole)));
  }

  #warning() {
    if (!this.history.warning) return "";
    const size = WARNING_SIZE;
    const x = Math.min(this.x(this.history.warning.unix_s) - size / 2, this.width - size);
    const place = { x, y: this.iceBottom + 2, width: size, height: size };
    return svg("use", { class: "icon coming-thaw", href: "#icon-marginal", ...place });
  }

  #trace(run, field) {
    return trace(run, this.x, (state) => this.y(state[field]));
  }

  /** A thaw doubles every requirement, so each follows the steps that the configured one took. */
  #thresholds() {
    const configured = this.activities.find((activity) => activity.is_configured);
    if (!configured) return [];
    return this.activities.map((activity) => {
      const y = (requiredM) => this.y((requiredM * activity.required_m) / configured.required_m);
      const steps = this.history.states.map((state) => `H${this.x(state.since_s)}V${y(state.required_m)}`);
      const firstM = this.history.states[0]?.required_m ?? configured.required_m;
      const now = `H${this.x(this.history.until_s)}V${y(configured.required_m)}H${this.width}`;
      return path(`needed ${emphasis(activity)}`, `M${LEFT},${y(firstM)}${steps.join("")}${now}`);
    });
  }

  /** Far from the newest ice. Of two that overlap, the configured activity's wins, then the lighter one's. */
  #thresholdLabels() {
    const presentM = this.activities.find((activity) => activity.is_configured)?.required_m;
    const first = this.history.states.findIndex((state) => state.required_m === presentM);
    const x = first > 0 ? this.x(this.history.states[first].since_s) : LEFT;
    const [place, labelX] = x < this.width - LABEL_WIDTH ? ["", x + 4] : ["at-end", this.width - 4];
    const labelled = [];
    for (const activity of [...this.activities].sort(
      (one, other) => other.is_configured - one.is_configured,
    )) {
      const y = this.y(activity.required_m);
      const isClear = labelled.every((other) => Math.abs(this.y(other.required_m) - y) >= LABEL_HEIGHT);
      if (y >= ICE_TOP && isClear) labelled.push(activity);
    }
    return labelled.map((activity) => {
      const y = this.y(activity.required_m) - 4;
      return text(`${place} on-plot ${emphasis(activity)}`, labelX, y, capitalised(activity.name));
    });
  }

  #levelStrip() {
    const top = this.iceBottom + 4;
    return Object.entries(STRIP_HEIGHTS).map(([level, height]) => {
      const runs = unbroken(this.history.states.filter((state) => state.level === level));
      const boxes = runs.map(
        (run) => `M${this.x(run[0].since_s)},${top}v${height}H${this.x(run.at(-1).until_s)}V${top}Z`,
      );
      return boxes.length ? svg("path", { class: "level", "data-level": level, d: boxes.join("") }) : "";
    });
  }

  #air() {
    const { history, units, x } = this;
    const top = this.airBottom - AIR_HEIGHT;
    const title = text("", 0, top - 12, `Air, ${units.temperatureName}`);
    const readings = [...history.air, ...history.forecast];
    if (!readings.length) {
      return [title, text("empty", (LEFT + this.width) / 2, top + 26, "No air temperature")];
    }

    const temperaturesC = readings.map((reading) => reading.temp_c);
    const [coldestC, warmestC] = [Math.min(-5, ...temperaturesC), Math.max(2, ...temperaturesC)];
    const y = linear([coldestC, warmestC], [this.airBottom, top]);
    const line = (run, floorC) => trace(run, x, (reading) => y(Math.max(reading.temp_c, floorC)));
    const aboveFreezing = (run) => `M${x(run[0].since_s)},${y(0)} ${line(run, 0)}V${y(0)}Z`;
    const label = (tempC) => text("y-label", LEFT - 6, y(tempC) + 4, units.degrees(tempC));
    const curves = (runs, kind) => [
      path(`thaw ${kind}`, runs.map(aboveFreezing).join("")),
      path(`air ${kind}`, runs.map((run) => `M${line(run, -Infinity)}`).join("")),
    ];
    const extremesC = [coldestC, warmestC].filter((tempC) => Math.abs(y(tempC) - y(0)) >= LABEL_HEIGHT);
    return [
      title,
      path("grid", `M${LEFT},${y(0)}H${this.width}`),
      ...[0, ...extremesC].map(label),
      ...curves(unbroken(history.air), "past"),
      ...curves(unbroken(history.forecast), "forecast"),
    ];
  }
}

/** Room for the ice and what is asked of it. Stray cracks may fall off the scale. */
function topOfScale(history, activities) {
  const configuredM = activities.find((activity) => activity.is_configured)?.required_m ?? 0.1;
  const highestM = Math.max(
    1.5 * configuredM,
    ...history.states.flatMap((state) => [state.high_m ?? 0, state.required_m]),
    ...[...history.outlook, ...history.holes].map((point) => point.thickness_m),
  );
  const next = activities.find(({ required_m }) => required_m >= highestM && required_m < 1.3 * highestM);
  return 1.1 * (next?.required_m ?? highestM);
}

/** Stretches of time, grouped so that no line is drawn across a gap between them. */
function unbroken(stretches) {
  const runs = [];
  for (const stretch of stretches) {
    if (runs.at(-1)?.at(-1).until_s >= stretch.since_s) runs.at(-1).push(stretch);
    else runs.push([stretch]);
  }
  return runs;
}

/** A point where each stretch of a run begins, and one where the last ends. */
function trace(run, x, yOf) {
  const starts = run.map((stretch) => `${x(stretch.since_s)},${yOf(stretch)}`);
  return [...starts, `${x(run.at(-1).until_s)},${yOf(run.at(-1))}`];
}

const emphasis = (activity) => (activity.is_configured ? "configured" : "");
const path = (name, d) => svg("path", { class: name, d });
const text = (name, x, y, words) => svg("text", { class: name, x, y }, words);
