// From values to pixels, and where an axis has its ticks.

import { DAY_S, dateOf, hourOf, weekdayOf } from "./times.js";

export const linear =
  ([from, to], [start, end]) =>
  (value) =>
    start + ((value - from) / (to - from)) * (end - start);

/** At most about `count` round values from 0 to `top`. */
export function valueTicks(top, count) {
  const step = [1, 2, 5, 10, 20, 50, 100, 200].find((each) => top / each <= count) ?? 500;
  return Array.from({ length: Math.floor(top / step) + 1 }, (_, index) => index * step);
}

/** At most about `count` ticks, on the reader's own round hours or midnights. */
export function timeTicks(sinceS, untilS, count) {
  const spanH = (untilS - sinceS) / 3600;
  const stepH = [3, 6, 12, 24, 48, 96, 168, 336, 720].find((each) => spanH / each <= count) ?? 1440;
  const date = new Date(1000 * sinceS);
  date.setHours(0, 0, 0, 0);
  const ticks = [];
  for (; date <= 1000 * untilS; date.setHours(date.getHours() + stepH)) {
    const unixS = date / 1000;
    const dayOf = untilS - sinceS < 12 * DAY_S ? weekdayOf : dateOf;
    if (unixS >= sinceS) ticks.push({ unixS, label: date.getHours() ? hourOf(unixS) : dayOf(unixS) });
  }
  return ticks;
}
