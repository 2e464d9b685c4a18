"""Which tones are cracks: by their own scores, and by the minute of sound before them."""

import math
from collections import deque
from dataclasses import replace
from itertools import takewhile
from statistics import fmean, median

import numpy as np

from icemon.detection import reasons
from icemon.detection.scoring import ScoredTone
from icemon.detection.stretch import BAND_PROMINENCE_DB
from icemon.records import Detection

LOWEST_TONE_HZ = 45.0

# The log odds that a tone needs. They were chosen on sound that was left out of the fit.
_ALONE = 3.5
_IN_COMPANY = 2.0
_IN_A_CHORUS = -0.5
_DRONE_AND_CHORUS_CORRELATIONS = (0.25, 0.6)
_SUPPORT_FROM = 0.5  # each earlier tone lends a share of its log odds above this
_SUPPORT_SHARE = 0.4
_MOST_SUPPORT_FROM_ONE = 1.5
_CERTAIN = 6.0  # no drone gives this
_SOFTNESS = 0.25  # near misses count in part, so that a minute can tell a rate of a few an hour
_LEAST_BY_CHANCE_IN_A_BAND = 1 / 3  # a stretch is too short to show that a band never fades like a crack

_MEMORY_CYCLES = 18_000  # a low tone ends less often, so it needs longer to gather company
_SHORTEST_MEMORY_S, _LONGEST_MEMORY_S = 60.0, 240.0
_SHORTEST_STRETCH_S = 20.0  # a rate from less would be mostly luck
_SAME_ICE = 1.15  # in pitch, as are the next two
_SAME_NOTE = 1.012
_SAME_CRACK = 1.05
_RANGE_SLACK = 1.03
_ECHO_S = 0.6


class Acceptance:
    """Takes tones in the order of their ends."""

    def __init__(self) -> None:
        self._recent: deque[ScoredTone] = deque()  # one for each sound
        self._last_crack: tuple[Detection, float] | None = None  # with its tone's RMS
        self._last_refusal_s = -math.inf

    def decide(self, tone: ScoredTone) -> Detection | None:
        """A crack, a refusal, or nothing worth telling."""
        while self._recent and self._recent[0].offset_s < tone.offset_s - _LONGEST_MEMORY_S:
            self._recent.popleft()
        detection = self._detection(tone)
        self._remember(tone)
        if detection.accepted:
            self._last_crack = detection, tone.tone_rms
        elif detection.offset_s < self._last_refusal_s + 1:
            return None  # one refusal a second tells the story
        else:
            self._last_refusal_s = detection.offset_s
        return detection

    def _detection(self, tone: ScoredTone) -> Detection:
        measured = tone.measurement
        detection = Detection(
            offset_s=tone.offset_s,
            frequency_hz=measured.frequency_hz,
            frequency_sd_hz=measured.frequency_sd_hz,
            tone_duration_s=measured.cycles / measured.frequency_hz,
            snr_db=measured.snr_db,
            score=0.5 + 0.5 * math.tanh(tone.log_odds / 2),
        )
        if tone.log_odds <= _IN_A_CHORUS and not tone.is_steady_source:
            return replace(detection, reason=tone.flaw)
        low_hz, high_hz = tone.pitch_hz / _SAME_ICE, tone.pitch_hz * _SAME_ICE
        memory_s = max(min(_MEMORY_CYCLES / tone.pitch_hz, _LONGEST_MEMORY_S), _SHORTEST_MEMORY_S)
        remembered = takewhile(lambda each: each.offset_s >= tone.offset_s - memory_s, reversed(self._recent))
        earlier = [x for x in remembered if low_hz < x.pitch_hz < high_hz and not _are_one_sound(x, tone)]
        support = _support(tone, earlier)
        needed = _log_odds_needed(tone, tone.correlation, support)
        if tone.log_odds <= needed:
            # Beside real cracks at its pitch, it may be the lake's chorus under other sound.
            if tone.is_steady_source and all(each.log_odds <= _ALONE for each in earlier):
                source_hz = median(each.pitch_hz for each in (*earlier, tone))
                return replace(detection, reason=reasons.steady_source(source_hz), steady_source_hz=source_hz)
            return replace(detection, reason=tone.flaw)
        if measured.frequency_hz < LOWEST_TONE_HZ / _RANGE_SLACK:
            return replace(detection, reason=reasons.TOO_LOW)
        if self._repeats_last_crack(detection, tone.tone_rms):
            return replace(detection, reason=reasons.SAME_CRACK)
        stretch_s = min(max(tone.offset_s, _SHORTEST_STRETCH_S), memory_s)
        by_chance = _by_chance(tone, earlier, support, needed)
        return replace(detection, chance_per_hour=3600 * by_chance / stretch_s)

    def _remember(self, tone: ScoredTone) -> None:
        if self._recent and _are_one_sound(self._recent[-1], tone):
            tone = max(self._recent.pop(), tone, key=lambda each: each.log_odds)
        self._recent.append(tone)

    def _repeats_last_crack(self, detection: Detection, tone_rms: float) -> bool:
        if self._last_crack is None:
            return False
        last, last_rms = self._last_crack
        gap_s = detection.offset_s - last.offset_s
        same_pitch = _are_within(detection.frequency_hz, last.frequency_hz, _SAME_CRACK)
        same_tone = gap_s < detection.tone_duration_s + 4 / detection.frequency_hz
        return same_tone or (same_pitch and gap_s < _ECHO_S and tone_rms < 0.5 * last_rms)


