// The form for a round of holes, made for a phone and gloves.

import { byId, counted, fill, fillOrHide, html, icon, onPress, onSubmit } from "./dom.js";
import { entryWords } from "./log.js";
import { ask } from "./question.js";
import { stationValue } from "./storage.js";
import { HOUR_S } from "./times.js";
import { UNITS } from "./units.js";

const DEPTHS = { clear: "Clear ice", white: "White ice", snow: "Snow" };
const STEPS = { cm: 1, in: 0.5 };
const UNIT_WORDS = { cm: "cm", in: "inches" };
const PLACES_OFFERED = 8;
const DEEPEST_M = 3;
const ODD_RATIO = Math.sqrt(2.54); // nearer to a slip of units than to what was expected
const ODD_WITHOUT_EXPECTATION_M = 0.5;

export class RoundForm {
  #draft = stationValue("round", []); // the holes entered and not yet saved
  #places = stationValue("places", []);
  #fields = byId("round-form").elements;
  #status = null;
  #units = null;
  #save;

  /** `save` gets the round's holes as records for the outbox. */
  constructor(save) {
    this.#save = save;
    byId("depths").append(...Object.entries(DEPTHS).map(([name, label]) => depthField(name, label)));
    onPress("depths", (direction, { dataset }) => this.#step(dataset.depth, Number(direction)));
    onPress("places", (place) => {
      this.#fields.place.value = place;
      this.#draw();
    });
    this.#fields.place.addEventListener("input", () => this.#draw());
    onPress("round-holes", (index) => {
      this.#draft.set(this.#draft.get().filter((_, each) => each !== Number(index)));
      this.#draw();
    });
    onSubmit("round-form", (button) => (button === "save" ? this.#finish() : this.#addHole()));
  }

  get unsavedCount() {
    return this.#draft.get().length;
  }

  follow(status, units, places) {
    [this.#status, this.#units] = [status, units];
    if (places && status.unix_s) this.#places.set(places.slice(0, PLACES_OFFERED));
    this.#draw();
  }

  open() {
    fill("round-failure");
    if (!this.unsavedCount) this.#fields.hours_ago.value = "0";
    byId("round").showModal();
  }

  #draw() {
    const [holes, units] = [this.#draft.get(), this.#units];
    const placeButton = (place) => {
      const state = { "aria-pressed": place === this.#fields.place.value };
      const isDone = holes.some((hole) => hole.place === place);
      return html("button", { type: "button", value: place, ...state }, isDone && icon("adequate"), place);
    };
    const holeRow = (hole, index) => {
      const words = entryWords(hole, units);
      const removal = { class: "round", type: "button", value: index, "aria-label": `Remove ${words}` };
      return html("li", {}, html("p", {}, words), html("button", removal, icon("cross")));
    };
    fill("round-title", `Hole ${holes.length + 1}`);
    for (const name of Object.keys(DEPTHS)) fill(`${name}-unit`, units.name);
    fillOrHide("places", ...this.#places.get().map(placeButton));
    fillOrHide("round-holes", ...holes.map(holeRow));
  }

  #step(name, direction) {
    const field = this.#fields[name];
    field.value = Math.max(
      0,
      Number(((parseLength(field.value) || 0) + direction * STEPS[this.#units.name]).toFixed(3)),
    );
  }

  /** Moves the hole in the form to the round, and says whether it could. */
  async #addHole() {
    const { place, note, hours_ago } = this.#fields;
    const [clear, white, snow] = Object.keys(DEPTHS).map((name) => parseLength(this.#fields[name].value));
    const total = (clear ?? 0) + (white ?? 0);
    if ([clear, white, snow].some(Number.isNaN))
      return refuse("Give each depth as a number, such as 12 or 4.5.");
    if (clear === null && white === null) return refuse("Give the thickness of the ice. Open water is 0.");
    fill("round-failure");
    const units = await this.#unitsOf(total);
    if (!units) return false;
    if (Math.max(total, snow ?? 0) / units.perMetre > DEEPEST_M) {
      return refuse(`A depth can be at most ${units.about(DEEPEST_M)}.`);
    }
    const metres = (length) => Number((length / units.perMetre).toFixed(5));
    const hole = {
      type: "hole",
      at_ms: Date.now() - 1000 * HOUR_S * hours_ago.value,
      thickness_m: metres(total),
      white_ice_m: metres(white ?? 0),
      snow_m: snow && metres(snow),
      place: place.value.trim(),
      note: note.value.trim(),
    };
    this.#draft.set([...this.#draft.get(), hole]);
    if (hole.place) this.#places.set([...new Set([...this.#places.get(), hole.place])]);
    for (const name of ["place", "note", ...Object.keys(DEPTHS)]) this.#fields[name].value = "";
    this.#draw();
    byId("round").scrollTo(0, 0);
    return true;
  }

  /** Returns the units that a thickness was meant in, and asks if it is far from what the station expects. */
  async #unitsOf(thickness) {
    const [units, expectedM] = [this.#units, this.#status.expected_m];
    const metres = thickness / units.perMetre;
    const isOdd = expectedM
      ? metres > 0 && Math.max(metres / expectedM, expectedM / metres) > ODD_RATIO
      : metres > ODD_WITHOUT_EXPECTATION_M;
    if (!isOdd) return units;
    const typed = Number(thickness.toFixed(2));
    const answers = Object.entries(UNIT_WORDS).map(([name, word]) => [name, `${typed} ${word}`]);
    const why = expectedM
      ? `The station expects about ${units.about(expectedM)}.`
      : "That is very thick ice.";
    return UNITS[await ask("cm or inches?", [why, "Which did you measure?"], Object.fromEntries(answers))];
  }

  async #finish() {
    const isBegun = ["note", ...Object.keys(DEPTHS)].some((name) => this.#fields[name].value.trim());
    if ((isBegun || !this.unsavedCount) && !(await this.#addHole())) return;
    const [holes, { round_places }] = [this.#draft.get(), this.#status];
    const lines = [
      html("ul", { class: "holes" }, ...holes.map((hole) => html("li", {}, entryWords(hole, this.#units)))),
      `A thin hole counts at once. Holes at ${round_places} named places within a day can raise the level.`,
    ];
    if (!(await ask(`Save ${counted(holes.length, "hole")}?`, lines, { save: "Save" }))) return;
    this.#draft.set([]);
    this.#save(holes);
    this.#draw();
    byId("round").close();
  }
}

function refuse(words) {
  fill("round-failure", words);
  return false;
}

function depthField(name, label) {
  const stepper = (direction, shape, word) => {
    const attributes = { type: "button", value: direction, "data-depth": name };
    return html("button", { ...attributes, "aria-label": `${word} ${label.toLowerCase()}` }, icon(shape));
  };
  return html(
    "div",
    { class: "depth" },
    html("label", { for: name }, label, " ", html("small", { id: `${name}-unit` })),
    stepper(-1, "minus", "Less"),
    html("input", { id: name, name, inputmode: "decimal", maxlength: 10 }),
    stepper(1, "plus", "More"),
  );
}

/** Reads "12", "4.5", "4,5", "4 1/2" or "4½". Returns null for nothing, and NaN for anything else. */
export function parseLength(typed) {
  const text = typed
    .replace(/[¼-¾⅛-⅞]/, " $&")
    .normalize("NFKC")
    .replace("\u2044", "/")
    .replace(",", ".")
    .trim();
  if (!text) return null;
  const [, whole = 0, top, bottom] = text.match(/^(?:(\d+)\s+)?(\d+)\/([1-9]\d*)$/) ?? [];
  if (bottom) return Number(top) < Number(bottom) ? Number(whole) + top / bottom : NaN;
  return /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN;
}
