// The past and the days ahead as a drawing. From the top: the snow, the ice, the level, and the air.

import { capitalised, svg } from "./dom.js";
import { linear, timeTicks, valueTicks } from "./scales.js";

// Lengths are in heights of the chart's text, so that the drawing grows with the reader's text.
const LEFT = 2.5;
const TITLE_HEIGHT = 1.9;
const SNOW_HEIGHT = 2;
const STRIP_HEIGHT = 1.3;
const AIR_HEIGHT = 4.2;
const TIME_AXIS_HEIGHT = 1.8;
const TICK_SPACING = 4.6;
const LETTER_WIDTH = 0.66; // at most, on average
const LABEL_HEIGHT = 1.25;

const HOLE_RADIUS_PX = 5;
const LEVEL_HEIGHTS_PX = { unsafe: 10, marginal: 6, adequate: 2 }; // so that the strip reads without colour
const LEAST_LAYER_M = 0.005;
const NOWHERE = { left: -1, right: -1, top: -1, bottom: -1 }; // the box of a label that has no room

/** `history` is the answer of page/history, and `activities` give the thicknesses needed. */
export class Chart {
  constructor(history, activities, units, { width, height, em }) {
    Object.assign(this, { history, activities, units, width, height, em });
    const endsS = [history.outlook.at(-1)?.until_s, history.forecast.at(-1)?.until_s];
    this.endS = Math.max(history.until_s, ...endsS.filter(Boolean));
    this.modelled = [...history.states, ...history.outlook].filter((each) => each.modelled_m);
    this.hasSnow = this.modelled.some((each) => each.modelled_snow_m >= LEAST_LAYER_M);
    this.left = LEFT * em;
    this.top = TITLE_HEIGHT * em;
    this.iceTop = this.top + (this.hasSnow ? (SNOW_HEIGHT + TITLE_HEIGHT) * em : 0);
    this.airBottom = height - TIME_AXIS_HEIGHT * em;
    this.iceBottom = this.airBottom - (AIR_HEIGHT + TITLE_HEIGHT + STRIP_HEIGHT) * em;
    this.topM = topOfScale(history, activities);
    this.x = linear([history.since_s, this.endS], [this.left, width - 2]);
    this.y = linear([0, this.topM], [this.iceBottom, this.iceTop]);
    this.timeAt = linear([this.left, width - 2], [history.since_s, this.endS]);
    this.cursor = path("cursor", "");
  }

