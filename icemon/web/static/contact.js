// Keeps the station's status, and withdraws it the moment that it may be out of date.

import { getJson, poll } from "./requests.js";

const ASK_EVERY_MS = 2000;
const TRUSTED_MS = 8000;
const CHECK_EVERY_MS = 250;

/** Calls `show(status)` with each fresh status, and `withdraw(reason)` when there is none. */
export function keepContact(show, withdraw) {
  let trusted = null; // when the status on show was asked for
  let lastUnixS = null;

  function drop(reason) {
    trusted = null;
    withdraw(reason);
  }

  const lose = () => drop("This page cannot reach the station, so nothing is known about the ice now.");

  poll(ASK_EVERY_MS, async () => {
    // A status is as old as its question, since the answer may have been held up anywhere.
    const asked = stamp();
    try {
      const status = await getJson(`page/status?asked=${asked.wallMs}`);
      const isOvertaken = trusted && trusted.steadyMs > asked.steadyMs;
      const isCachedCopy = status.unix_s === lastUnixS;
      if (document.hidden || isOvertaken) return;
      if (isCachedCopy || isOld(asked)) throw new Error("the answer is not current");
      [trusted, lastUnixS] = [asked, status.unix_s];
      showOrLose(status);
    } catch {
      if (!trusted) lose(); // else one missed answer is forgiven, until the status grows old
    }
  });

  function showOrLose(status) {
    try {
      show(status);
    } catch (error) {
      drop("This page cannot read the station's answer. Reload it.");
      console.error(error);
    }
  }

  setInterval(() => trusted && isOld(trusted) && lose(), CHECK_EVERY_MS);

  // A phone shows its last picture of a page before it lets the page run again.
  const leave = () => drop("Waiting for the station.");
  document.addEventListener("visibilitychange", () => document.hidden && leave());
  window.addEventListener("pagehide", leave);
}

const stamp = () => ({ wallMs: Date.now(), steadyMs: performance.now() });

/** The steady clock may stop during sleep and the wall clock may be set, so either can condemn. */
function isOld(then) {
  const now = stamp();
  return Math.max(Math.abs(now.wallMs - then.wallMs), now.steadyMs - then.steadyMs) > TRUSTED_MS;
}
