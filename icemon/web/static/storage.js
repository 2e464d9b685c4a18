// What the browser keeps between visits. Where it refuses, a value lasts until the page is closed.

const unsaved = new Map();

export function stored(name) {
  try {
    return unsaved.get(name) ?? localStorage.getItem(`icemon.${name}`);
  } catch {
    return null;
  }
}

export function store(name, text) {
  try {
    localStorage.setItem(`icemon.${name}`, text);
    unsaved.delete(name);
  } catch {
    unsaved.set(name, text);
  }
}

/** A value that belongs to one station, since a proxy may serve several from one site. */
export function stationValue(name, initial) {
  const key = `${name}@${new URL(".", location).pathname}`;
  return {
    get() {
      try {
        return JSON.parse(stored(key)) ?? initial;
      } catch {
        return initial;
      }
    },
    set: (value) => store(key, JSON.stringify(value)),
  };
}
