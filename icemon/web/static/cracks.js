// The recent cracks, each with its figures, its spectrogram and spectrum, and its clip.

import { byId, fill, html, icon, setAttribute, svg } from "./dom.js";
import { TIMEOUT_MS, getJson, poll } from "./requests.js";
import { bytesOf, heightOf, paintSpectrogram, pitchLabels } from "./spectrogram.js";
import { HOUR_S, clockOf, momentOf } from "./times.js";

const ASK_EVERY_MS = 4000;
const DATELESS_S = 6 * HOUR_S; // an older crack shows its date too
const SOURCE_MARKS = { simulation: "simulated", recording: "recorded" };

export class RecentCracks {
  #rows = new Map();
  #latest = null;
  #view = null;
  #player = new Player(() => this.#draw());

  constructor() {
    poll(ASK_EVERY_MS, async () => {
      this.#latest = (await getJson("page/cracks").catch(() => null)) ?? this.#latest;
      this.#draw();
    });
  }

  follow(status, units) {
    const view = { units, isInContact: status.unix_s !== null, mayListen: status.may_listen };
    if (Object.keys(view).every((name) => view[name] === this.#view?.[name])) return;
    this.#view = view;
    this.#draw();
  }

  #draw() {
    if (!this.#latest || !this.#view) return;
    const list = byId("cracks");
    const cracks = this.#listed();
    const rows = new Map(cracks.map(({ id }) => [id, this.#rows.get(id) ?? new CrackRow(id, this.#player)]));
    for (const [id, row] of this.#rows) if (!rows.has(id)) row.element.remove();
    this.#rows = rows;
    cracks.forEach((crack, index) => {
      const row = rows.get(crack.id);
      // Moving a row that is already in place would take the keyboard's focus from it.
      if (list.children[index] !== row.element) list.insertBefore(row.element, list.children[index] ?? null);
      const isRecent = this.#view.isInContact && this.#latest.unix_s - crack.unix_s < DATELESS_S;
      row.show(crack, this.#view, isRecent);
    });
    fill("cracks-note", !cracks.length && "No crack has been heard yet.");
  }

  /** Returns the station's list. The crack that was last played, or that has the focus, stays in it. */
  #listed() {
    const { cracks } = this.#latest;
    const kept = [...this.#rows.values()]
      .filter((row) => row.crack.id === this.#player.id || row.element.contains(document.activeElement))
      .map((row) => row.crack)
      .filter(({ id }) => !cracks.some((crack) => crack.id === id));
    return [...cracks, ...kept].sort((one, other) => other.unix_s - one.unix_s);
  }
}

/** Plays one clip at a time. Each press loads the clip afresh, so one failure does not outlast itself. */
class Player {
  id = null; // of the last clip asked for
  state = "stopped"; // or "playing" or "failed"
  #audio = byId("player");
  #deadline;
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    this.#audio.addEventListener("ended", () => this.#stop("stopped"));
    this.#audio.addEventListener("error", () => this.#stop("failed"));
    this.#audio.addEventListener("timeupdate", () => this.state === "playing" && this.#allowTime());
  }

  toggle(id) {
    if (id === this.id && this.state === "playing") return this.#stop("stopped");
    [this.id, this.state] = [id, "playing"];
    this.#audio.src = `clips/${id}.wav`;
    this.#audio.play().catch(() => {}); // the error event or the deadline reports it
    this.#allowTime();
    this.#onChange();
  }

  #allowTime() {
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(() => this.#stop("failed"), TIMEOUT_MS);
  }

  #stop(state) {
    clearTimeout(this.#deadline);
    this.state = state;
    this.#audio.removeAttribute("src");
    this.#audio.load(); // which also ends a request that hangs
    this.#onChange();
  }
}

class CrackRow {
  crack = null;
  #player;
  #button;
  #picture = html("div", { class: "picture" });
  #hasPicture = false;

  constructor(id, player) {
    this.#player = player;
    this.#button = html("button", { class: "round", id: `play-${id}` });
    this.#button.addEventListener("click", () => player.toggle(id));
    this.element = html("li", {}, this.#button, html("p", { id: `crack-${id}` }), this.#picture);
  }

  show(crack, { units, mayListen }, isRecent) {
    this.crack = crack;
    const state = this.#player.id === crack.id ? this.#player.state : "stopped";
    const when = isRecent ? clockOf(crack.unix_s) : momentOf(crack.unix_s);
    const tone = [`${Math.round(crack.frequency_hz)} Hz`, SOURCE_MARKS[crack.source]].filter(Boolean);
    fill(
      `crack-${crack.id}`,
      html("strong", {}, units.ice(crack.thickness_m)),
      html("small", {}, `${crack.is_chorus ? "Chorus" : "Crack"}, ${when}`),
      html("small", {}, tone.join(", ")),
      state === "failed" && html("small", { class: "failure", role: "alert" }, "It did not load. Try again."),
    );
    const hasClip = Boolean(crack.has_clip && mayListen);
    fill(this.#button.id, icon(state === "playing" ? "stop" : "play"));
    setAttribute(this.#button, "aria-label", `${state === "playing" ? "Stop" : "Play"} the clip of ${when}`);
    for (const part of [this.#button, this.#picture]) part.toggleAttribute("hidden", !hasClip);
    if (hasClip && !this.#hasPicture) this.#fetchPicture(crack);
  }

  async #fetchPicture(crack) {
    this.#hasPicture = true;
    const picture = await getJson(`page/clips/${crack.id}`).catch(() => null);
    this.#hasPicture = picture !== null;
    if (!picture) return;
    const canvas = html("canvas", { role: "img", "aria-label": "Spectrogram" });
    paintSpectrogram(canvas, picture);
    const times = ["0", `${picture.duration_s.toFixed(1)} s`].map((label) => html("span", {}, label));
    this.#picture.replaceChildren(
      html("div", { class: "pitches", "aria-hidden": true }, ...pitchLabels(picture)),
      html("div", { class: "screen" }, canvas, spectrum(picture, crack.frequency_hz)),
      html("div", { class: "times", "aria-hidden": true }, ...times),
    );
  }
}

/** Draws the spectrum on its side, to share the spectrogram's axis of pitch. A line marks the tone. */
function spectrum(picture, toneHz) {
  const { bands } = picture;
  const points = Array.from(bytesOf(picture.spectrum), (size, band) => `${size},${bands - band - 0.5}`);
  const toneY = bands * (1 - heightOf(toneHz, picture));
  const frame = { viewBox: `0 0 300 ${bands}`, preserveAspectRatio: "none" };
  return svg(
    "svg",
    { class: "spectrum", ...frame, role: "img", "aria-label": "Spectrum" },
    svg("path", { d: `M0,${bands}L${points.join(" ")}L0,0` }),
    svg("path", { class: "tone", d: `M0,${toneY}H300` }),
  );
}
