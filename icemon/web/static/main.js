// Wires the parts of the page together.

import { showActivities } from "./activities.js";
import { showAhead } from "./ahead.js";
import { keepContact } from "./contact.js";
import { RecentCracks } from "./cracks.js";
import { byId, onChoice, press } from "./dom.js";
import { showHealth } from "./health.js";
import { History } from "./history.js";
import { startLiveSound } from "./live-sound.js";
import { prefer, preference } from "./preferences.js";
import { NO_STATUS, withoutNews } from "./status.js";
import { startTheme } from "./theme.js";
import { UNITS } from "./units.js";
import { showVerdict } from "./verdict.js";

const history = new History(() => shown.unix_s && show(shown));
const cracks = new RecentCracks();
let shown = NO_STATUS;

function show(status) {
  const units = UNITS[preference("units")] ?? UNITS[status.units];
  showVerdict(status, units);
  showActivities(status, units);
  showHealth(status);
  history.follow(status, units);
  showAhead(status, history.growth, units);
  cracks.follow(status, units);
  press(byId("units"), units.name);
  shown = status;
}

onChoice(byId("units"), (name) => {
  prefer("units", name);
  show(shown);
});
startTheme();
keepContact(show, (reason) => show(withoutNews(shown, reason)));
startLiveSound();