def _log_odds_needed(tone: ScoredTone, correlation: float, support: float) -> float:
    """Less where other cracks have just come from the same ice, and least where a lake sings."""
    if tone.measurement.snr_db < reasons.FAINT_SNR_DB:
        return _ALONE  # a gale's howl is a broad band, whose fades keep each other company
    least = _IN_COMPANY
    if tone.prominence_db > BAND_PROMINENCE_DB:
        least = float(np.interp(correlation, _DRONE_AND_CHORUS_CORRELATIONS, (_ALONE, _IN_A_CHORUS)))
    return max(_ALONE - support, least)


def _support(tone: ScoredTone, earlier: list[ScoredTone]) -> float:
    """Each crack crosses other ice, but a song comes back to the very same note."""
    return sum(
        min(_SUPPORT_SHARE * (each.log_odds - _SUPPORT_FROM), _MOST_SUPPORT_FROM_ONE)
        for each in earlier
        if each.log_odds > _SUPPORT_FROM
        and each.measurement.snr_db >= reasons.FAINT_SNR_DB
        and not _are_within(each.measurement.frequency_hz, tone.measurement.frequency_hz, _SAME_NOTE)
    )


def _by_chance(crack: ScoredTone, earlier: list[ScoredTone], support: float, needed: float) -> float:
    """How many of the earlier tones would pass if the stretch held no ice.

    The near misses tell. In a band that never stops, so does a time slide, as in the search for gravitational
    waves: each tone is judged again with the crackle of other moments, which cannot belong to it.
    """
    near_misses = sum(_share_passed(each.log_odds - needed) for each in earlier if each.log_odds <= needed)
    if crack.prominence_db <= BAND_PROMINENCE_DB:
        return near_misses
    needs = [_log_odds_needed(crack, correlation, support) for correlation in crack.slid_correlations]
    doubtful = [each.log_odds for each in earlier if each.log_odds < _CERTAIN]
    in_slides = fmean(sum(_share_passed(log_odds - need) for log_odds in doubtful) for need in needs)
    return _LEAST_BY_CHANCE_IN_A_BAND + max(near_misses, in_slides)


def _share_passed(margin: float) -> float:
    return 0.5 + 0.5 * math.tanh(margin / (2 * _SOFTNESS))


def _are_one_sound(earlier: ScoredTone, later: ScoredTone) -> bool:
    is_close = (later.offset_s - earlier.offset_s) * later.pitch_hz < 12
    return is_close and _are_within(earlier.pitch_hz, later.pitch_hz, _SAME_ICE)


def _are_within(one: float, other: float, factor: float) -> bool:
    return 1 / factor < one / other < factor
