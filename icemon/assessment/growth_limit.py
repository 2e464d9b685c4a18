"""How thick the frost can have grown the ice since the earlier readings."""

import math
from dataclasses import replace
from typing import NamedTuple

from icemon.assessment.site import UNKNOWN_AIR_RANGE_C
from icemon.assessment.tracker import Estimate
from icemon.physics.growth import DAY_S, freezing_degree_days, grown_thickness_m

MEMORY_S = 7 * DAY_S
UNCONFIRMED_MEMORY_S = 2 * DAY_S  # a few cracks may have been a bird
MARK_EVERY_S = 3600.0
CLEAR_SKY_COOLING_C = 5.0  # ice under a clear night sky is colder than the air
FAR_ABOVE = 1.3  # readings of one sheet differ by less than this
NEAR_AGAIN = 1.15  # so that a reading at the edge is not flagged on and off


class _Mark(NamedTuple):
    time_s: float
    memory_s: float
    thickness_m: float
    degree_days: float  # the running total when the ice was this thick


class GrowthLimit:
    """Grows each reading of the last week as fast as bare ice can, and keeps the least result."""

    def __init__(self) -> None:
        self._marks: list[_Mark] = []
        self._air_temp_c: float | None = None
        self._air_since_s = 0.0
        self._degree_days_before = 0.0
        self._is_far_above = False

    def set_air_temp(self, air_temp_c: float | None, time_s: float) -> None:
        self._degree_days_before = self._degree_days(time_s) if self._marks else 0.0
        self._air_temp_c, self._air_since_s = air_temp_c, time_s

    def rescale(self, factor: float) -> None:
        """Follow a calibration, which changes every reading and grows no ice."""
        self._marks = [mark._replace(thickness_m=mark.thickness_m * factor) for mark in self._marks]

    def check(self, estimate: Estimate, time_s: float) -> Estimate:
        """The estimate with its limit of growth. A fresh one is remembered."""
        self._marks = [mark for mark in self._marks if time_s - mark.time_s < mark.memory_s]
        if estimate.is_proven and estimate.cracks[-1].time_s == time_s:
            self._remember(estimate, time_s)
        total = self._degree_days(time_s)
        grown_m = (grown_thickness_m(mark.thickness_m, total - mark.degree_days) for mark in self._marks)
        limit_m = min(grown_m, default=math.inf)
        allowance = NEAR_AGAIN if self._is_far_above else FAR_ABOVE
        self._is_far_above = estimate.thickness.best_m > allowance * limit_m
        return replace(estimate, growth_limit_m=limit_m, is_beyond_growth=self._is_far_above)

    def _remember(self, estimate: Estimate, time_s: float) -> None:
        # Thinner ice that is not confirmed must not put confirmed ice in doubt for days.
        mark = _Mark(
            time_s=time_s,
            memory_s=MEMORY_S if estimate.confirmed_m else UNCONFIRMED_MEMORY_S,
            thickness_m=estimate.confirmed_m or estimate.thickness.best_m,
            degree_days=self._degree_days(time_s) - self._frost(time_s - estimate.cracks[0].time_s),
        )
        if not self._marks or _is_news(mark, self._marks[-1]):
            self._marks.append(mark)

    def _degree_days(self, time_s: float) -> float:
        return self._degree_days_before + self._frost(time_s - self._air_since_s)

    def _frost(self, duration_s: float) -> float:
        air_temp_c = UNKNOWN_AIR_RANGE_C[0] if self._air_temp_c is None else self._air_temp_c
        return freezing_degree_days(air_temp_c - CLEAR_SKY_COOLING_C, duration_s)


def _is_news(mark: _Mark, last: _Mark) -> bool:
    has_fallen = mark.thickness_m * NEAR_AGAIN < last.thickness_m
    return has_fallen or mark.memory_s > last.memory_s or mark.time_s - last.time_s >= MARK_EVERY_S
