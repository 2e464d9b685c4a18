// What comes next: the weather of the next days, and what the station still waits for.

import { fill, fillOrHide, html, setShown } from "./dom.js";

const LEAST_RAIN_MM = 1;
const LEAST_SNOW_CM = 1;

export function showAhead({ ahead: { waits, days } }, units) {
  setShown("waiting", waits.length);
  fill("waits", ...waits.map(({ name, so_far, what_to_do }) => entry(name, so_far, what_to_do)));
  fillOrHide("days", days.length && ROW_NAMES.cloneNode(true), ...days.map((day) => dayColumn(day, units)));
}

/** Returns a row of a list of entries: a name, its figure, and a line of explanation. */
export const entry = (name, figure, ...why) =>
  html(
    "li",
    {},
    html("p", { class: "entry" }, html("strong", {}, name), " ", html("span", {}, figure)),
    html("p", { class: "why" }, ...why),
  );

// Each day names its own high and low too, for a screen reader and for text too large for columns.
const ROW_NAMES = html(
  "li",
  { class: "row-names", "aria-hidden": true },
  html("span", {}, "\u00a0"),
  html("span", {}, "High"),
  html("span", {}, "Low"),
);

function dayColumn({ name, high_c, low_c, rain_mm, snow_cm }, units) {
  const degrees = (which, celsius) => [
    html("span", { class: "which" }, `${which} `),
    celsius === null ? "–" : `${units.degrees(celsius)}°`,
  ];
  const [isWet, isWarm] = [rain_mm >= LEAST_RAIN_MM, high_c > 0];
  const word = (isWet && "Rain") || (isWarm && "Thaw") || (snow_cm >= LEAST_SNOW_CM && "Snow");
  return html(
    "li",
    isWet || isWarm ? { class: "thawing" } : {},
    html("span", {}, name),
    html("strong", {}, ...degrees("High", high_c)),
    html("span", {}, ...degrees("Low", low_c)),
    html("small", {}, word),
  );
}
