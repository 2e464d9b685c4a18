// The status to show when the daemon gives none.

export const NO_STATUS = {
  station: "icemon",
  units: "cm",
  unix_s: null,
  activity_words: "",
  activities: [],
  ahead: { warning: null, waits: [], debt: null, days: [] },
  air_origin: null,
  weather_credit: null,
  health: [],
  input_rms: null,
  state: {
    level: "unknown",
    reason: "Waiting for the station.",
    source: null,
    thickness_m: null,
    thickness_low_m: null,
    thickness_high_m: null,
    required_m: null,
    evidence_age_s: null,
    air_temp_c: null,
  },
};

/** What stays true of `status` however old it is: the names, the sources and what was needed. */
export function withoutNews(status, reason) {
  const { station, units, activity_words, activities, weather_credit, state } = status;
  return {
    ...NO_STATUS,
    station,
    units,
    activity_words,
    weather_credit,
    activities: activities.map((activity) => ({ ...activity, level: "unknown" })),
    health: [{ name: "Contact", text: "No answer from the station", is_fault: true }],
    state: { ...NO_STATUS.state, reason, source: state.source, required_m: state.required_m },
  };
}
