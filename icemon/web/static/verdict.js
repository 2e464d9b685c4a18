// The top of the page: the level, what to do, why, the figure that decided it, and any coming thaw.

import { byId, capitalised, fill, fillOrHide, html, icon, setAttribute } from "./dom.js";
import { DAY_S, duration, momentOf } from "./times.js";

const SOURCE_NOTES = {
  simulation: "Simulation: this is not a real lake",
  recording: "Recording: this is not the ice as it is now",
};

export const FIGURE_NAMES = { heard: "Heard", drilled: "Drilled", lower_bound: "Low estimate" };

/** `reopening` is the log's last word on closing the ice, if that opened it. */
export function showVerdict(status, reopening, units) {
  const { state, station, closure, advice, ahead, provisional_m } = status;
  const decided = status.activities.find((activity) => activity.is_configured);
  const level = closure ? "Closed" : capitalised(state.level);
  const forWhom = closure ? "for everyone" : status.activity_words && `for ${status.activity_words}`;
  const isJustReopened = status.unix_s && status.unix_s - reopening?.unix_s < DAY_S;

  setAttribute(byId("verdict"), "data-level", state.level);
  setAttribute(byId("level-icon"), "href", `#icon-${state.level}`);
  fill("level", level);
  fill("activity", forWhom);
  fill("advice", advice);
  fill("reason", !closure && (decided?.reason ?? state.reason));
  fillOrHide(
    "message",
    ...(closure ? message(closure, "Closed") : isJustReopened ? message(reopening, "Reopened") : []),
  );
  fillOrHide("facts", ...(decided?.figure ? facts(decided, state, units) : []));
  fillOrHide(
    "provisional",
    provisional_m && `If this is ice: about ${units.about(provisional_m)}, unconfirmed`,
  );
  fillOrHide("warning", ...(ahead.warning ? [icon("marginal"), ahead.warning] : []));
  fillOrHide("source", SOURCE_NOTES[state.source]);
  fill("station", station);
  // A tab's title outlives the page in bookmarks and history, so it holds no level.
  const title = `${station} · icemon`;
  if (document.title !== title) document.title = title;

  // A screen reader says this whenever it changes.
  if (status.is_lost) fill("announcement", `${state.reason} ${advice}`);
  else fill("announcement", status.unix_s && `${level} ${forWhom}. ${advice} ${closure?.note ?? ""}`);
}

const message = ({ note, unix_s }, done) => [
  note && html("blockquote", {}, note),
  html("figcaption", {}, `${done} by the warden, ${momentOf(unix_s)}`),
];

function facts({ figure, deciding_m, required_m, is_doubled }, { basis, evidence_age_s }, units) {
  const fact = (name, value, id) => html("div", {}, html("dt", {}, name), html("dd", { id }, value));
  return [
    fact(FIGURE_NAMES[figure], units.ice(deciding_m), "deciding"),
    fact(is_doubled ? "Needed after a thaw" : "Needed", units.needed(required_m), "needed"),
    // Thin ice may be remembered from long before the latest measurement, whose age would then mislead.
    figure === "lower_bound" &&
      basis &&
      fact(FIGURE_NAMES[basis], `${duration(evidence_age_s)} ago`, "evidence"),
  ];
}