  draw() {
    const plot = { x: 0, y: this.iceTop, width: this.width, height: this.iceBottom - this.iceTop };
    const { lines, labels } = this.#requirements();
    return svg(
      "svg",
      { "aria-hidden": true }, // the slider beside it reads the chart out
      ...this.#axes(),
      ...this.#snow(),
      // A nested svg clips whatever is off the scale.
      svg("svg", { ...plot, viewBox: Object.values(plot).join(" ") }, ...this.#ice(), ...lines),
      ...labels,
      ...this.#holes(),
      ...this.#levelStrip(),
      this.#warning(),
      ...this.#air(),
      this.cursor,
    );
  }

  pointAt(unixS) {
    this.cursor.setAttribute("d", unixS === null ? "" : `M${this.x(unixS)},${this.top}V${this.airBottom}`);
  }

  /** Returns the hole whose mark is nearest to a point, if the point is on one. */
  holeAt(x, y) {
    const distance = (hole) => Math.hypot(this.x(hole.unix_s) - x, this.#holeY(hole) - y);
    const touched = this.history.holes.filter((hole) => distance(hole) <= 2 * HOLE_RADIUS_PX);
    return touched.sort((one, other) => distance(one) - distance(other))[0];
  }

  #axes() {
    const { history, units, width, left, em, x } = this;
    const nowX = x(history.until_s);
    const parts = [this.#title(this.iceTop, `Ice, ${units.name}`)];
    if (this.endS > history.until_s) {
      parts.push(path("future", `M${nowX},${this.top}H${width}V${this.airBottom}H${nowX}`));
      parts.push(text("x-label", Math.min(nowX, width - 1.5 * em), this.top - em / 2, "Now"));
    }
    for (const value of valueTicks(this.topM * units.perMetre, 6)) {
      const y = this.y(value / units.perMetre);
      parts.push(path("grid", `M${left},${y}H${width}`), this.#yLabel(y, value));
    }
    const count = Math.min(10, (width - left) / (TICK_SPACING * em));
    for (const { unixS, label } of timeTicks(history.since_s, this.endS, count)) {
      parts.push(path("grid", `M${x(unixS)},${this.airBottom}v6`));
      if (x(unixS) < width - 1.7 * em) parts.push(text("x-label", x(unixS), this.height - em / 4, label));
    }
    return parts;
  }

  #snow() {
    if (!this.hasSnow) return [];
    const { units, left, top } = this;
    const bottom = top + SNOW_HEIGHT * this.em;
    const deepestM = Math.max(0.05, ...this.modelled.map((each) => each.modelled_snow_m));
    const y = linear([0, deepestM], [bottom, top]);
    return [
      this.#title(top, `Snow, ${units.name}`),
      path("grid", `M${left},${bottom}H${this.width}`),
      this.#yLabel(top + this.em / 4, Math.round(deepestM * units.perMetre)),
      this.#band(
        "snow",
        this.modelled,
        (each) => y(each.modelled_snow_m),
        () => bottom,
      ),
    ];
  }

  #ice() {
    const { history, modelled, x, y } = this;
    const at = (field) => (interval) => y(interval[field]);
    const [heard, drilled] = ["heard", "drilled"].map((basis) =>
      history.states.filter((state) => state.basis === basis),
    );
    const dots = (name, cracks) =>
      path(name, cracks.map((crack) => `M${x(crack.unix_s)},${y(crack.thickness_m)}h0`).join(""));
    const carried = modelled.filter((each) => each.shows_model);
    const white = modelled.filter((each) => each.modelled_white_m >= LEAST_LAYER_M);
    const isEmpty = ![heard, modelled, history.holes].some((each) => each.length);
    return [
      this.#band("model-range", carried, at("modelled_high_m"), at("modelled_low_m")),
      this.#band("drilled-range", drilled, at("high_m"), at("low_m")),
      this.#band("range", heard, at("high_m"), at("low_m")),
      this.#band("white-ice", white, at("modelled_m"), (each) => y(each.modelled_m - each.modelled_white_m)),
      dots(
        "crack",
        history.cracks.filter((crack) => !crack.is_chorus),
      ),
      dots(
        "chorus",
        history.cracks.filter((crack) => crack.is_chorus),
      ),
      this.#line("modelled", carried, at("modelled_m")),
      this.#line("drilled", drilled, at("thickness_m")),
      this.#line("heard", heard, at("thickness_m")),
      isEmpty &&
        text("empty on-plot", (this.left + this.width) / 2, this.iceBottom - this.em, "No thickness yet"),
    ];
  }

