// Light or dark: the device decides, until the reader chooses. This is not a module, so that it runs
// before anything is painted.

{
  const KEY = "icemon.theme";
  const root = document.documentElement;
  const deviceIsDark = matchMedia("(prefers-color-scheme: dark)");
  let chosen = null;

  const apply = () => {
    root.dataset.theme = ["light", "dark"].includes(chosen)
      ? chosen
      : deviceIsDark.matches
        ? "dark"
        : "light";
  };

  try {
    chosen = localStorage.getItem(KEY);
  } catch {
    // The browser keeps nothing, so the device decides.
  }
  apply();
  deviceIsDark.addEventListener("change", apply);

  document.addEventListener("click", ({ target }) => {
    if (!target.closest("#theme")) return;
    chosen = root.dataset.theme === "dark" ? "light" : "dark";
    apply();
    try {
      localStorage.setItem(KEY, chosen);
    } catch {
      // The choice still holds until the page is closed.
    }
  });
}
