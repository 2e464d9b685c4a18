"""The Minnesota DNR's thaw rule, from how long the air has been above freezing."""

import math
from enum import Enum, auto

DAY_S = 24 * 3600.0
WEAKENING_S = 6 * 3600.0
MIN_FROST_S = 600.0  # a shorter dip does not end a thaw, which also bounds the spells kept
_MIN_RECHECK_S = 60.0
_ROUNDING_S = 0.001


class Thaw(Enum):
    NONE = auto()
    WEAKENED = auto()  # above freezing for 6 of the last 24 hours: the requirement doubles
    FORBIDDEN = auto()  # above freezing for all 24


class ThawWatch:
    """`thaw` holds until `next_check_s`, when `check` is due."""

    def __init__(self) -> None:
        self.thaw = Thaw.NONE
        self.next_check_s = math.inf
        self._warm_spells: list[tuple[float, float]] = []  # the last may end in the future

    def set_air_temp(self, air_temp_c: float | None, time_s: float) -> None:
        spells = self._warm_spells
        if air_temp_c is not None and air_temp_c > 0:
            continues = spells and time_s - spells[-1][1] < MIN_FROST_S
            spells.append((spells.pop()[0] if continues else time_s, math.inf))
        elif spells:
            # A thermometer that fails in a thaw has not ended it, so the thaw is given another day.
            start_s, end_s = spells.pop()
            spells.append((start_s, min(end_s, time_s + DAY_S if air_temp_c is None else time_s)))
        self.check(time_s)

    def check(self, time_s: float) -> None:
        day_ago_s = time_s - DAY_S
        spells = self._warm_spells = [(start, end) for start, end in self._warm_spells if end > day_ago_s]
        warm_s = _ROUNDING_S + sum(min(end, time_s) - max(start, day_ago_s) for start, end in spells)
        if not spells:
            self.thaw, self.next_check_s = Thaw.NONE, math.inf
        elif warm_s >= DAY_S or (self.thaw is Thaw.FORBIDDEN and time_s < spells[-1][1] + MIN_FROST_S):
            self.thaw, self.next_check_s = Thaw.FORBIDDEN, spells[-1][1] + MIN_FROST_S
        else:
            self.thaw = Thaw.WEAKENED if warm_s >= WEAKENING_S else Thaw.NONE
            # The warm time changes by at most a second each second, so no limit is crossed sooner.
            to_a_limit_s = min(abs(warm_s - WEAKENING_S), DAY_S - warm_s) + _ROUNDING_S / 2
            self.next_check_s = time_s + max(to_a_limit_s, _MIN_RECHECK_S)
