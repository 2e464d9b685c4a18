// The ice and the air as they are now: the layers, the last measurement, the model, the thaw and the weather.

import { entry } from "./ahead.js";
import { counted, fill, fillOrHide, html, styled } from "./dom.js";
import { duration } from "./times.js";
import { FIGURE_NAMES } from "./verdict.js";

const AIR_ORIGINS = {
  thermometer: "By the thermometer.",
  weather: "By the weather service.",
  fixed: "This is a fixed figure, not the weather.",
};

export function showIce(status, units) {
  const { state, ahead } = status;
  fillOrHide("layers", ...(state.modelled_m ? layers(state, units) : []));
  fill(
    "ice",
    state.basis && measured(state, units),
    state.modelled_m && modelled(state, units),
    ahead.debt && thaw(ahead.debt, units),
    air(status, units),
  );
  fill("remarks", status.remarks);
}

/** Returns a cut through the ice, from the top. */
function layers({ modelled_m, modelled_white_m, modelled_snow_m }, units) {
  const found = [
    ["snow", "Snow", modelled_snow_m],
    ["white-ice", "White ice, half as strong", modelled_white_m],
    ["clear-ice", "Clear ice", modelled_m - modelled_white_m],
  ].filter(([, , metres]) => units.roughly(metres));
  const layer = ([kind, name, metres]) =>
    styled(
      html(
        "p",
        { class: kind },
        html("span", {}, name),
        " ",
        html("span", {}, `about ${units.about(metres)}`),
      ),
      {
        flexGrow: (1000 * metres).toFixed(0),
      },
    );
  return found.length > 1 ? found.map(layer) : [];
}

function measured({ basis, thickness_m, thickness_low_m, thickness_high_m, evidence_age_s }, units) {
  const range = `The range is ${units.range(thickness_low_m, thickness_high_m)}.`;
  const name = `${FIGURE_NAMES[basis]} ${duration(evidence_age_s)} ago`;
  return entry(name, units.ice(thickness_m), range);
}

const modelled = ({ modelled_low_m, modelled_high_m }, units) =>
  entry(
    "Modelled",
    units.aboutRange(modelled_low_m, modelled_high_m),
    "The last measurement, carried on by the weather. It never raises a level.",
  );

function thaw({ degree_days, limit_degree_days, frost_c, days_to_limit, days_to_clear }, units) {
  const frost = (days) => `${spell(days)} at ${units.temperature(frost_c)}`;
  const debt = `The thaw debt is ${units.degreeDays(degree_days)}, and its limit ${units.degreeDays(limit_degree_days)}.`;
  return days_to_limit
    ? entry("The last thaw", "may have rotted the ice", `It needs at least ${frost(days_to_limit)}. ${debt}`)
    : entry("The last thaw", "has left a little damage", `That mends in ${frost(days_to_clear)}. ${debt}`);
}

/** Rounds up, so that the wait never looks shorter than it is. */
function spell(days) {
  const hours = Math.ceil(24 * days);
  return hours > 36 ? counted(Math.ceil(days), "day") : counted(hours, "hour");
}

function air({ unix_s, state, air_origin, ahead, weather_credit }, units) {
  const isKnown = typeof state.air_temp_c === "number";
  return entry(
    "The air",
    isKnown ? units.temperature(state.air_temp_c) : "not known",
    isKnown && AIR_ORIGINS[air_origin],
    unix_s && !ahead.days.length && " There is no forecast, so no warning of a thaw.",
    " ",
    weather_credit && html("a", { href: weather_credit.url, rel: "noreferrer" }, weather_credit.text),
  );
}