  #holes() {
    const r = HOLE_RADIUS_PX;
    const diamond = (hole) =>
      `M${this.x(hole.unix_s)},${this.#holeY(hole) - r}l${r},${r} ${-r},${r} ${-r},${-r}Z`;
    return this.history.holes.map((hole) => path("hole", diamond(hole)));
  }

  #holeY(hole) {
    return Math.max(this.y(hole.thickness_m), this.iceTop);
  }

  #warning() {
    if (!this.history.warning) return null;
    const size = 1.25 * this.em;
    const x = Math.min(this.x(this.history.warning.unix_s) - size / 2, this.width - size);
    const place = { x, y: this.iceBottom + 2, width: size, height: size };
    return svg("use", { class: "icon coming-thaw", href: "#icon-marginal", ...place });
  }

  /**
   * Returns a line and a label for what each activity needs, the configured one first. Another activity is
   * left out if its label would touch a line, or its line a label.
   */
  #requirements() {
    const drawn = [];
    for (const activity of withEqualNeedsJoined(this.activities)) {
      const corners = this.#requirementCorners(activity);
      if (corners.at(-1).y < this.iceTop || drawn.some(({ box }) => crosses(corners, box))) continue;
      const laterLines = this.activities
        .filter(({ required_m }) => required_m !== activity.required_m)
        .map((other) => this.#requirementCorners(other));
      const free = this.#labelBoxes(activity, corners).filter((box) =>
        drawn.every((other) => !crosses(other.corners, box) && !overlap(other.box, box)),
      );
      const box = free.find((each) => !laterLines.some((line) => crosses(line, each))) ?? free[0];
      if (box || activity.is_configured) drawn.push({ activity, corners, box: box ?? NOWHERE });
    }
    const emphasis = (activity) => (activity.is_configured ? "configured" : "");
    return {
      lines: drawn.map(({ activity, corners }) =>
        path(`needed ${emphasis(activity)}`, `M${corners.map(({ x, y }) => `${x},${y}`)}`),
      ),
      labels: drawn
        .filter(({ box }) => box !== NOWHERE)
        .map(({ activity, box }) =>
          text(
            `needed-label on-plot ${emphasis(activity)}`,
            box.left,
            box.bottom - 0.3 * this.em,
            activity.name,
          ),
        ),
    };
  }

  /** A thaw doubles every requirement, so each follows the steps that the configured one took. */
  #requirementCorners(activity) {
    const presentM = this.activities.find((each) => each.is_configured).required_m;
    const steps = [...this.history.states, { since_s: this.history.until_s, required_m: presentM }];
    const corners = [];
    for (const { since_s, required_m } of steps) {
      const [x, y] = [this.x(since_s), this.y((required_m * activity.required_m) / presentM)];
      if (!corners.length) corners.push({ x: this.left, y });
      else if (y !== corners.at(-1).y) corners.push({ x, y: corners.at(-1).y }, { x, y });
    }
    return [...corners, { x: this.width, y: corners.at(-1).y }];
  }

  /** Returns the places where a label fits just above or just below a level part of its line, best first. */
  #labelBoxes(activity, corners) {
    const [width, height] = [activity.name.length * LETTER_WIDTH * this.em, LABEL_HEIGHT * this.em];
    const [boxes, marks] = [[], this.#iceMarks()];
    for (let index = 0; index < corners.length; index += 2) {
      const [start, end] = corners.slice(index);
      for (let left = start.x + 4; left + width < end.x; left += this.em) {
        for (const top of [start.y - 1 - height, start.y + 1]) {
          const box = { left, right: left + width, top, bottom: top + height };
          const [isPresent, hidesIce] = [
            start.y === corners.at(-1).y,
            marks.some((mark) => overlap(mark, box)),
          ];
          boxes.push({ ...box, merit: 2 * isPresent - hidesIce });
        }
      }
    }
    return boxes
      .filter(({ top, bottom }) => top >= this.iceTop - this.em / 2 && bottom <= this.iceBottom)
      .sort((one, other) => other.merit - one.merit);
  }

  /** Returns small boxes along the lines of the ice and around the holes, which a label should not hide. */
  #iceMarks() {
    const { states, outlook, holes } = this.history;
    return [...states, ...outlook, ...holes].map((each) => {
      const [x, y] = [this.x(each.unix_s ?? each.since_s), this.y(each.thickness_m ?? each.modelled_m ?? 0)];
      const r = HOLE_RADIUS_PX;
      return { left: x - r, right: x + r, top: y - r, bottom: y + r };
    });
  }

  #levelStrip() {
    const top = this.iceBottom + 4;
    return Object.entries(LEVEL_HEIGHTS_PX).map(([level, height]) => {
      const runs = unbroken(this.history.states.filter((state) => state.level === level));
      const boxes = runs.map((run) => this.#box(run[0].since_s, run.at(-1).until_s, top, height));
      return boxes.length && svg("path", { class: "level", "data-level": level, d: boxes.join("") });
    });
  }

  #air() {
    const { history, units, em } = this;
    const top = this.airBottom - AIR_HEIGHT * em;
    const title = this.#title(top, `Air, ${units.temperatureName}`);
    const readings = [...history.air, ...history.forecast];
    if (!readings.length) {
      return [title, text("empty", (this.left + this.width) / 2, top + 2 * em, "No air temperature")];
    }
    const coldestC = Math.min(-5, ...readings.map((each) => each.temp_c));
    const warmestC = Math.max(2, ...readings.map((each) => each.warmest_c));
    const y = linear([coldestC, warmestC], [this.airBottom, top]);
    // A thaw is drawn to the warmest reading, and at least two pixels high, so that none is lost.
    const thaw = ({ since_s, until_s, warmest_c }) =>
      this.#box(since_s, until_s, y(0), Math.min(-2, y(warmest_c) - y(0)));
    const curves = (intervals, kind) => [
      path(
        `thaw ${kind}`,
        intervals
          .filter((each) => each.warmest_c > 0)
          .map(thaw)
          .join(""),
      ),
      this.#line(`air ${kind}`, intervals, (each) => y(each.temp_c)),
    ];
    const extremesC = [coldestC, warmestC].filter((tempC) => Math.abs(y(tempC) - y(0)) >= 1.1 * em);
    return [
      title,
      path("grid", `M${this.left},${y(0)}H${this.width}`),
      ...[0, ...extremesC].map((tempC) => this.#yLabel(y(tempC), units.degrees(tempC))),
      ...curves(history.air, "past"),
      ...curves(history.forecast, "forecast"),
    ];
  }

  #title(top, words) {
    return text("", 0, top - 0.8 * this.em, words);
  }

  #yLabel(y, value) {
    return text("y-label", this.left - this.em / 2, y + this.em / 3, String(value));
  }

  /** However short the time, the box is wide enough to see. */
  #box(sinceS, untilS, top, height) {
    return `M${this.x(sinceS)},${top}v${height}h${Math.max(1.5, this.x(untilS) - this.x(sinceS))}V${top}Z`;
  }

  #line(name, intervals, yOf) {
    return path(
      name,
      unbroken(intervals)
        .map((run) => `M${this.#trace(run, yOf)}`)
        .join(""),
    );
  }

  #band(name, intervals, upperYOf, lowerYOf) {
    const outline = (run) => `M${this.#trace(run, upperYOf)} ${this.#trace(run, lowerYOf).reverse()}Z`;
    return path(name, unbroken(intervals).map(outline).join(""));
  }

  /** Returns a point where each interval of a run begins, and one where the last ends. */
  #trace(run, yOf) {
    const starts = run.map((interval) => `${this.x(interval.since_s)},${yOf(interval)}`);
    return [...starts, `${this.x(run.at(-1).until_s)},${yOf(run.at(-1))}`];
  }
}

