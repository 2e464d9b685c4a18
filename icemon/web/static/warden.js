// What the warden can do: sign in, enter holes, close and reopen the ice, and take an entry back.

import { byId, counted, fill, html, icon, onPress, onSubmit, setShown } from "./dom.js";
import { entryWords } from "./log.js";
import { Outbox } from "./outbox.js";
import { ask } from "./question.js";
import { failureWords, post } from "./requests.js";
import { RoundForm } from "./round.js";
import { timeOf } from "./times.js";

const UNDO_OFFERED_MS = 15 * 60_000;
const CLOSING = {
  title: "Close the ice",
  words: "It will be unsafe for every activity until you reopen it. Members are told at once.",
  button: "Close the ice",
};
const REOPENING = {
  title: "Reopen the ice?",
  words: "This can raise the level, though only to what the measurements earn. Members are told at once.",
  button: "Reopen",
};

export class Warden {
  #outbox = new Outbox((receipt) => this.#onSent(receipt));
  #round = new RoundForm((holes) => this.#outbox.add(holes));
  #receipt = null; // of the last round that reached the station
  #isReopening = false;
  #isReadyForOffline = false;
  #status = null;
  #units = null;
  #log;
  #refreshStatus;

  constructor(log, refreshStatus) {
    [this.#log, this.#refreshStatus] = [log, refreshStatus];
    for (const button of document.querySelectorAll("[data-closes]")) {
      button.addEventListener("click", () => button.closest("dialog").close());
    }
    setShown("plain-http", !isSecureContext);
    byId("sign-in-or-out").addEventListener("click", () =>
      this.#status.is_warden ? this.#signOut() : openSignIn(),
    );
    byId("enter-holes").addEventListener("click", () => this.#round.open());
    byId("close-or-reopen").addEventListener("click", () => this.#openClosure());
    byId("round").addEventListener("close", () => this.#draw());
    onSubmit("sign-in-form", () => this.#signIn());
    onSubmit("closure-form", () => this.#closeOrReopen());
    onPress("log", (number) => this.#remove([this.#log.entry(Number(number))], { number: Number(number) }));
    onPress("receipts", (value, { name }) => {
      if (name === "sign-in") openSignIn();
      else if (name === "discard") this.#discard(value);
      else this.#remove(this.#receipt.records, { batch: this.#receipt.batch });
    });
  }

  follow(status, units) {
    [this.#status, this.#units] = [status, units];
    this.#round.follow(status, units, this.#log.places);
    if (status.is_warden && !this.#isReadyForOffline) {
      this.#isReadyForOffline = true;
      keepPageForOffline();
    }
    this.#draw();
  }

  #draw() {
    const { is_warden, has_password, closure } = this.#status;
    const [{ batches }, { unsavedCount }] = [this.#outbox, this.#round];
    const isUndoOffered = is_warden && Date.now() - this.#receipt?.atMs < UNDO_OFFERED_MS;
    setShown("warden", is_warden || batches.length);
    for (const id of ["enter-holes", "close-or-reopen"]) setShown(id, is_warden);
    setShown("sign-in-or-out", has_password);
    fill("sign-in-or-out", is_warden ? "Sign out" : "Sign in as the warden");
    fill("close-or-reopen", closure ? "Reopen the ice" : "Close the ice");
    fill(
      "receipts",
      is_warden &&
        unsavedCount &&
        receipt("unsent", `${counted(unsavedCount, "hole")} entered, and not saved yet.`),
      ...batches.map((batch) => waitingReceipt(batch, is_warden)),
      isUndoOffered && receipt("saved", `${nameOf(this.#receipt.records)} saved.`, { name: "undo" }, "Undo"),
    );
  }

  #onSent(sent) {
    if (sent) this.#refreshStatus();
    if (sent?.records[0].type === "hole") this.#receipt = { ...sent, atMs: Date.now() };
    this.#draw();
  }

  async #signIn() {
    try {
      await post("page/sign-in", { password: byId("sign-in-form").password.value });
    } catch (error) {
      return fill("sign-in-failure", failureWords(error));
    }
    byId("sign-in-form").reset();
    byId("sign-in").close();
    scrollTo(0, 0); // to the warden's buttons
    this.#refreshStatus();
    this.#outbox.send();
  }

  async #signOut() {
    await post("page/sign-out").catch((error) => ask("You are still signed in", [failureWords(error)], {}));
    this.#refreshStatus();
  }

  #openClosure() {
    this.#isReopening = Boolean(this.#status.closure);
    for (const [part, words] of Object.entries(this.#isReopening ? REOPENING : CLOSING)) {
      fill(`closure-${part}`, words);
    }
    fill("closure-failure");
    byId("closure-form").reset();
    byId("closure").showModal();
  }

  /** A closure waits for signal. A reopening does not, since it could arrive after a newer closure. */
  async #closeOrReopen() {
    const record = { type: "closure", closed: !this.#isReopening, note: byId("closure-form").note.value };
    if (record.closed) {
      this.#outbox.add([{ ...record, at_ms: Date.now() }]);
    } else {
      try {
        await post("page/log", { records: [{ ...record, age_s: 0 }] });
      } catch (error) {
        return fill("closure-failure", failureWords(error));
      }
      this.#refreshStatus();
    }
    byId("closure").close();
  }

  async #remove(entries, which) {
    const lines = [
      ...entries.map((entry) => entryWords(entry, this.#units)),
      "This can raise the level. The removal is listed with its time.",
    ];
    if (!(await ask(entries.length > 1 ? "Remove these?" : "Remove this?", lines, { remove: "Remove" })))
      return;
    try {
      await post("page/log/remove", which);
    } catch (error) {
      return ask("The removal is not confirmed", [failureWords(error)], {});
    }
    this.#receipt = null;
    this.#refreshStatus();
  }

  async #discard(id) {
    const { records } = this.#outbox.batches.find((batch) => batch.id === id);
    const lines = records.map((record) => entryWords(record, this.#units));
    if (await ask("Discard this, and never send it?", lines, { discard: "Discard" }))
      this.#outbox.discard(id);
    this.#draw();
  }
}

function openSignIn() {
  fill("sign-in-failure");
  byId("sign-in").showModal();
}

const nameOf = (records) => (records[0].type === "hole" ? counted(records.length, "hole") : "The closure");

const receipt = (kind, words, button, label) =>
  html(
    "div",
    { class: `receipt ${kind}` },
    icon(kind === "saved" ? "adequate" : "marginal"),
    html("p", {}, words),
    button && html("button", { class: "action", ...button }, label),
  );

function waitingReceipt({ id, records, has_failed, refusal }, isWarden) {
  const name = `${nameOf(records)} of ${timeOf(records[0].at_ms / 1000)}`;
  if (!has_failed) return receipt("unsent", `${name}: sending.`);
  if (!isWarden) return receipt("unsent", `${name}: not sent yet.`, { name: "sign-in" }, "Sign in");
  const why = refusal ?? "This page keeps trying while it is open.";
  return receipt(
    "unsent",
    `${name}: not sent, so members do not know. ${why}`,
    { name: "discard", value: id },
    "Undo",
  );
}

/** Lets the page open with no signal. Browsers allow that only over TLS, and on localhost. */
function keepPageForOffline() {
  const policy = window.trustedTypes?.createPolicy("offline", { createScriptURL: (address) => address });
  navigator.serviceWorker?.register(policy?.createScriptURL("offline.js") ?? "offline.js").catch(() => {});
}
