// The live spectrogram. It is asked for only while it is on the screen.

import { byId, fill, percent } from "./dom.js";
import { getJson, poll } from "./requests.js";
import { paintSpectrogram, pitchLabels } from "./spectrogram.js";

const ASK_EVERY_MS = 1000;
const SPARE_SHARE = 0.2; // of the picture, which sound.css leaves outside its screen

export function startLiveSound() {
  const canvas = byId("live-picture");
  let isOnScreen = false;
  let endS = null;

  const refresh = poll(ASK_EVERY_MS, async () => {
    if (!isOnScreen) return;
    const picture = await getJson("page/sound").catch(() => null);
    canvas.hidden = !picture;
    fill("live-note", !picture && "No sound");
    fill("live-pitches", ...(picture ? pitchLabels(picture) : []));
    fill("live-start", picture && `${Math.round((1 - SPARE_SHARE) * picture.duration_s)} s ago`);
    if (!picture || picture.end_s === endS) return;
    paintSpectrogram(canvas, picture);
    glide(canvas, picture.end_s - endS, picture.duration_s);
    endS = picture.end_s;
  });

  new IntersectionObserver((entries) => {
    isOnScreen = entries.at(-1).isIntersecting;
    refresh();
  }).observe(byId("live"));
}

/** Starts where the last picture had got to, and slides the new sound in at its own pace. */
function glide(canvas, newS, wholeS) {
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const unseenShare = new DOMMatrix(getComputedStyle(canvas).transform).e / canvas.offsetWidth;
  const share = Math.min(Math.max(unseenShare + newS / wholeS, 0), SPARE_SHARE);
  canvas.getAnimations().forEach((animation) => animation.cancel());
  canvas.animate({ transform: [`translateX(${percent(share)})`, "none"] }, 1000 * share * wholeS);
}
