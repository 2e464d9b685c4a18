// The history card: fetching the chosen span, drawing it, and reading a moment off it.

import { Chart } from "./chart.js";
import { byId, html, onChoice, press, setText } from "./dom.js";
import { prefer, preference } from "./preferences.js";
import { getJson, poll } from "./requests.js";
import { momentOf } from "./times.js";

const ASK_EVERY_MS = 60_000;
const RETRY_MS = 3000;
const SPANS = ["day", "week", "season"];
const HINT = "Touch the chart to read it. The strip below the ice is the level.";
const TOUCH_PX = 8;
const KEYED = ["holes", "outlook", "warning"]; // in the legend only while they are drawn

export class History {
  #span = SPANS.includes(preference("span")) ? preference("span") : "season";
  #history = null;
  #status = null;
  #units = null;
  #chart = null;
  #news = "";
  #refresh = poll(ASK_EVERY_MS, () => this.#fetch());
  #onFetched;

  constructor(onFetched) {
    this.#onFetched = onFetched;
    const frame = byId("chart");
    press(byId("spans"), this.#span);
    onChoice(byId("spans"), (span) => this.#choose(span));
    new ResizeObserver(() => this.#draw()).observe(frame);
    for (const type of ["pointerdown", "pointermove"]) {
      frame.addEventListener(type, (event) => this.#read(event.clientX - frame.getBoundingClientRect().left));
    }
    frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#read(null));
  }

  /** What the outlook adds, and by when, if there is one. */
  get growth() {
    return this.#history?.growth;
  }

  follow(status, units) {
    const { level, required_m, thickness_m } = status.state;
    const { warning, days } = status.ahead;
    const isInContact = status.unix_s !== null;
    if (!isInContact) this.#history = null; // an old chart ends in old news, at the edge that stands for now
    const news = JSON.stringify([isInContact, level, required_m, !thickness_m, warning, days.length]);
    const hasNews = this.#status && news !== this.#news;
    const mustDraw = hasNews || units !== this.#units;
    [this.#status, this.#units, this.#news] = [status, units, news];
    if (mustDraw) this.#draw();
    if (hasNews) this.#refresh();
  }

  #choose(span) {
    this.#span = span;
    prefer("span", span);
    press(byId("spans"), span);
    this.#refresh();
  }

  async #fetch() {
    const span = this.#span;
    const history = await getJson(`page/history/${span}`).catch(() => null);
    if (span !== this.#span) return;
    this.#history = history;
    this.#draw();
    this.#onFetched();
    return history ? ASK_EVERY_MS : RETRY_MS;
  }

  #draw() {
    const frame = byId("chart");
    const isCurrent = this.#history && this.#status?.unix_s;
    if (!isCurrent) {
      this.#chart = null;
      frame.replaceChildren(html("p", {}, "Waiting for the history"));
      for (const part of KEYED) byId(`${part}-key`).hidden = true;
      setText("history-note", "");
      setText("readout", "");
      return;
    }
    // A projection needs a present thickness to start from.
    const history =
      this.#status.state.thickness_m === null ? { ...this.#history, outlook: [] } : this.#history;
    this.#chart = new Chart(
      history,
      this.#status.activities,
      this.#units,
      frame.clientWidth,
      frame.clientHeight,
    );
    frame.replaceChildren(this.#chart.draw());
    for (const part of KEYED) byId(`${part}-key`).hidden = ![history[part] ?? []].flat().length;
    setText("history-note", notesOn(history, this.#status.state.source).join(" "));
    this.#read(null);
  }

  #read(x) {
    if (!this.#chart) return;
    const chart = this.#chart;
    if (x === null) {
      chart.pointAt(null);
      setText("readout", HINT);
      return;
    }
    const { history, endS } = chart;
    const holes = history.holes.filter((hole) => Math.abs(chart.x(hole.unix_s) - x) <= TOUCH_PX);
    const [hole] = holes.sort((one, other) => one.thickness_m - other.thickness_m); // the thinnest counts
    const unixS = hole?.unix_s ?? Math.min(Math.max(chart.timeAt(x), history.since_s), endS);
    const words = unixS > history.until_s ? wordsAhead : wordsAt;
    const drilled = hole ? `; drilled ${this.#units.ice(hole.thickness_m)}` : "";
    chart.pointAt(unixS);
    setText("readout", `${momentOf(unixS)}: ${words(unixS, history, this.#units)}${drilled}`);
  }
}

const at = (unixS, stretches) => stretches.find((each) => each.since_s <= unixS && unixS <= each.until_s);

function wordsAhead(unixS, { outlook, forecast }, units) {
  const point = unixS <= outlook.at(-1)?.unix_s && outlook.findLast((each) => each.unix_s <= unixS);
  const air = at(unixS, forecast);
  const words = [
    point && `perhaps ${units.ice(point.thickness_m)}, by projection only`,
    air && `air forecast at ${units.temperature(air.temp_c)}`,
  ];
  return words.filter(Boolean).join("; ") || "no forecast";
}

function wordsAt(unixS, history, units) {
  const [state, air] = [at(unixS, history.states), at(unixS, history.air)];
  const words = [
    state?.level ?? "unknown",
    state?.thickness_m
      ? `${units.ice(state.thickness_m)} (${units.range(state.low_m, state.high_m)})`
      : "no thickness heard",
    air && `air ${units.temperature(air.temp_c)}`,
    state?.debt_degree_days && `thaw debt ${units.degreeDays(state.debt_degree_days)}`,
  ];
  return words.filter(Boolean).join(", ");
}

function notesOn(history, source) {
  const otherSources = history.sources.filter((each) => each !== "microphone" && each !== source);
  const notes = otherSources.map((each) => `Some of this history comes from a ${each}.`);
  if (history.outlook.length) {
    const basis = history.forecast.length
      ? "follows the forecast, and ends at a thaw"
      : "assumes that the last day's frost goes on";
    notes.push(`The projection ${basis}. It never raises a level.`);
  }
  return notes;
}
