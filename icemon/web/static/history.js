// The history card: fetching the chosen span, drawing it, and reading a moment off it.

import { Chart } from "./chart.js";
import { byId, html, onChoice, press, setText } from "./dom.js";
import { prefer, preference } from "./preferences.js";
import { getJson, poll } from "./requests.js";
import { momentOf } from "./times.js";

const ASK_EVERY_MS = 60_000;
const RETRY_MS = 3000;
const SPANS = ["day", "week", "season"];
const HINT = "Touch the chart to read it. A gap is a time when nothing was known.";

export class History {
  #span = SPANS.includes(preference("span")) ? preference("span") : "season";
  #history = null;
  #status = null;
  #units = null;
  #chart = null;
  #news = "";
  #refresh = poll(ASK_EVERY_MS, () => this.#fetch());

  constructor() {
    const frame = byId("chart");
    press(byId("spans"), this.#span);
    onChoice(byId("spans"), (span) => this.#choose(span));
    new ResizeObserver(() => this.#draw()).observe(frame);
    for (const type of ["pointerdown", "pointermove"]) {
      frame.addEventListener(type, (event) => this.#read(event.clientX - frame.getBoundingClientRect().left));
    }
    frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#read(null));
  }

  follow(status, units) {
    const { level, required_m } = status.state;
    const isInContact = status.unix_s !== null;
    if (!isInContact) this.#history = null; // an old chart ends in old news, at the edge that stands for now
    const news = JSON.stringify([isInContact, level, required_m]);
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
    return history ? ASK_EVERY_MS : RETRY_MS;
  }

  #draw() {
    const frame = byId("chart");
    const isCurrent = this.#history && this.#status?.unix_s;
    if (!isCurrent) {
      this.#chart = null;
      frame.replaceChildren(html("p", {}, "Waiting for the history"));
      byId("outlook-key").hidden = true;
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
    byId("outlook-key").hidden = !history.outlook.length;
    setText("history-note", notesOn(history, this.#status.state.source).join(" "));
    this.#read(null);
  }

  #read(x) {
    if (!this.#chart) return;
    const { history, endS } = this.#chart;
    const unixS = x === null ? null : Math.min(Math.max(this.#chart.timeAt(x), history.since_s), endS);
    this.#chart.pointAt(unixS);
    setText("readout", unixS === null ? HINT : `${momentOf(unixS)}: ${wordsAt(unixS, history, this.#units)}`);
  }
}

function wordsAt(unixS, history, units) {
  if (unixS > history.until_s) {
    const point = history.outlook.findLast((each) => each.unix_s <= unixS) ?? history.outlook[0];
    return `perhaps ${units.ice(point.thickness_m)}, by projection only`;
  }
  const holds = (stretch) => stretch.since_s <= unixS && unixS <= stretch.until_s;
  const [state, air] = [history.states.find(holds), history.air.find(holds)];
  const words = [
    state?.level ?? "unknown",
    state?.thickness_m && `${units.ice(state.thickness_m)} (${units.range(state.low_m, state.high_m)})`,
    air && `air ${units.temperature(air.temp_c)}`,
  ];
  return words.filter(Boolean).join(", ");
}

function notesOn(history, source) {
  const otherSources = history.sources.filter((each) => each !== "microphone" && each !== source);
  const notes = otherSources.map((each) => `Some of this history comes from a ${each}.`);
  if (history.outlook.length) {
    notes.push("The projection assumes that the last day's frost goes on. It never raises a level.");
  }
  return notes;
}
