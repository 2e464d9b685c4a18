// Each activity: its level and why, how much ice is missing, and what the coming week holds for it.

import { capitalised, fill, html, icon, percent, setShown, styled } from "./dom.js";
import { FIGURE_NAMES } from "./verdict.js";

export function showActivities({ activities, state }, units) {
  setShown("white-ice-note", state.modelled_white_m && activities.some((each) => each.figure));
  const fullM = 1.08 * Math.max(...activities.flatMap((each) => [each.required_m, each.deciding_m ?? 0]));
  const share = (metres) => percent((metres ?? 0) / fullM);
  const row = (activity) => {
    const { name, level, required_m, is_doubled, deciding_m, outlook, is_lost_soon } = activity;
    return html(
      "li",
      { "data-level": level },
      html(
        "p",
        {},
        html("strong", {}, capitalised(name)),
        " ",
        html(
          "span",
          { class: "needs" },
          `needs ${units.needed(required_m)}${is_doubled ? " after a thaw" : ""}`,
        ),
      ),
      html("p", { class: "word" }, icon(level), capitalised(level)),
      html(
        "div",
        { class: "gauge", "aria-hidden": true },
        styled(html("i", { class: "ice" }), { width: share(deciding_m) }),
        styled(html("i", { class: "mark" }), { left: share(required_m) }),
      ),
      html(
        "p",
        { class: "why" },
        html("span", { class: "reason" }, why(activity, units)),
        " ",
        html("span", { class: is_lost_soon ? "outlook loss" : "outlook" }, outlook),
      ),
    );
  };
  fill("activities", ...activities.map(row));
}

/** A shortfall explains itself, so the reason is added only where something else decided. */
function why({ level, reason, figure, deciding_m, missing_m }, units) {
  const measured = figure && `${FIGURE_NAMES[figure]} ${units.ice(deciding_m)}`;
  if (missing_m) return `${measured}, which is ${units.needed(missing_m)} short.`;
  return level === "adequate" && figure ? `${measured}.` : reason;
}
