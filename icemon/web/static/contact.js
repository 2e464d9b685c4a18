// Keeps the station's status, and withdraws it the moment that it may be out of date.

import { TIMEOUT_MS, getJson, poll } from "./requests.js";
import { stationValue } from "./storage.js";

const ASK_EVERY_MS = 2000;
const TRUSTED_MS = TIMEOUT_MS + ASK_EVERY_MS; // so that the slowest answer still holds until the next
const CHECK_EVERY_MS = 250;

const WAITING = "Waiting for the station.";
const LOST = "This page cannot reach the station, so nothing is known about the ice now.";

// What the warden's forms need, if the page is opened again where there is no signal.
const lastSeen = stationValue("station", { station: "icemon", units: "cm" });

/**
 * Calls `show(status)` with each fresh status, and with one that holds no news when there is none.
 * Returns a function that asks at once.
 */
export function keepContact(show) {
  let trusted = null; // when the status on show was asked for
  let last = lastSeen.get();

  function drop(reason) {
    trusted = null;
    show(withoutNews(last, reason));
  }

  async function ask() {
    // A status is as old as its question, since the answer may have been held up anywhere.
    const asked = stamp();
    const status = await getJson(`page/status?asked=${asked.wallMs}`).catch(() => null);
    const isOvertaken = trusted && trusted.steadyMs > asked.steadyMs;
    if (document.hidden || isOvertaken) return;
    const isCachedCopy = status?.unix_s === last.unix_s;
    if (!status || isCachedCopy || isOld(asked)) {
      if (!trusted) drop(LOST); // else a missed answer is forgiven, until the status grows old
      return;
    }
    try {
      show(status);
      [trusted, last] = [asked, status];
      const { station, units, is_warden, has_password, expected_m, round_places } = status;
      lastSeen.set({ station, units, is_warden, has_password, expected_m, round_places });
    } catch (error) {
      drop("This page cannot read the station's answer. Reload it.");
      console.error(error);
    }
  }

  setInterval(() => trusted && isOld(trusted) && drop(LOST), CHECK_EVERY_MS);

  // A phone shows its last picture of a page before it lets the page run again.
  document.addEventListener("visibilitychange", () => document.hidden && drop(WAITING));
  window.addEventListener("pagehide", () => drop(WAITING));
  drop(WAITING);

  // A question does not wait for the last one's answer, so that a slow link leaves no gap between answers.
  return poll(ASK_EVERY_MS, () => void ask());
}

const stamp = () => ({ wallMs: Date.now(), steadyMs: performance.now() });

/** The steady clock may stop during sleep and the wall clock may be set, so either can make a status old. */
function isOld(then) {
  const now = stamp();
  return Math.max(Math.abs(now.wallMs - then.wallMs), now.steadyMs - then.steadyMs) > TRUSTED_MS;
}

/** Returns what stays true of `status` however old it is: the names, the source and what was needed. */
function withoutNews(status, reason) {
  const { station, units, activity_words, is_warden, has_password, may_listen } = status;
  const { expected_m, round_places, activities = [], state } = status;
  return {
    ...{ station, units, activity_words, is_warden, has_password, may_listen, expected_m, round_places },
    unix_s: null,
    is_lost: reason !== WAITING,
    state: { level: "unknown", reason, source: state?.source },
    advice: "Treat the ice as unsafe.",
    activities: activities.map(({ name, required_m, is_configured }) => ({
      ...{ name, required_m, is_configured },
      level: "unknown",
    })),
    ahead: { waits: [], days: [] },
    health: [{ name: "Contact", text: "No answer from the station", is_fault: true }],
  };
}
