"""How the ice would grow in the frost to come. It is for drawing: no level depends on it."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from icemon.assessment.requirements import SEA_FREEZING_C
from icemon.assessment.thaw import HOUR_S, KNOWN_OF_A_DAY_S
from icemon.physics.growth import (
    BARE_COEFFICIENT,
    DAY_S,
    UNDER_SNOW_COEFFICIENT,
    freezing_degree_days,
    grown_thickness_m,
)
from icemon.records import Air

OUTLOOK_S = 3 * DAY_S
STEP_S = 3 * 3600.0
MAX_AIR_AGE_S = 6 * 3600.0
COVERING_SNOW_CM = 1.0


class OutlookPoint(NamedTuple):
    time_s: float
    thickness_m: float


def growth_outlook(
    thickness_m: float | None,
    air: Iterable[tuple[float, float]],
    now_s: float,
    *,
    is_bare: bool = False,
    sea: bool = False,
    forecast: Sequence[Air] = (),
    fresh_snow_cm: float = 0.0,
) -> list[OutlookPoint]:
    """Up to three days of growth from `thickness_m` at `now_s`.

    It follows the hours of `forecast`, or without one the last day's mean of the (time, °C) readings in
    `air`; one will do for a fixed temperature. All are on the clock of `now_s`. The result is empty
    without a thickness or a temperature, and ends at a thaw, where a level line would look like good news.
    """
    if thickness_m is None:
        return []
    last_day_c, freezing_c = _mean_of_the_last_day_c(air, now_s), SEA_FREEZING_C if sea else 0.0
    points = [OutlookPoint(now_s, thickness_m)]
    for step in range(1, round(OUTLOOK_S / STEP_S) + 1):
        time_s = now_s + step * STEP_S
        mean_c = _mean_of_the_day_around_c(forecast, time_s) if forecast else last_day_c
        if mean_c is None or mean_c >= freezing_c:
            break
        snow_cm = fresh_snow_cm + sum(hour.snow_cm_h or 0 for hour in forecast if hour.time_s < time_s)
        # Snow lies on most ice for most of the winter, and the faster figure then doubles the drilled growth.
        is_fast = is_bare and not sea and snow_cm < COVERING_SNOW_CM
        thickness_m = grown_thickness_m(
            thickness_m,
            freezing_degree_days(mean_c - freezing_c, STEP_S),
            BARE_COEFFICIENT if is_fast else UNDER_SNOW_COEFFICIENT,
        )
        points.append(OutlookPoint(time_s, thickness_m))
    return points if len(points) > 1 else []


def _mean_of_the_day_around_c(hours: Sequence[Air], time_s: float) -> float | None:
    """A whole day's, or each night's frost would count and no afternoon's thaw. Most of it must be known."""
    since_s = max(time_s - DAY_S / 2, hours[0].time_s)
    known_c = [x.air_temp_c for x in hours if 0 <= x.time_s - since_s < DAY_S and x.air_temp_c is not None]
    return fmean(known_c) if len(known_c) * HOUR_S >= KNOWN_OF_A_DAY_S else None


def _mean_of_the_last_day_c(air: Iterable[tuple[float, float]], now_s: float) -> float | None:
    """Each reading holds until the next, since readings come unevenly."""
    readings = sorted((time_s, temp_c) for time_s, temp_c in air if now_s - DAY_S <= time_s <= now_s)
    if not readings or now_s - readings[-1][0] > MAX_AIR_AGE_S:
        return None
    (first_s, _), (_, latest_c) = readings[0], readings[-1]
    if first_s == now_s:
        return latest_c
    spans = pairwise([*readings, (now_s, latest_c)])
    return sum(temp_c * (end_s - start_s) for (start_s, temp_c), (end_s, _) in spans) / (now_s - first_s)
