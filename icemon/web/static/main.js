// Wires the parts of the page together.

import { showActivities } from "./activities.js";
import { showAhead } from "./ahead.js";
import { keepContact } from "./contact.js";
import { RecentCracks } from "./cracks.js";
import { onPress, press } from "./dom.js";
import { showHealth } from "./health.js";
import { History } from "./history.js";
import { showIce } from "./ice.js";
import { startLiveSound } from "./live-sound.js";
import { Log } from "./log.js";
import { store, stored } from "./storage.js";
import { UNITS } from "./units.js";
import { showVerdict } from "./verdict.js";
import { Warden } from "./warden.js";

const log = new Log(() => show(shown));
const parts = [log, new History(), new RecentCracks(), new Warden(log, () => refreshStatus())];
let shown = null;

function show(status) {
  const units = UNITS[stored("units")] ?? UNITS[status.units];
  showVerdict(status, log.reopening, units);
  showAhead(status, units);
  showActivities(status, units);
  showIce(status, units);
  showHealth(status);
  for (const part of parts) part.follow(status, units);
  press("units", units.name);
  shown = status;
}

onPress("units", (name) => {
  store("units", name);
  show(shown);
});
const refreshStatus = keepContact(show);
startLiveSound();
