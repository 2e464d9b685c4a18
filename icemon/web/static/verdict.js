// The top of the page: the level, the thickness, its evidence, the reason and the forecast's warning.

import { byId, capitalised, setText } from "./dom.js";
import { duration } from "./times.js";

const SOURCE_NOTES = {
  simulation: "Simulation: this is not a real lake",
  recording: "Recording: this is not the ice as it is now",
};

const inPlaceOfThickness = (level) => (level === "unsafe" ? "Do not go out" : "Treat the ice as unsafe");

export function showVerdict(status, units) {
  const { state, station } = status;
  const hasEstimate = state.thickness_m !== null;
  const level = capitalised(state.level);
  const sourceNote = SOURCE_NOTES[state.source] ?? "";

  byId("verdict").dataset.level = state.level;
  byId("level-icon").setAttribute("href", `#icon-${state.level}`);
  setText("level", level);
  setText("reason", state.reason);
  setText("activity", status.activity_words ? `for ${status.activity_words}` : "");
  setText("thickness", hasEstimate ? units.down(state.thickness_m) : "");
  setText("thickness-unit", hasEstimate ? units.name : inPlaceOfThickness(state.level));
  byId("facts").hidden = !hasEstimate;
  setText("range", hasEstimate ? units.range(state.thickness_low_m, state.thickness_high_m) : "–");
  setText("needed", state.required_m === null ? "–" : units.needed(state.required_m));
  setText("evidence", state.evidence_age_s === null ? "–" : `${duration(state.evidence_age_s)} ago`);
  setText("warning-words", status.ahead.warning ?? "");
  byId("warning").hidden = !status.ahead.warning;
  setText("station", station);
  setText("source", sourceNote);
  byId("source").hidden = !sourceNote;
  // A tab's title outlives the page in bookmarks and history, so it holds no level.
  document.title = `${station} · icemon`;
}
