// Asking the station. Every address is relative, so the page works under any prefix of a proxy.

export const TIMEOUT_MS = 6000;

/** The station answered, and said no. The message is fit to show. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const getJson = async (address) => (await request(address)).json();

export const post = (address, body = {}) =>
  request(address, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    referrerPolicy: "same-origin", // without which some browsers hide the Origin that the station checks
  });

/** Says why a request failed. */
export const failureWords = (error) =>
  error instanceof Refusal ? error.message : "The station cannot be reached. Try again when there is signal.";

async function request(address, options) {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(address, { cache: "no-store", signal, ...options });
  if (response.ok) return response;
  const isOwnWords = response.headers.get("Content-Type")?.startsWith("text/plain"); // and not a proxy's page
  throw new Refusal(
    response.status,
    isOwnWords ? await response.text() : `The answer was ${response.status}.`,
  );
}

/**
 * Runs `task` now, and again `everyMs` after each run ends, but only while the page is in view.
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
