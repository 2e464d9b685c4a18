// A service worker that lets the warden open the page with no signal. It keeps the page's own files, and
// never an answer about the ice.

const CACHE = `icemon ${registration.scope}`;
const PATIENCE_MS = 3000;

const isOwnFile = (url) =>
  url.split("?")[0] === registration.scope || url.startsWith(`${registration.scope}static/`);

let hasNoSignal = false; // as the last load of the page found, so that its files need not each wait

addEventListener("install", (event) => event.waitUntil(keepFiles().then(() => skipWaiting())));

addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && isOwnFile(event.request.url))
    event.respondWith(fileFor(event.request));
});

async function keepFiles() {
  const names = await (await fetch("page/files")).json();
  await (await caches.open(CACHE)).addAll(["./", ...names.map((name) => `static/${name}`)]);
}

/** Asks the station first, so that after an upgrade no old script meets new answers. */
async function fileFor(request) {
  const cache = await caches.open(CACHE);
  const kept = await cache.match(request, { ignoreSearch: true, ignoreVary: true });
  if (request.mode === "navigate") hasNoSignal = false;
  if (kept && hasNoSignal) return kept;
  const asking = fetch(request);
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
  const fresh = await (kept ? Promise.race([asking.catch(() => null), patience]) : asking);
  if (kept && (!fresh || fresh.status >= 500)) {
    hasNoSignal = true;
    return kept;
  }
  if (fresh.ok) await cache.put(request, fresh.clone());
  return fresh;
}
