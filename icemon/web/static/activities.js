// Each activity against the thickness that it needs.

import { byId, capitalised, html, icon, percent, styled } from "./dom.js";

export function showActivities({ activities, state }, units) {
  const fullM = 1.08 * Math.max(state.thickness_high_m ?? 0, ...activities.map((each) => each.required_m));
  const share = (metres) => percent((metres ?? 0) / fullM);
  const row = ({ name, level, required_m }) =>
    html(
      "li",
      { "data-level": level },
      html(
        "p",
        {},
        html("span", { class: "name" }, capitalised(name)),
        " ",
        html("span", { class: "needs" }, `needs ${units.needed(required_m)}`),
      ),
      html("p", { class: "word" }, icon(level), capitalised(level)),
      html(
        "div",
        { class: "gauge", "aria-hidden": true },
        styled(html("i", { class: "possible" }), { width: share(state.thickness_high_m) }),
        styled(html("i", { class: "at-least" }), { width: share(state.thickness_low_m) }),
        styled(html("i", { class: "mark" }), { left: share(required_m) }),
      ),
    );
  byId("activities").replaceChildren(...activities.map(row));
}
