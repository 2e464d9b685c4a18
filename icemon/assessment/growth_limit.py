"""Notices a reading that the frost cannot have grown from the earlier ones."""

import math
from collections import deque
from typing import NamedTuple

from icemon.assessment.site import UNKNOWN_AIR_RANGE_C
from icemon.physics.growth import DAY_S, freezing_degree_days, grown_thickness_m

MEMORY_S = 7 * DAY_S
MARK_EVERY_S = 3600.0
CLEAR_SKY_COOLING_C = 5.0  # ice under a clear night sky is colder than the air
FAR_ABOVE = 1.3  # readings of one sheet differ by less than this
NEAR_AGAIN = 1.15  # so that a reading at the edge is not flagged on and off


class _Mark(NamedTuple):
    time_s: float
    thickness_m: float
    degree_days: float  # the running total when the ice was this thick


class GrowthLimit:
    """Grows each reading of the last week as fast as bare ice can, and keeps the least result."""

    def __init__(self) -> None:
        self._marks: deque[_Mark] = deque()
        self._air_temp_c: float | None = None
        self._air_since_s = 0.0
        self._degree_days_before = 0.0
        self._exceeded = False

    def set_air_temp(self, air_temp_c: float | None, time_s: float) -> None:
        self._degree_days_before = self._degree_days(time_s) if self._marks else 0.0
        self._air_temp_c, self._air_since_s = air_temp_c, time_s

    def remember(self, thickness_m: float, heard_from_s: float, time_s: float) -> None:
        """Note a reading made of cracks from `heard_from_s` until now."""
        if not self._marks or time_s - self._marks[-1].time_s >= MARK_EVERY_S:
            degree_days = self._degree_days(time_s) - self._frost(time_s - heard_from_s)
            self._marks.append(_Mark(time_s, thickness_m, degree_days))

    def rescale(self, factor: float) -> None:
        """Follow a calibration, which changes every reading and grows no ice."""
        self._marks = deque(mark._replace(thickness_m=mark.thickness_m * factor) for mark in self._marks)

    def exceeded_by(self, thickness_m: float, time_s: float) -> float | None:
        """The most that the ice can have grown to, if `thickness_m` is far above that."""
        while self._marks and self._marks[0].time_s < time_s - MEMORY_S:
            self._marks.popleft()
        total = self._degree_days(time_s)
        grown_m = (grown_thickness_m(mark.thickness_m, total - mark.degree_days) for mark in self._marks)
        limit_m = min(grown_m, default=math.inf)
        self._exceeded = thickness_m > (NEAR_AGAIN if self._exceeded else FAR_ABOVE) * limit_m
        return limit_m if self._exceeded else None

    def _degree_days(self, time_s: float) -> float:
        return self._degree_days_before + self._frost(time_s - self._air_since_s)

    def _frost(self, duration_s: float) -> float:
        air_temp_c = UNKNOWN_AIR_RANGE_C[0] if self._air_temp_c is None else self._air_temp_c
        return freezing_degree_days(air_temp_c - CLEAR_SKY_COOLING_C, duration_s)