/** Leaves room for the ice and for what is asked of it. An odd crack may fall off the scale. */
function topOfScale({ states, outlook, holes }, activities) {
  const configuredM = activities.find((activity) => activity.is_configured)?.required_m ?? 0.1;
  const highestM = Math.max(
    1.5 * configuredM,
    ...states.flatMap((state) => [state.high_m ?? 0, state.required_m]),
    ...[...states, ...outlook].map((each) => each.modelled_high_m ?? 0),
    ...holes.map((hole) => hole.thickness_m),
  );
  const next = activities.find(({ required_m }) => required_m >= highestM && required_m < 1.3 * highestM);
  return 1.1 * (next?.required_m ?? highestM);
}

/** Returns one activity for each thickness needed, the configured one first. */
function withEqualNeedsJoined(activities) {
  return [...activities]
    .sort((one, other) => other.is_configured - one.is_configured)
    .filter((each, index, all) => index === all.findIndex((other) => other.required_m === each.required_m))
    .map((each) => ({ ...each, name: capitalised(each.name) }));
}

const overlap = (one, other) =>
  one.left <= other.right && other.left <= one.right && one.top <= other.bottom && other.top <= one.bottom;

/** Says whether a line of level and upright parts passes through a box. */
const crosses = (corners, box) =>
  corners.slice(1).some((end, index) => {
    const start = corners[index];
    const [top, bottom] = [Math.min(start.y, end.y), Math.max(start.y, end.y)];
    return overlap({ left: start.x, right: end.x, top, bottom }, box);
  });

/** Groups intervals of time into runs, so that no line is drawn across a gap between them. */
function unbroken(intervals) {
  const runs = [];
  for (const interval of intervals) {
    if (runs.at(-1)?.at(-1).until_s >= interval.since_s) runs.at(-1).push(interval);
    else runs.push([interval]);
  }
  return runs;
}

const path = (name, d) => svg("path", { class: name, d });
const text = (name, x, y, words) => svg("text", { class: name, x, y }, words);
