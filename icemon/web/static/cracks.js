// The list of recent cracks.

import { CrackRow } from "./crack-row.js";
import { byId, setText } from "./dom.js";
import { getJson, poll } from "./requests.js";
import { HOUR_S } from "./times.js";

const ASK_EVERY_MS = 4000;
const DATELESS_S = 6 * HOUR_S; // an older crack shows its date too

export class RecentCracks {
  #rows = new Map();
  #latest = null;
  #units = null;
  #isInContact = false;

  constructor() {
    poll(ASK_EVERY_MS, () => this.#refresh());
  }

  follow(status, units) {
    const isInContact = status.unix_s !== null;
    if (units === this.#units && isInContact === this.#isInContact) return;
    [this.#units, this.#isInContact] = [units, isInContact];
    this.#draw();
  }

  async #refresh() {
    const latest = await getJson("page/cracks").catch(() => null);
    // Rows stay where they are while someone listens to one.
    if (!latest || [...this.#rows.values()].some((row) => row.isPlaying)) return;
    this.#latest = latest;
    this.#draw();
  }

  #draw() {
    if (!this.#latest || !this.#units) return;
    const { cracks, unix_s } = this.#latest;
    const rows = new Map(cracks.map(({ id }) => [id, this.#rows.get(id) ?? new CrackRow()]));
    for (const [id, row] of this.#rows) if (!rows.has(id)) row.element.remove();
    this.#rows = rows;

    const list = byId("cracks");
    cracks.forEach((crack, index) => {
      const row = rows.get(crack.id);
      row.show(crack, this.#units, this.#isInContact && unix_s - crack.unix_s < DATELESS_S);
      // Moving a row that is already in place would take the keyboard's focus from it.
      if (list.children[index] !== row.element) list.insertBefore(row.element, list.children[index] ?? null);
    });
    setText("cracks-note", cracks.length ? "" : "No crack has been heard yet.");
  }
}
