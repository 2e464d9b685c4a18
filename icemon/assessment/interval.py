"""The thickness that a set of agreeing cracks gives, with its interval."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import median

from icemon.assessment.cracks import Crack
from icemon.assessment.site import Site, Thickness

RISK_ON_EACH_SIDE = 0.035  # five cracks can just meet this: all fall on one side once in 32 times


def combine(cracks: Sequence[Crack], site: Site) -> Thickness:
    """The median, and a confidence interval for it that assumes nothing about the scatter's shape.

    The ends are taken from each crack's own extremes of stiffness, temperature and wind,
    so more cracks narrow only the part that scatter causes.
    """
    readings = [crack.thickness(site) for crack in cracks]
    outside = _readings_outside(len(readings))
    return Thickness(
        best_m=median(reading.best_m for reading in readings),
        low_m=sorted(reading.low_m for reading in readings)[outside],
        high_m=sorted(reading.high_m for reading in readings)[-1 - outside],
    )


@cache
def _readings_outside(count: int) -> int:
    """How many readings the sign test leaves beyond each end of the interval."""
    outside, ways = 0, 1
    while (ways := ways + math.comb(count, outside + 1)) <= RISK_ON_EACH_SIDE * 2**count:
        outside += 1
    return outside
