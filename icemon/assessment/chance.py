"""Whether some cracks are more than false events would give. Each function takes them oldest first.

A test returns the fewest latest cracks that pass it, or none. What they prove lapses when the oldest of them
grows too old, so a trickle of false events cannot keep it alive.

Each crack of a lake starts somewhere else. It crosses other ice, so its pitch differs; it comes from another
distance, so its tone has another length and loudness; and it keeps no rhythm. A machine or an animal holds
at least one of these steady.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from statistics import fmean, median

from icemon.records import Event

AGREEMENT = 1.15
"""Cracks agree if their tones are within this factor of the middle one's."""

BURST_S = 60.0
BURST_CRACKS = 4  # the most that one dog or bird is expected to cause in a row
FLURRY_S = 90.0
DENSE_FLURRY_CRACKS = 12
COMPANY_OCCASIONS = 3
COMPANY_S = 3600.0
CONFIRMING_CRACKS = 25
CONFIRMING_CRACKS_IN_CHORUS = 12
CONFIRMING_SPAN_S = 120.0

# The chance allowed at each try. They are small because each test is tried thousands of times in a winter.
RISK_OF_BAD_NEWS = 1e-4
RISK_OF_A_NOISY_FALL = 1e-5  # where false events are common, so are the tries
RISK_OF_A_THICKNESS = 1e-6
RISK_OF_GOOD_NEWS = 1e-9
RISK_BESIDE_A_CHORUS = 1e-3
RISK_OF_A_PROVISIONAL_READING = 0.01
RISK_OF_COINCIDENCE = 0.02

MIN_PITCH_SPREAD = 0.006  # of the logarithm, as are the next two
MIN_DURATION_SPREAD = 0.2
MIN_INTERVAL_SPREAD = 0.1
MIN_SNR_SPREAD_DB = 2.5
WIDE_SNR_SPREAD_DB = 4.0
MIN_DISTINCT_SOUNDS = 5


def proof(cracks: Sequence[Event], false_per_s: float, *, fewest: int) -> Sequence[Event]:
    """The cracks that give a thickness out of nothing."""
    for run, risk in _risks(cracks, false_per_s, fewest):
        # A flurry is allowed more, since a short recording can hold nothing else.
        if risk <= (RISK_OF_BAD_NEWS if run[-1].time_s - run[0].time_s <= FLURRY_S else RISK_OF_A_THICKNESS):
            return run
    return ()


def bad_news(
    cracks: Sequence[Event], false_per_s: float, *, fewest: int, flurry: int, risk: float = RISK_OF_BAD_NEWS
) -> Sequence[Event]:
    """The cracks that tell of thinner ice. A `flurry` of them counts even if they sound alike."""
    unlikely = (run for run, its_risk in _risks(cracks, false_per_s, fewest) if its_risk <= risk)
    latest = [crack for crack in cracks if cracks[-1].time_s - crack.time_s <= FLURRY_S]
    return next(filter(_vary_somewhat, chain(unlikely, [latest] if len(latest) >= flurry else [])), ())


