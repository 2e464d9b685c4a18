"""Tells a lake from one source that repeats itself.

Each crack starts somewhere else. It crosses other ice, so its pitch differs; it comes from another
distance, so its tone has another length and loudness; and it keeps no rhythm. A machine or an
animal holds at least one of these steady.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from icemon.assessment.cracks import Crack, spread

MIN_PITCH_SPREAD = 0.006
MIN_DURATION_SPREAD = 0.2  # of the logarithm, as is the next
MIN_INTERVAL_SPREAD = 0.1
MIN_SNR_SPREAD_DB = 2.5
WIDE_SNR_SPREAD_DB = 4.0
MIN_DISTINCT_SOUNDS = 5


def is_one_note(cracks: Sequence[Crack]) -> bool:
    return not (_pitch_varies(cracks) or _duration_varies(cracks))


def is_mechanical(cracks: Sequence[Crack]) -> bool:
    """Whether these are one note over and over, or copies of a few sounds."""
    return is_one_note(cracks) or _are_copies(cracks)


def is_varied(cracks: Sequence[Crack]) -> bool:
    """Whether they differ in two of pitch, length and loudness. A handful can match in one by luck."""
    return _pitch_varies(cracks) + _duration_varies(cracks) + _loudness_varies(cracks) >= 2


def come_from_many_places(cracks: Sequence[Crack]) -> bool:
    """Whether their length or loudness differs by more than one animal's calls do."""
    near_and_far = _duration_varies(cracks) or _loudness_varies(cracks, WIDE_SNR_SPREAD_DB)
    return near_and_far and not is_mechanical(cracks)


def is_varied_in_every_way(cracks: Sequence[Crack]) -> bool:
    tests = (_pitch_varies, _duration_varies, _loudness_varies, _timing_varies)
    return all(varies(cracks) for varies in tests) and not _are_copies(cracks)


def _pitch_varies(cracks: Sequence[Crack]) -> bool:
    return spread([crack.pitch for crack in cracks]) >= MIN_PITCH_SPREAD


def _duration_varies(cracks: Sequence[Crack]) -> bool:
    return spread([_log_time(crack.duration_s) for crack in cracks]) >= MIN_DURATION_SPREAD


def _loudness_varies(cracks: Sequence[Crack], by_db: float = MIN_SNR_SPREAD_DB) -> bool:
    return spread([crack.snr_db for crack in cracks]) >= by_db


def _timing_varies(cracks: Sequence[Crack]) -> bool:
    intervals = [_log_time(later.time_s - earlier.time_s) for earlier, later in pairwise(cracks)]
    return spread(intervals) >= MIN_INTERVAL_SPREAD


def _are_copies(cracks: Sequence[Crack]) -> bool:
    distinct: list[Crack] = []
    for crack in cracks:
        if not any(_are_twins(crack, other) for other in distinct):
            distinct.append(crack)
            if len(distinct) == min(len(cracks), MIN_DISTINCT_SOUNDS):
                return False
    return True


def _are_twins(one: Crack, other: Crack) -> bool:
    return (
        abs(one.pitch - other.pitch) < 0.003
        and math.isclose(one.duration_s, other.duration_s, rel_tol=0.1)
        and abs(one.snr_db - other.snr_db) < 1
    )


def _log_time(seconds: float) -> float:
    return math.log(max(seconds, 0.001))
