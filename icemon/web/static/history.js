// The history card: fetching the chosen span, drawing it, and reading a moment off it.

import { Chart } from "./chart.js";
import { byId, fill, html, onPress, press, setAttribute, setShown } from "./dom.js";
import { holeWords } from "./log.js";
import { getJson, poll } from "./requests.js";
import { store, stored } from "./storage.js";
import { HOUR_S, momentOf } from "./times.js";

const ASK_EVERY_MS = 60_000;
const RETRY_MS = 3000;
const SPANS = ["day", "week", "season"];
const HINT =
  "Touch the chart to read it, or use the arrow keys. A band is a range, and the strip below the ice is the level.";
const KEYBOARD_STEPS = 60;
const SAME_VISIT_S = 3 * HOUR_S; // holes this near in time are read out together

export class History {
  #span = SPANS.includes(stored("span")) ? stored("span") : "season";
  #history = null;
  #status = null;
  #units = null;
  #chart = null;
  #news = "";
  #reading = null; // the moment being read, and any hole touched with it
  #stopsS = []; // the moments that the keyboard steps through
  #refresh = poll(ASK_EVERY_MS, () => this.#fetch());

  constructor() {
    const [frame, slider] = [byId("chart"), byId("moment")];
    press("spans", this.#span);
    onPress("spans", (span) => this.#choose(span));
    new ResizeObserver(() => this.#draw()).observe(frame);
    for (const type of ["pointerdown", "pointermove"]) {
      frame.addEventListener(type, (event) => this.#touch(event));
    }
    frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#read(null));
    for (const type of ["input", "focus"]) {
      slider.addEventListener(type, () => this.#read({ unixS: this.#stopsS[slider.value] }));
    }
  }

  follow(status, units) {
    const { level, required_m, thickness_m } = status.state;
    const { warning, days } = status.ahead;
    const isInContact = status.unix_s !== null;
    if (!isInContact) this.#history = null; // an old chart ends in old news, at the edge that stands for now
    const ice = [level, required_m, !thickness_m, status.log_version];
    const news = JSON.stringify([isInContact, ...ice, warning, days.length]);
    const hasNews = news !== this.#news;
    const mustDraw = hasNews || units !== this.#units;
    [this.#status, this.#units, this.#news] = [status, units, news];
    if (mustDraw) this.#draw();
    if (hasNews) this.#refresh();
  }

  #choose(span) {
    [this.#span, this.#reading] = [span, null];
    store("span", span);
    press("spans", span);
    this.#refresh();
  }

  async #fetch() {
    if (!this.#status?.unix_s) return;
    const [span, news] = [this.#span, this.#news];
    const history = await getJson(`page/history/${span}`).catch(() => null);
    if (span !== this.#span || news !== this.#news) return;
    this.#history = history;
    this.#draw();
    return history ? ASK_EVERY_MS : RETRY_MS;
  }

  #draw() {
    const [frame, history] = [byId("chart"), this.#history];
    const em = parseFloat(getComputedStyle(frame).fontSize);
    const size = { width: frame.clientWidth, height: frame.clientHeight, em };
    this.#chart = history && new Chart(history, this.#status.activities, this.#units, size);
    frame.replaceChildren(this.#chart?.draw() ?? html("p", {}, "Waiting for the history"));
    for (const key of byId("legend").children) {
      key.hidden = !frame.querySelector(`${key.dataset.mark}:not([d=""])`);
    }
    fill("history-note", history && notesOn(history, this.#status.state.source).join(" "));
    setShown("moment", history);
    if (history) {
      this.#stopsS = stopsOf(history, this.#chart.endS);
      setAttribute(byId("moment"), "max", this.#stopsS.length - 1);
    }
    this.#read(this.#reading);
  }

  #touch({ clientX, clientY }) {
    if (!this.#chart) return;
    const { left, top } = byId("chart").getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    this.#read({ unixS: this.#chart.timeAt(x), drilledS: this.#chart.holeAt(x, y)?.unix_s });
  }

  #read(reading) {
    this.#reading = reading;
    if (!this.#chart) return fill("readout");
    const [{ history, endS }, slider] = [this.#chart, byId("moment")];
    const unixS = Math.min(Math.max(reading?.unixS ?? history.until_s, history.since_s), endS);
    const lines = [
      `${momentOf(unixS)}: ${(unixS > history.until_s ? wordsAhead : wordsAt)(unixS, history, this.#units)}.`,
      drilledWords(reading?.drilledS ?? unixS, history.holes, this.#units),
    ].filter(Boolean);
    this.#chart.pointAt(reading ? unixS : null);
    fill("readout", ...(reading ? lines : [HINT]).map((line) => html("p", {}, line)));
    const distancesS = this.#stopsS.map((stopS) => Math.abs(stopS - unixS));
    slider.value = distancesS.indexOf(Math.min(...distancesS));
    setAttribute(slider, "aria-valuetext", lines.join(" "));
  }
}

/** Returns even steps through the chart, with the present and the first hole of each visit. */
function stopsOf({ since_s, until_s, holes }, endS) {
  const stepS = (endS - since_s) / KEYBOARD_STEPS;
  const stepsS = Array.from({ length: KEYBOARD_STEPS + 1 }, (_, index) =>
    Math.round(since_s + index * stepS),
  );
  const visits = holes.filter((hole, index) => !(hole.unix_s - holes[index - 1]?.unix_s < HOUR_S));
  const stopsS = new Set([...stepsS, until_s, ...visits.map((hole) => hole.unix_s)]);
  return [...stopsS].sort((one, other) => one - other);
}

const at = (unixS, intervals) => intervals.findLast((each) => each.since_s <= unixS && unixS <= each.until_s);

function wordsAhead(unixS, { outlook, forecast }, units) {
  const air = at(unixS, forecast);
  const words = [
    ...modelWords(at(unixS, outlook), units),
    air && `air forecast at ${units.temperature(air.temp_c)}`,
  ];
  return words.filter(Boolean).join(", ") || "no forecast";
}

function wordsAt(unixS, history, units) {
  const [state, air] = [at(unixS, history.states), at(unixS, history.air)];
  const hidesThaw = air?.warmest_c > 0 && air.warmest_c > air.temp_c;
  const words = [
    state?.level ?? "unknown",
    state?.basis
      ? `${state.basis} ${units.ice(state.thickness_m)} (${units.range(state.low_m, state.high_m)})`
      : "no thickness heard",
    ...modelWords(state, units),
    air && `air ${units.temperature(air.temp_c)}`,
    hidesThaw && `at warmest ${units.temperature(air.warmest_c)}`,
    state?.debt_degree_days && `thaw debt ${units.degreeDays(state.debt_degree_days)}`,
  ];
  return words.filter(Boolean).join(", ");
}

function modelWords(interval, units) {
  if (!interval?.modelled_m) return [];
  const { shows_model, modelled_low_m, modelled_high_m, modelled_white_m, modelled_snow_m } = interval;
  return [
    shows_model && `modelled ${units.aboutRange(modelled_low_m, modelled_high_m)}`,
    units.roughly(modelled_white_m) && `white ice ${units.about(modelled_white_m)}`,
    units.roughly(modelled_snow_m) && `snow ${units.about(modelled_snow_m)}`,
  ];
}

function drilledWords(unixS, holes, units) {
  const visit = holes.filter((hole) => Math.abs(hole.unix_s - unixS) <= SAME_VISIT_S);
  const words = visit.map((hole) => [hole.place, holeWords(hole, units)].filter(Boolean).join(" "));
  return visit.length && `Drilled ${momentOf(visit[0].unix_s)}: ${words.join("; ")}.`;
}

function notesOn(history, source) {
  const otherSources = history.sources.filter((each) => each !== "microphone" && each !== source);
  const notes = otherSources.map((each) => `Some of this history comes from a ${each}.`);
  if ([...history.states, ...history.outlook].some((each) => each.modelled_m)) {
    notes.push("The model carries the last measurement on by the weather. It never raises a level.");
  }
  return notes;
}
