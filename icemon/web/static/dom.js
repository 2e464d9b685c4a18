// Building elements. Text only ever goes in as text, so a station's name cannot become markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const icon = (name) =>
  svg("svg", { class: "icon", "aria-hidden": true }, svg("use", { href: `#icon-${name}` }));

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Unchanged text is left alone, or a screen reader would announce it again. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export const percent = (share) => `${100 * Math.min(Math.max(share, 0), 1)}%`;

/** The Content-Security-Policy forbids style attributes, but not this. */
export function styled(element, style) {
  Object.assign(element.style, style);
  return element;
}

/** Mark one of a group of buttons as chosen. */
export function press(group, value) {
  for (const button of group.children) button.setAttribute("aria-pressed", button.value === value);
}

export function onChoice(group, choose) {
  for (const button of group.children) button.addEventListener("click", () => choose(button.value));
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
