"""Whether cracks that agree are more than false events would give.

Each test takes agreeing cracks, oldest first, and returns the few latest ones that
pass it, or none. What they prove lapses when the oldest of them grows too old, so a trickle of
false events cannot keep it alive.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence

from icemon.assessment.cracks import Crack
from icemon.assessment.variety import come_from_many_places, is_mechanical, is_varied_in_every_way

MAX_REMEMBERED_CRACKS = 200

# The worst that the detector is expected to let through.
FALSE_EVENTS_PER_S = 10 / 3600
FALSE_BURST_S = 120.0  # one dog or bird can cause up to four within this
FALSE_SHARE_AT_ONE_PITCH = 0.15  # twice what an even spread over the detector's range gives

MIN_CRACKS = 5
FLURRY_CRACKS = 6
DENSE_FLURRY_CRACKS = 12
FLURRY_S = 90.0
LONG_FLURRY_CRACKS = 10
LONG_FLURRY_S = 600.0
MIN_CONFIRMING_CRACKS = 25
MIN_CONFIRMING_SPAN_S = 120.0

# As -ln(probability). They are strict because each test is tried thousands of times in a winter.
_SURPRISE_FOR_A_THICKNESS = 14.0
_SURPRISE_TO_CONFIRM = 20.0


def proof_of_ice(cracks: Sequence[Crack], stray_times_s: Sequence[float]) -> Sequence[Crack]:
    """The cracks that justify a thickness. `stray_times_s` are those of events that agreed with nothing."""
    return _flurry(cracks, len(stray_times_s)) or _persistence(cracks, stray_times_s)


def confirmation(cracks: Sequence[Crack]) -> Sequence[Crack]:
    """The cracks that justify good news: too many even if every false event fell on this one pitch."""
    for count in range(MIN_CONFIRMING_CRACKS, len(cracks) + 1):
        span_s = cracks[-1].time_s - cracks[-count].time_s
        sustained = span_s >= MIN_CONFIRMING_SPAN_S or count == MAX_REMEMBERED_CRACKS
        if sustained and _poisson_surprise(count, FALSE_EVENTS_PER_S * span_s) >= _SURPRISE_TO_CONFIRM:
            return cracks[-count:] if is_varied_in_every_way(cracks[-count:]) else ()
    return ()


def _flurry(cracks: Sequence[Crack], stray_count: int) -> Sequence[Crack]:
    """More cracks in a short time than a burst of false events holds."""
    latest = _latest(cracks, DENSE_FLURRY_CRACKS, FLURRY_S)
    if len(latest) == DENSE_FLURRY_CRACKS and not is_mechanical(latest):
        return latest  # these need no variety, since a skater may stay at one distance
    # Where false events are common two bursts sometimes meet, so each few strays raise the bar.
    fewest = min(FLURRY_CRACKS + stray_count // 4, LONG_FLURRY_CRACKS)
    if len(latest) >= fewest and come_from_many_places(latest):
        return latest
    latest = _latest(cracks, LONG_FLURRY_CRACKS, LONG_FLURRY_S)
    return latest if len(latest) == LONG_FLURRY_CRACKS and come_from_many_places(latest) else ()


def _latest(cracks: Sequence[Crack], most: int, within_s: float) -> list[Crack]:
    return [crack for crack in cracks[-most:] if cracks[-1].time_s - crack.time_s <= within_s]


def _persistence(cracks: Sequence[Crack], stray_times_s: Sequence[float]) -> Sequence[Crack]:
    """One pitch that returns on more occasions than its share of all that was heard. A burst counts once."""
    occasions, occasion_s = 0, math.inf
    for count, crack in enumerate(reversed(cracks), start=1):
        if occasion_s - crack.time_s < FALSE_BURST_S:
            continue
        occasions, occasion_s = occasions + 1, crack.time_s
        strays = len(stray_times_s) - bisect_left(stray_times_s, crack.time_s)
        if _binomial_surprise(occasions, strays, FALSE_SHARE_AT_ONE_PITCH) >= _SURPRISE_FOR_A_THICKNESS:
            latest = cracks[-count:]
            return latest if come_from_many_places(latest) else ()
    return ()


def _poisson_surprise(count: int, expected: float) -> float:
    """Chernoff's bound on -ln P(at least `count`)."""
    if count <= expected:
        return 0.0
    return count * math.log(count / expected) - count + expected if expected else math.inf


def _binomial_surprise(hits: int, misses: int, chance: float) -> float:
    """Chernoff's bound on -ln P(at least `hits`)."""
    share = hits / (hits + misses)
    if share <= chance:
        return 0.0
    return hits * math.log(share / chance) + (misses * math.log((1 - share) / (1 - chance)) if misses else 0)
