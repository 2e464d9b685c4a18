// Times as text, in the reader's own zone and habits.

export const HOUR_S = 3600;
export const DAY_S = 24 * HOUR_S;

function formatter(options) {
  const format = new Intl.DateTimeFormat(undefined, options);
  return (unixS) => format.format(1000 * unixS);
}

export const hourOf = formatter({ hour: "numeric" });
export const clockOf = formatter({ hour: "numeric", minute: "2-digit", second: "2-digit" });
export const weekdayOf = formatter({ weekday: "short" });
export const dateOf = formatter({ day: "numeric", month: "short" });
export const timeOf = formatter({ hour: "numeric", minute: "2-digit" });
export const momentOf = formatter({
  weekday: "short",
  day: "numeric",
  month: "short",
  hour: "numeric",
  minute: "2-digit",
});

/** Rounded up, so that evidence never looks fresher than it is. */
export function duration(seconds) {
  if (seconds <= 90) return `${Math.ceil(seconds)} s`;
  if (seconds <= 1.5 * HOUR_S) return `${Math.ceil(seconds / 60)} min`;
  if (seconds <= 2 * DAY_S) return `${Math.ceil(seconds / HOUR_S)} h`;
  return `${Math.ceil(seconds / DAY_S)} days`;
}
