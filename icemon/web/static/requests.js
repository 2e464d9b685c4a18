// Asking the daemon. Every address is relative, so the page works under any prefix of a proxy.

const TIMEOUT_MS = 6000;

export async function getJson(address) {
  const response = await fetch(address, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${address} answered ${response.status}`);
  return response.json();
}

/**
 * Run `task` now, and again `everyMs` after each run ends, but only while the page is in view.
 * A task may return another wait. Returns a function that runs the task at once.
 */
export function poll(everyMs, task) {
  let timer;
  async function run() {
    clearTimeout(timer);
    if (document.hidden) return;
    let waitMs;
    try {
      waitMs = await task();
    } finally {
      clearTimeout(timer);
      timer = setTimeout(run, waitMs ?? everyMs);
    }
  }
  document.addEventListener("visibilitychange", run);
  queueMicrotask(run);
  return run;
}
