// A question that must be answered before something is done.

import { byId, fill, html, onPress } from "./dom.js";

onPress("answers", (value) => byId("question").close(value));

/**
 * Resolves to the key of the chosen one of `answers`, or to "" if the reader goes back.
 * Each of `lines` is a sentence or an element.
 */
export function ask(title, lines, answers) {
  const dialog = byId("question");
  fill("question-title", title);
  fill(
    "question-words",
    ...lines.filter(Boolean).map((line) => (line instanceof Node ? line : html("p", {}, line))),
  );
  fill(
    "answers",
    html("button", { class: "action", value: "" }, "Go back"),
    ...Object.entries(answers).map(([value, label]) =>
      html("button", { class: "action main", value }, label),
    ),
  );
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true });
  });
}
