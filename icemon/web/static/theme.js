// Light or dark: the device decides, until the reader chooses the other.

import { byId } from "./dom.js";
import { prefer, preference } from "./preferences.js";

const DEVICE_IS_DARK = "(prefers-color-scheme: dark)";
const DARK_MEDIA = { light: "not all", dark: "all" };

export function startTheme() {
  const sheet = byId("dark-theme");
  const apply = () => (sheet.media = DARK_MEDIA[preference("theme")] ?? DEVICE_IS_DARK);
  byId("theme").addEventListener("click", () => {
    const wantsDark = !matchMedia(sheet.media).matches;
    const choice = wantsDark ? "dark" : "light";
    prefer("theme", wantsDark === matchMedia(DEVICE_IS_DARK).matches ? "device" : choice);
    apply();
  });
  apply();
}
