// The reader's choices, kept in the browser where it allows that.

const chosen = new Map();

export function preference(name) {
  try {
    return chosen.get(name) ?? localStorage.getItem(`icemon.${name}`);
  } catch {
    return null;
  }
}

export function prefer(name, value) {
  chosen.set(name, value);
  try {
    localStorage.setItem(`icemon.${name}`, value);
  } catch {
    // The choice still holds until the page is closed.
  }
}
