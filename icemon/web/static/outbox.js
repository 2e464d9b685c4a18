// Entries on their way to the station. They wait in the browser until the station has them on its disk.

import { Refusal, poll, post } from "./requests.js";
import { stationValue } from "./storage.js";

const TRY_EVERY_MS = 3000;
const BAD_RECORD = 400;

/**
 * Each batch has an id, so the station stores it once however often it is sent. Each record is sent with
 * its age, so it gets its true time even if the phone's date is wrong.
 */
export class Outbox {
  #batches = stationValue("outbox", []);
  #isSending = false;
  #onChange;
  send = poll(TRY_EVERY_MS, () => this.#sendAll());

  /** `onChange` gets the station's receipt when a batch has arrived, and nothing after a failure. */
  constructor(onChange) {
    this.#onChange = onChange;
    window.addEventListener("online", this.send);
  }

  /** Oldest first. One that could not be sent has `has_failed`, and any words of the station's in `refusal`. */
  get batches() {
    return this.#batches.get();
  }

  /** Each record has `at_ms`, the time of its observation by this device's clock. */
  add(records) {
    const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
    this.#batches.set([...this.batches, { id, records }]);
    this.#onChange();
    this.send();
  }

  discard(id) {
    this.#batches.set(this.batches.filter((batch) => batch.id !== id));
  }

  async #sendAll() {
    if (this.#isSending) return;
    this.#isSending = true;
    const tried = new Set();
    const next = () => this.batches.find(({ id }) => !tried.has(id));
    for (let batch; (batch = next());) {
      tried.add(batch.id);
      const error = await this.#sendOne(batch);
      if (error && error.status !== BAD_RECORD) break; // one bad batch must not hold up the rest
    }
    this.#isSending = false;
  }

  /** Returns the error, if there is one. */
  async #sendOne({ id, records }) {
    const aged = records.map(({ at_ms, ...fields }) => ({
      ...fields,
      age_s: Math.max(0, (Date.now() - at_ms) / 1000),
    }));
    let receipt;
    try {
      receipt = await (await post("page/log", { id, records: aged })).json();
    } catch (error) {
      const failure = { has_failed: true, refusal: error instanceof Refusal ? error.message : null };
      const isHeldUp = (batch) => batch.id === id || error.status !== BAD_RECORD;
      this.#batches.set(this.batches.map((batch) => (isHeldUp(batch) ? { ...batch, ...failure } : batch)));
      this.#onChange();
      return error;
    }
    this.discard(id);
    this.#onChange({ ...receipt, records });
  }
}
