"""The table of tests that tell cracks from false events. Cracks are always given oldest first.

A test asks two things. Are there more cracks than false events would give in the same time? And do they
vary as a lake's do? Each crack of a lake starts somewhere else. It crosses other ice, so its pitch differs;
it comes from another distance, so its tone has another length and loudness; and it keeps no rhythm.
A machine or an animal holds at least one of these steady.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from icemon.physics.growth import HOUR_S
from icemon.records import Event

BURST_S = 60.0
BURST_CRACKS = 4  # the most that one dog or bird is expected to cause in a row
FLURRY_S = 90.0
DENSE_FLURRY_CRACKS = 12
RECENT_S = HOUR_S
RECENT_OCCASIONS = 3
VARIETY_CRACKS = 24
MOST_CRACKS = 120  # that are kept at one pitch

RISK_OF_COINCIDENCE = 0.02

MIN_PITCH_SPREAD = 0.006  # of the logarithm, as are the next two
MIN_DURATION_SPREAD = 0.2
MIN_INTERVAL_SPREAD = 0.1
MIN_SNR_SPREAD_DB = 2.5
WIDE_SNR_SPREAD_DB = 4.0
MIN_DISTINCT_SOUNDS = 5


class ChanceTest(NamedTuple):
    """What it takes to believe one claim about the ice."""

    fewest: int
    risk: float  # the chance allowed that false events pass; small, as a winter has thousands of tries
    vary: Callable[[Sequence[Event]], bool]
    flurry_risk: float = 0.0  # allowed within FLURRY_S, since a short recording can hold nothing else
    least_span_s: float = 0.0
    counts_a_burst_once: bool = True

    def passed_by(self, cracks: Sequence[Event], false_per_s: float) -> Sequence[Event]:
        """Return the fewest latest cracks that pass, or none.

        What they prove lapses with the oldest of them, so a trickle of false events cannot keep it alive.
        """
        if len(cracks) < self.fewest:
            return ()
        now_s, occasions = cracks[-1].time_s, 0
        for count in range(1, len(cracks) + 1):
            span_s = now_s - cracks[-count].time_s
            if span_s > RECENT_S and occasions < RECENT_OCCASIONS:
                break  # one false event must not borrow the cracks of hours ago
            occasions += not (self.counts_a_burst_once and _repeats_a_call(cracks, len(cracks) - count))
            if count < self.fewest or (span_s < self.least_span_s and count < MOST_CRACKS):
                continue
            chance = _poisson_tail(max(occasions, math.ceil(count / BURST_CRACKS)) - 1, false_per_s * span_s)
            if chance <= self.risk or (span_s <= FLURRY_S and chance <= self.flurry_risk):
                # A handful can vary by luck, so the cracks just before them are judged too.
                latest = cracks[-max(count, VARIETY_CRACKS) :]
                around = [each for each in latest if now_s - each.time_s <= 2 * span_s + FLURRY_S]
                return cracks[-count:] if self.vary(around) else ()
        return ()


def _are_not_copies(cracks: Sequence[Event]) -> bool:
    """Return whether these are more than a few sounds played in a loop."""
    distinct: list[Event] = []
    for crack in cracks:
        if not any(_are_alike(crack, other, pitch=0.003, duration=0.1, snr_db=1) for other in distinct):
            distinct.append(crack)
            if len(distinct) == min(len(cracks), MIN_DISTINCT_SOUNDS):
                return True
    return False


def _vary_in_two_ways(cracks: Sequence[Event]) -> bool:
    """Return whether they differ in two of pitch, length and loudness."""
    return (
        _pitches_vary(cracks) + _durations_vary(cracks) + (_snr_spread_db(cracks) >= MIN_SNR_SPREAD_DB) >= 2
    )


def _come_from_many_places(cracks: Sequence[Event]) -> bool:
    """Return whether their length or loudness differs by more than one animal's calls do."""
    if not (_are_not_copies(cracks) and _beat_coincidence(cracks)):
        return False
    # A skater may stay at one distance, but no animal calls so often.
    is_dense = sum(cracks[-1].time_s - crack.time_s <= FLURRY_S for crack in cracks) >= DENSE_FLURRY_CRACKS
    return _durations_vary(cracks) or (
        _pitches_vary(cracks) and (is_dense or _snr_spread_db(cracks) >= WIDE_SNR_SPREAD_DB)
    )


