"""How the ice would grow if the last day's frost went on. It is for drawing: no level depends on it."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from icemon.assessment.requirements import SEA_FREEZING_C
from icemon.physics.growth import (
    BARE_COEFFICIENT,
    DAY_S,
    UNDER_SNOW_COEFFICIENT,
    freezing_degree_days,
    grown_thickness_m,
)

OUTLOOK_S = 3 * DAY_S
STEP_S = 3 * 3600.0
MAX_AIR_AGE_S = 6 * 3600.0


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
) -> list[OutlookPoint]:
    """Three days of growth from `thickness_m` at `now_s`.

    `air` holds (time, °C) readings on the same clock as `now_s`; one will do for a fixed temperature.
    The result is empty without a thickness or a recent temperature, and in a thaw, where a level line
    would look like good news.
    """
    mean_c = _mean_of_the_last_day_c(air, now_s)
    freezing_c = SEA_FREEZING_C if sea else 0.0
    if thickness_m is None or mean_c is None or mean_c >= freezing_c:
        return []
    # Snow lies on most ice for most of the winter, and the faster figure then doubles the drilled growth.
    coefficient = BARE_COEFFICIENT if is_bare and not sea else UNDER_SNOW_COEFFICIENT
    points = []
    for step in range(round(OUTLOOK_S / STEP_S) + 1):
        degree_days = freezing_degree_days(mean_c - freezing_c, step * STEP_S)
        points.append(
            OutlookPoint(now_s + step * STEP_S, grown_thickness_m(thickness_m, degree_days, coefficient))
        )
    return points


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
