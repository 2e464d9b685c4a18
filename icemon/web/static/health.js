// The station's health, and the level of its input.

import { byId, fill, fillOrHide, html, icon, percent, setShown } from "./dom.js";
import { withMinus } from "./units.js";

const QUIETEST_DB = -100; // an I2S microphone rests near -90

export function showHealth({ health, input_rms, may_listen, unix_s }) {
  for (const card of ["station-card", "live-card"]) setShown(card, may_listen);
  fill("health", ...health.map(row));
  const faults = unix_s ? health.filter((each) => each.is_fault) : [];
  fillOrHide(
    "faults",
    ...faults.map(({ name, text }) => html("li", {}, icon("marginal"), `${name}: ${text}`)),
  );
  showInputLevel(input_rms);
}

const row = ({ name, text, is_fault }) =>
  html(
    "div",
    is_fault ? { class: "fault" } : {},
    html("dt", {}, name),
    html("dd", {}, is_fault && icon("unsafe"), text),
  );

function showInputLevel(rms) {
  const decibels = rms ? 20 * Math.log10(rms) : QUIETEST_DB;
  byId("input-bar").style.width = percent(1 - decibels / QUIETEST_DB);
  fill("input-level", rms ? `${withMinus(Math.round(decibels))} dBFS` : "No sound");
}
