// One recent crack: its figures, its spectrogram and spectrum, and its clip.

import { html, icon, svg } from "./dom.js";
import { getJson } from "./requests.js";
import { bytesOf, heightOf, paintSpectrogram } from "./spectrogram.js";
import { clockOf, momentOf } from "./times.js";

const SOURCE_MARKS = { simulation: "simulated", recording: "recorded" };

export class CrackRow {
  #audio = html("audio", { preload: "none" });
  #button = html("button", { class: "round", disabled: "" });
  #figures = html("p", {});
  #screen = html("div", { class: "screen bare" }, note("No clip"));
  #hasPicture = false;
  element = html("li", {}, this.#button, this.#figures, this.#screen, this.#audio);

  constructor() {
    this.#button.addEventListener("click", () => this.#playOrStop());
    for (const change of ["play", "pause"]) this.#audio.addEventListener(change, () => this.#labelButton());
    this.#labelButton();
  }

  get isPlaying() {
    return !this.#audio.paused;
  }

  show(crack, units, isRecent) {
    const when = isRecent ? clockOf(crack.unix_s) : momentOf(crack.unix_s);
    const tone = [`${Math.round(crack.frequency_hz)} Hz`, SOURCE_MARKS[crack.source]].filter(Boolean);
    this.#figures.replaceChildren(
      html("strong", {}, units.ice(crack.thickness_m)),
      html("small", {}, when),
      html("small", {}, tone.join(", ")),
    );
    this.#button.disabled = !crack.has_clip;
    if (crack.has_clip && !this.#hasPicture) this.#fetchPicture(crack);
  }

  async #fetchPicture(crack) {
    this.#hasPicture = true;
    if (!this.#audio.src) this.#audio.src = `clips/${crack.id}.wav`;
    this.#screen.replaceChildren();
    this.#screen.classList.remove("bare");
    const picture = await getJson(`page/clips/${crack.id}`).catch(() => null);
    if (!picture) {
      this.#hasPicture = false;
      this.#screen.replaceChildren(note("No picture"));
      return;
    }
    const canvas = html("canvas", { role: "img", "aria-label": "Spectrogram" });
    paintSpectrogram(canvas, picture);
    this.#screen.replaceChildren(canvas, spectrum(picture, crack.frequency_hz));
  }

  #playOrStop() {
    if (this.isPlaying) {
      this.#audio.pause();
      return;
    }
    this.#audio.currentTime = 0;
    this.#audio.play().catch(() => this.#audio.pause());
  }

  #labelButton() {
    this.#button.setAttribute("aria-label", this.isPlaying ? "Stop the clip" : "Play the clip");
    this.#button.replaceChildren(icon(this.isPlaying ? "stop" : "play"));
  }
}

const note = (text) => html("p", { class: "screen-note" }, text);

/** On its side, so that it shares the spectrogram's axis of pitch. A line marks the measured tone. */
function spectrum(picture, toneHz) {
  const points = Array.from(
    bytesOf(picture.spectrum),
    (size, band) => `${size},${picture.bands - band - 0.5}`,
  );
  const toneY = picture.bands * (1 - heightOf(toneHz, picture));
  return svg(
    "svg",
    {
      class: "spectrum",
      viewBox: `0 0 300 ${picture.bands}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": "Spectrum",
    },
    svg("path", { d: `M0,${picture.bands}L${points.join(" ")}L0,0` }),
    svg("path", { class: "tone", d: `M0,${toneY}H300` }),
  );
}