def _vary_in_every_way(cracks: Sequence[Event]) -> bool:
    intervals_s = [later.time_s - earlier.time_s for earlier, later in pairwise(cracks)]
    return (
        _pitches_vary(cracks)
        and _durations_vary(cracks)
        and _snr_spread_db(cracks) >= MIN_SNR_SPREAD_DB
        and _log_spread(intervals_s) >= MIN_INTERVAL_SPREAD
        and _are_not_copies(cracks)
    )


# Bad news needs less proof than a thickness out of nothing, and good news needs the most.
PROVISIONAL = ChanceTest(3, 1e-2, _are_not_copies, counts_a_burst_once=False)
HINT = ChanceTest(3, 1e-4, _vary_in_two_ways)
FALL = ChanceTest(5, 1e-4, _vary_in_two_ways, flurry_risk=1.0)
# Where false events are common, so are the tries, and two bursts can meet.
FALL_AT_A_NOISY_SITE = FALL._replace(risk=1e-5, flurry_risk=1e-4)
THICKNESS = ChanceTest(6, 1e-6, _come_from_many_places, flurry_risk=1e-4)
GOOD_NEWS = ChanceTest(25, 1e-9, _vary_in_every_way, least_span_s=120.0, counts_a_burst_once=False)
GOOD_NEWS_IN_CHORUS = GOOD_NEWS._replace(fewest=12, risk=1e-3)


def _beat_coincidence(cracks: Sequence[Event]) -> bool:
    """Return whether they outnumber what the sound around them gives by chance, by the detector's measure."""
    expected = coincidences_per_s(cracks) * (cracks[-1].time_s - cracks[0].time_s)
    return _poisson_tail(len(cracks) - 1, expected) <= RISK_OF_COINCIDENCE


def coincidences_per_s(cracks: Sequence[Event]) -> float:
    return sum([each.chance_per_hour for each in cracks]) / len(cracks) / HOUR_S


def spread(values: Sequence[float]) -> float:
    """Return a standard deviation that the wildest quarter of the values cannot inflate."""
    middle = median(values)
    deviations = sorted([abs(value - middle) for value in values])
    return deviations[math.ceil(0.75 * len(values)) - 1] / 1.15


def _poisson_tail(count: int, expected: float) -> float:
    """Return a close upper bound on the probability of at least `count` events."""
    if count <= expected:
        return 1.0
    if expected == 0:
        return 0.0
    exactly = math.exp(count * math.log(expected) - expected - math.lgamma(count + 1))
    return min(1.0, exactly / (1 - expected / (count + 1)))


def _repeats_a_call(cracks: Sequence[Event], index: int) -> bool:
    """Return whether a like sound came just before this one, as in one animal's burst of calls."""
    crack = cracks[index]
    for earlier in (cracks[each] for each in range(index - 1, -1, -1)):
        if crack.time_s - earlier.time_s > BURST_S:
            return False
        if _are_alike(crack, earlier, pitch=0.13, duration=0.25, snr_db=5.5):
            return True
    return False


def _are_alike(one: Event, other: Event, *, pitch: float, duration: float, snr_db: float) -> bool:
    return (
        math.isclose(one.frequency_hz, other.frequency_hz, rel_tol=pitch)
        and math.isclose(one.tone_duration_s, other.tone_duration_s, rel_tol=duration)
        and abs(one.snr_db - other.snr_db) < snr_db
    )


def _pitches_vary(cracks: Sequence[Event]) -> bool:
    return _log_spread([crack.frequency_hz for crack in cracks]) >= MIN_PITCH_SPREAD


def _durations_vary(cracks: Sequence[Event]) -> bool:
    return _log_spread([crack.tone_duration_s for crack in cracks]) >= MIN_DURATION_SPREAD


def _snr_spread_db(cracks: Sequence[Event]) -> float:
    return spread([crack.snr_db for crack in cracks])


def _log_spread(values: Sequence[float]) -> float:
    return spread([math.log(value + 0.001) for value in values])