def _risks(
    cracks: Sequence[Event], false_per_s: float, fewest: int
) -> Iterator[tuple[Sequence[Event], float]]:
    """Ever longer runs of the latest cracks, each with the chance of false events on as many occasions."""
    occasions = 0
    for count in range(1, len(cracks) + 1):
        span_s = cracks[-1].time_s - cracks[-count].time_s
        if span_s > COMPANY_S and occasions < COMPANY_OCCASIONS:
            break  # a stray must not lean on the cracks of hours ago
        occasions += not _repeats_a_call(cracks, len(cracks) - count)
        after_the_first = max(occasions, count // BURST_CRACKS) - 1
        if count >= fewest:
            yield cracks[-count:], _tail(after_the_first, false_per_s * span_s)


def beats_coincidence(cracks: Sequence[Event], other_false_events: float) -> bool:
    """Whether they outnumber what the sound around them gives by chance, by the detector's own measure."""
    expected = _coincidences_per_s(cracks) * (cracks[-1].time_s - cracks[0].time_s) + other_false_events
    return _tail(len(cracks) - 1, expected) <= RISK_OF_COINCIDENCE


def confirmation(
    cracks: Sequence[Event], false_per_s: float, *, is_swarm: bool, is_in_chorus: bool
) -> Sequence[Event]:
    """The cracks that justify good news: too many even if every false event fell on this one pitch."""
    fewest = CONFIRMING_CRACKS_IN_CHORUS if is_in_chorus else CONFIRMING_CRACKS
    risk = RISK_BESIDE_A_CHORUS if is_in_chorus else RISK_OF_GOOD_NEWS
    if len(cracks) < fewest:
        return ()
    false_per_s += _coincidences_per_s(cracks[-fewest:])
    for count in range(fewest, len(cracks) + 1):
        span_s = cracks[-1].time_s - cracks[-count].time_s
        is_sustained = span_s >= CONFIRMING_SPAN_S or (is_swarm and count == len(cracks))
        if is_sustained and _tail(count - 1, false_per_s * span_s) <= risk:
            return cracks[-count:] if _vary_in_every_way(cracks[-count:]) else ()
    return ()


def suggest_ice(cracks: Sequence[Event], false_per_s: float, *, fewest: int) -> bool:
    """Return whether a few agreeing cracks are worth showing as a provisional reading."""
    return not _are_copies(cracks) and any(
        _tail(count - 1, false_per_s * (cracks[-1].time_s - cracks[-count].time_s))
        <= RISK_OF_A_PROVISIONAL_READING
        for count in range(fewest, len(cracks) + 1)
    )


def come_from_many_places(cracks: Sequence[Event]) -> bool:
    """Whether their length or loudness differs by more than one animal's calls do."""
    durations_vary = _durations_vary(cracks)
    if not (durations_vary or _pitches_vary(cracks)) or _are_copies(cracks):
        return False
    # A skater may stay at one distance, but no animal calls so often.
    is_dense = sum(cracks[-1].time_s - crack.time_s <= FLURRY_S for crack in cracks) >= DENSE_FLURRY_CRACKS
    return durations_vary or is_dense or _snr_spread_db(cracks) >= WIDE_SNR_SPREAD_DB


def _vary_somewhat(cracks: Sequence[Event]) -> bool:
    """Whether they differ in two of pitch, length and loudness. A handful can match in one by luck."""
    return (
        _pitches_vary(cracks) + _durations_vary(cracks) + (_snr_spread_db(cracks) >= MIN_SNR_SPREAD_DB) >= 2
    )


def spread(values: Sequence[float]) -> float:
    """A standard deviation that the wildest quarter of the values cannot inflate."""
    middle = median(values)
    deviations = sorted([abs(value - middle) for value in values])
    return deviations[math.ceil(0.75 * len(values)) - 1] / 1.15


def _tail(count: int, expected: float) -> float:
    """A close upper bound on the Poisson probability of at least `count`."""
    if count <= expected:
        return 1.0
    if expected == 0:
        return 0.0
    exactly = math.exp(count * math.log(expected) - expected - math.lgamma(count + 1))
    return exactly / (1 - expected / (count + 1))


def _coincidences_per_s(cracks: Sequence[Event]) -> float:
    return fmean([crack.chance_per_hour for crack in cracks]) / 3600


def _repeats_a_call(cracks: Sequence[Event], index: int) -> bool:
    """One animal's burst is one occasion: its calls come close together, and sound alike."""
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


def _are_copies(cracks: Sequence[Event]) -> bool:
    """Whether these are a few sounds, played in a loop."""
    distinct: list[Event] = []
    for crack in cracks:
        if not any(_are_alike(crack, other, pitch=0.003, duration=0.1, snr_db=1) for other in distinct):
            distinct.append(crack)
            if len(distinct) == min(len(cracks), MIN_DISTINCT_SOUNDS):
                return False
    return True


def _vary_in_every_way(cracks: Sequence[Event]) -> bool:
    intervals_s = [later.time_s - earlier.time_s for earlier, later in pairwise(cracks)]
    return (
        _pitches_vary(cracks)
        and _durations_vary(cracks)
        and _snr_spread_db(cracks) >= MIN_SNR_SPREAD_DB
        and _log_spread(intervals_s) >= MIN_INTERVAL_SPREAD
        and not _are_copies(cracks)
    )


def _pitches_vary(cracks: Sequence[Event]) -> bool:
    return _log_spread([crack.frequency_hz for crack in cracks]) >= MIN_PITCH_SPREAD


def _durations_vary(cracks: Sequence[Event]) -> bool:
    return _log_spread([crack.tone_duration_s for crack in cracks]) >= MIN_DURATION_SPREAD


def _snr_spread_db(cracks: Sequence[Event]) -> float:
    return spread([crack.snr_db for crack in cracks])


def _log_spread(values: Sequence[float]) -> float:
    return spread([math.log(value + 0.001) for value in values])
