"""The cracks from one thickness of ice, followed as it changes."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

from icemon.assessment.chance import MAX_REMEMBERED_CRACKS, MIN_CRACKS, confirmation, proof_of_ice
from icemon.assessment.cracks import Crack, middle_pitch, spread
from icemon.assessment.interval import combine
from icemon.assessment.site import Site

CURRENT_CRACKS = 24
CURRENT_SPAN_S = 3 * 3600.0
MIN_THINNING_STEP = 0.06
_RECONFIRM_S = 30.0  # confirming is costly, and a busy lake would ask for it several times a second
_TIME_S = attrgetter("time_s")


class Population:
    def __init__(self, cracks: Sequence[Crack], proof: Sequence[Crack]) -> None:
        self.cracks = list(cracks[-MAX_REMEMBERED_CRACKS:])
        self.proven_from_s = proof[0].time_s  # the population lapses when this is too long ago
        self.confirmed_by = confirmation(self.cracks)
        self.pitch = middle_pitch(self.current())

    def add(self, crack: Crack, stray_times_s: Sequence[float]) -> None:
        self.cracks.append(crack)
        del self.cracks[:-MAX_REMEMBERED_CRACKS]
        if proof := proof_of_ice(self.cracks, stray_times_s):
            self.proven_from_s = max(self.proven_from_s, proof[0].time_s)
        if not self.confirmed_by or crack.time_s >= self.confirmed_by[-1].time_s + _RECONFIRM_S:
            self.confirmed_by = confirmation(self.cracks) or self.confirmed_by
        if self._has_thinned():
            del self.cracks[:-MIN_CRACKS]
        self.pitch = middle_pitch(self.current())

    def forget_until(self, time_s: float) -> None:
        del self.cracks[: bisect_right(self.cracks, time_s, key=_TIME_S)]
        if self.confirmed_by and self.confirmed_by[0].time_s <= time_s:
            self.confirmed_by = ()

    def current(self) -> list[Crack]:
        """The cracks that give the thickness now: the latest few hours' worth, and at least its proof."""
        latest = self.cracks[-CURRENT_CRACKS:]
        since_s = min(self.proven_from_s, max(latest[0].time_s, latest[-1].time_s - CURRENT_SPAN_S))
        return self.cracks[bisect_left(self.cracks, since_s, key=_TIME_S) :]

    def confirmed_low_m(self, site: Site) -> float:
        """The lower bound of the cracks that confirmed it, of which there must be some."""
        return _low_m(tuple(self.confirmed_by), site)

    @property
    def last_heard_s(self) -> float:
        """The newest crack or two may be strays, so this is the time of the third."""
        return self.cracks[-3:][0].time_s

    def _has_thinned(self) -> bool:
        """Whether the last few cracks are thinner than scatter explains, which the median is slow to see."""
        before, latest = self.cracks[-CURRENT_CRACKS:-MIN_CRACKS], self.cracks[-MIN_CRACKS:]
        if len(before) < 2 * MIN_CRACKS:
            return False
        step = middle_pitch(latest) - middle_pitch(before)
        return step > max(MIN_THINNING_STEP, 3 * spread([crack.pitch for crack in before]))


@lru_cache(maxsize=8)
def _low_m(cracks: tuple[Crack, ...], site: Site) -> float:
    return combine(cracks, site).low_m
