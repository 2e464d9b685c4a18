// What people have reported: the rounds of holes, the closures, and what was taken back.

import { byId, counted, fill, html, setShown } from "./dom.js";
import { getJson, poll } from "./requests.js";
import { momentOf } from "./times.js";

const ASK_EVERY_MS = 15_000;
const LISTED_AT_FIRST = 3;
const LISTED_AT_A_PRESS = 10;

export class Log {
  #answer = null;
  #listed = LISTED_AT_FIRST;
  #news = "";
  #refresh;

  /** `redraw` must bring about a call of `follow`. */
  constructor(redraw) {
    this.#refresh = poll(ASK_EVERY_MS, async () => {
      const news = this.#news;
      const answer = await getJson("page/log").catch(() => null);
      if (!answer || news !== this.#news) return;
      this.#answer = answer;
      redraw();
    });
    byId("older").addEventListener("click", () => {
      this.#listed += LISTED_AT_A_PRESS;
      redraw();
    });
  }

  /** The places drilled so far, or undefined until the station has answered. */
  get places() {
    return this.#answer?.places;
  }

  /** The last word on closing the ice, if that opened it. */
  get reopening() {
    const last = this.#entries().find((entry) => entry.type === "closure" && !entry.removed_unix_s);
    return last?.closed === false ? last : null;
  }

  entry(number) {
    return this.#entries().find((entry) => entry.number === number);
  }

  follow(status, units) {
    const news = JSON.stringify([status.log_version, status.state.level, status.closure?.note]);
    if (status.unix_s && news !== this.#news) {
      this.#news = news;
      this.#refresh();
    }
    const batches = this.#answer?.batches ?? [];
    setShown("log-card", batches.length || status.has_password);
    setShown("older", batches.length > this.#listed);
    fill("log", ...batches.slice(0, this.#listed).map((batch) => batchRow(batch, status.is_warden, units)));
    fill("log-note", this.#answer && !batches.length && "No hole has been entered yet.");
  }

  #entries() {
    return this.#answer?.batches.flat() ?? [];
  }
}

/** Returns what a hole showed, such as "14 cm (2 cm white), snow 5 cm". */
export function holeWords({ thickness_m, white_ice_m, snow_m }, units) {
  if (!thickness_m) return "open water";
  const white = white_ice_m ? ` (${units.measured(white_ice_m)}\u00a0white)` : "";
  return `${units.measured(thickness_m)}${white}${snow_m ? `, snow\u00a0${units.measured(snow_m)}` : ""}`;
}

/** Returns an entry in a few words. */
export function entryWords(entry, units) {
  if (entry.type === "hole") return [entry.place, holeWords(entry, units)].filter(Boolean).join(": ");
  return entry.type === "closure"
    ? entry.closed
      ? "The ice was closed"
      : "The ice was reopened"
    : entry.words;
}

function batchRow(entries, isWarden, units) {
  const [first] = entries;
  const isRound = entries.every((entry) => entry.type === "hole");
  const isClosure = entries.length === 1 && first.type === "closure";
  const title = isRound ? counted(entries.length, "hole") : isClosure ? entryWords(first, units) : "Entered";
  const row = (entry) => {
    const words = !isClosure && entryWords(entry, units);
    const removal = { class: "action quiet", value: entry.number, "aria-label": `Remove ${words}` };
    return html(
      "li",
      {},
      html(
        "p",
        {},
        words && html(entry.removed_unix_s ? "del" : "span", {}, words),
        entry.note && html("q", {}, entry.note),
        entry.removed_unix_s && html("small", {}, `Removed ${momentOf(entry.removed_unix_s)}`),
      ),
      isWarden && entry.type !== "closure" && !entry.removed_unix_s && html("button", removal, "Remove"),
    );
  };
  return html(
    "li",
    {},
    html("p", { class: "entry" }, html("strong", {}, title), " ", html("span", {}, momentOf(first.unix_s))),
    html("ul", { class: "holes" }, ...entries.map(row)),
  );
}
