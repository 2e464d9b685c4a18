// What comes next: what the station waits for, the thaw's debt, the growth and the weather.

import { byId, html, percent, setText } from "./dom.js";
import { dayNameOf } from "./times.js";

const AIR_ORIGINS = {
  thermometer: "by the thermometer",
  weather: "by the weather service",
  fixed: "as a fixed figure, not the weather",
};
const LEAST_RAIN_MM = 1;
const LEAST_SNOW_CM = 1;
const LEAST_GROWTH_M = 0.005;

export function showAhead(status, growth, units) {
  const { waits, debt, days } = status.ahead;
  setText("ahead-title", waits.length ? "Still waiting for" : "What comes next");
  byId("waiting").hidden = !waits.length;
  byId("waits").replaceChildren(...waits.map(waitRow));
  byId("debt").hidden = !debt;
  if (debt) showDebt(debt, units);
  showGrowth(growth, status, units);
  byId("days").hidden = !days.length;
  byId("days").replaceChildren(...days.map((day) => dayColumn(day, units)));
  setText("air", airWords(status, units));
  showCredit(status.weather_credit);
}

/** It is the one hopeful line, so it gives way to anything that must be read first. */
function showGrowth(growth, { state, ahead }, units) {
  const isOutweighed = ahead.warning || ahead.waits.length || ahead.debt?.days_to_limit;
  const isShown = growth?.thickness_m >= LEAST_GROWTH_M && state.thickness_m !== null && !isOutweighed;
  byId("growth").hidden = !isShown;
  if (isShown) {
    setText("growth-figure", `perhaps ${units.ice(growth.thickness_m)} more by ${dayNameOf(growth.unix_s)}`);
  }
}

const waitRow = ({ name, so_far, why }) =>
  html(
    "li",
    {},
    html("p", { class: "entry" }, html("strong", {}, name), html("span", {}, so_far)),
    html("p", { class: "why" }, why),
  );

function showDebt({ degree_days, limit_degree_days, frost_c, days_to_limit, days_to_clear }, units) {
  const full = Math.max(2.2 * limit_degree_days, degree_days);
  const frost = (days) => `${spell(days)} at ${units.temperature(frost_c)}`;
  byId("debt-bar").style.width = percent(degree_days / full);
  byId("debt-limit").style.left = percent(limit_degree_days / full);
  setText(
    "debt-figure",
    `${units.degreeDays(degree_days)} degree-days, limit ${units.degreeDays(limit_degree_days)}`,
  );
  setText(
    "debt-words",
    days_to_limit
      ? `The ice may be rotten, however thick it is. Getting under the limit takes ${frost(days_to_limit)}.`
      : `Warmth rots ice from within, and only frost mends it. Clearing this takes ${frost(days_to_clear)}.`,
  );
}

/** Rounded up, so that the wait never looks shorter than it is. */
function spell(days) {
  const hours = Math.ceil(24 * days);
  if (hours > 36) return `${Math.ceil(days)} days`;
  return hours === 1 ? "1 hour" : `${hours} hours`;
}

function dayColumn({ name, high_c, low_c, rain_mm, snow_cm }, units) {
  const degrees = (celsius) => (celsius === null ? "–" : `${units.degrees(celsius)}°`);
  const [isWet, isWarm] = [rain_mm >= LEAST_RAIN_MM, high_c > 0];
  const word = (isWet && "Rain") || (isWarm && "Thaw") || (snow_cm >= LEAST_SNOW_CM && "Snow") || "";
  return html(
    "li",
    isWet || isWarm ? { class: "thawing" } : {},
    html("span", {}, name),
    html("strong", {}, degrees(high_c)),
    html("span", {}, degrees(low_c)),
    html("small", {}, word),
  );
}

function airWords({ unix_s, state, air_origin, ahead }, units) {
  if (unix_s === null) return "Nothing is known.";
  const now =
    state.air_temp_c === null
      ? "The air temperature is not known."
      : `The air is ${units.temperature(state.air_temp_c)}, ${AIR_ORIGINS[air_origin]}.`;
  return ahead.days.length ? now : `${now} There is no forecast, so no warning of a thaw.`;
}

function showCredit(credit) {
  byId("credit").hidden = !credit;
  if (!credit) return;
  setText("credit", credit.text);
  byId("credit").href = credit.url;
}
