// Building and updating elements. Text only ever goes in as text, so users' words cannot become markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const icon = (name) =>
  svg("svg", { class: "icon", "aria-hidden": true }, svg("use", { href: `#icon-${name}` }));

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

export const percent = (share) => `${100 * Math.min(Math.max(share, 0), 1)}%`;

/** Sets a style through the object model, since the Content-Security-Policy forbids style attributes. */
export function styled(element, style) {
  Object.assign(element.style, style);
  return element;
}

/**
 * Gives the element with this id these children, and touches only what differs.
 * So a refresh keeps the focus and the selection, and a screen reader announces nothing twice.
 * Old elements stay in use, so listen for their events on the parent, with `onPress`.
 */
export const fill = (id, ...children) => updateChildren(byId(id), html("div", {}, ...children));

/** Fills an element, and hides it while it has nothing to show. */
export function fillOrHide(id, ...children) {
  fill(id, ...children);
  setShown(id, byId(id).hasChildNodes());
}

export const setShown = (id, isShown) => byId(id).toggleAttribute("hidden", !isShown);

export function setAttribute(element, name, value) {
  if (element.getAttribute(name) === String(value)) return;
  if (name === "style") element.style.cssText = value;
  else element.setAttribute(name, value);
}

/** Marks one of a group of buttons as chosen. */
export function press(id, value) {
  for (const button of byId(id).children) setAttribute(button, "aria-pressed", button.value === value);
}

/** Calls `act(value, button)` for a press of any button inside the element with this id. */
export function onPress(id, act) {
  byId(id).addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (button) act(button.value, button);
  });
}

export function onSubmit(id, act) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act(event.submitter?.value);
  });
}

/** Children that are false, null or empty are left out, so that a caller can write `condition && child`. */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}

function updateChildren(shown, wanted) {
  const children = [...wanted.childNodes];
  children.forEach((child, index) => {
    const old = shown.childNodes[index];
    if (!old) shown.append(child);
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
    else if (!old.isEqualNode(child)) update(old, child);
  });
  while (shown.childNodes.length > children.length) shown.lastChild.remove();
}

function update(shown, wanted) {
  if (shown instanceof Text) {
    shown.data = wanted.data;
    return;
  }
  for (const name of shown.getAttributeNames()) if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of wanted.attributes) setAttribute(shown, name, value);
  updateChildren(shown, wanted);
}
