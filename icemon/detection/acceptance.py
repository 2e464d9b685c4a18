"""Decides which tones are single cracks, and which rejections to report."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.detection import reasons
from icemon.detection.band_history import BAND_PROMINENCE_DB
from icemon.detection.inspection import Inspection
from icemon.detection.measurement import measure
from icemon.detection.network import probability
from icemon.detection.texture import HALF_WIDTH, ScoredTones
from icemon.records import Detection

LOWEST_TONE_HZ = 45.0
MEMORY_S = 60.0

# The log odds that a crack needs. They were chosen on sound that was left out of the fit.
_LOG_ODDS = 2.0
_LOG_ODDS_IN_A_BAND = 3.5  # a band of noise fades all the time, and some fades look like a crack
_NEAR_MISS_LOG_ODDS = -2.0

_SOFTNESS = 0.25  # near misses count in part, so that a minute can tell a rate of a few an hour
_LEAST_BY_CHANCE_IN_A_DRONE = 1 / 3  # a minute is too short to show that it never fades like a crack
_SHORTEST_MEMORY_S = 20.0  # a rate from less would be mostly luck

_REJECTION_GAP_S = 1.0
_STEADY_SOURCE_TURN_S = 5  # a drone fades all the time, so only two seconds in this many are reported
_SAME_CRACK = 1.05  # in pitch, as is the next
_RANGE_SLACK = 1.03
_SAME_SOUND_CYCLES = 12
_ECHO_S = 0.6


class MeasuredTone(NamedTuple):
    """A detection as its own sound gives it, before it is compared with those that came before."""

    detection: Detection
    tone_rms: float
    is_in_a_band: bool
    is_steady_source: bool


class Acceptance:
    """Judges tones in two steps, since inspection moves their ends and so can change their order."""

    def __init__(self) -> None:
        self._last_rejection_s = -math.inf
        self._last_crack: MeasuredTone | None = None
        self._ice: list[Detection] = []  # the cracks and choruses of the last minute

    def select(self, inspection: Inspection, log_odds: NDArray[np.float32]) -> list[MeasuredTone]:
        """Measure the cracks among some inspected tones, and at most one rejection a second."""
        excerpts, close_ups, histories, _ = inspection
        is_in_a_band = histories.prominence_db > BAND_PROMINENCE_DB
        is_crack = log_odds > np.where(is_in_a_band, _LOG_ODDS_IN_A_BAND, _LOG_ODDS)
        is_steady = histories.are_steady_sources()
        is_reportable = (log_odds > _NEAR_MISS_LOG_ODDS) | close_ups.are_prominent()
        is_reportable |= is_steady & (excerpts.offsets_s % _STEADY_SOURCE_TURN_S < 2)
        is_reported = is_crack.copy()
        for row in np.flatnonzero(is_reportable & ~is_crack).tolist():
            if excerpts.offsets_s[row] >= self._last_rejection_s + _REJECTION_GAP_S:
                self._last_rejection_s, is_reported[row] = excerpts.offsets_s[row], True
        if not len(rows := np.flatnonzero(is_reported)):
            return []
        measurements = measure(excerpts[rows], close_ups[rows])
        flaws = reasons.why_not_ice(close_ups[rows], measurements)
        return [
            MeasuredTone(
                Detection(
                    offset_s=max(float(excerpts.offsets_s[row]), 0.0),
                    frequency_hz=measured.frequency_hz,
                    frequency_sd_hz=measured.frequency_sd_hz,
                    tone_duration_s=measured.cycles / measured.frequency_hz,
                    snr_db=measured.snr_db,
                    score=probability(float(log_odds[row])),
                    reason=None if is_crack[row] else flaw,
                ),
                float(close_ups.tone_rms[row]),
                bool(is_in_a_band[row]),
                bool(is_steady[row]),
            )
            for row, measured, flaw in zip(rows.tolist(), measurements, flaws, strict=True)
        ]

    def decide(self, tone: MeasuredTone, recent: ScoredTones) -> Detection:
        """Return the detection of a selected tone. Give them in the order of their ends."""
        detection = tone.detection
        now_s, tone_hz = detection.offset_s, detection.frequency_hz
        if not detection.accepted:
            # At the pitch of cracks or a chorus, it may be the lake itself under other sound.
            if not tone.is_steady_source or self._ice_near(detection):
                return detection
            earlier = recent.between(now_s - MEMORY_S, now_s)
            source_hz = float(np.median([tone_hz, *earlier.pitches_hz[earlier.are_near(tone_hz)]]))
            return replace(detection, reason=reasons.steady_source(source_hz), steady_source_hz=source_hz)
        if tone_hz < LOWEST_TONE_HZ / _RANGE_SLACK:
            return replace(detection, reason=reasons.TOO_LOW)
        if self._repeats_last_crack(tone):
            return replace(detection, reason=reasons.SAME_CRACK)
        self._last_crack = tone
        self.note_ice(detection)
        return replace(detection, chance_per_hour=self._chance_per_hour(tone, recent))

    def note_ice(self, detection: Detection) -> None:
        """Remember a crack or a chorus, which explains a band at its pitch."""
        self._ice = [each for each in self._ice if each.offset_s > detection.offset_s - MEMORY_S]
        self._ice.append(detection)

    def _ice_near(self, detection: Detection) -> list[Detection]:
        return [
            each
            for each in self._ice
            if each.offset_s > detection.offset_s - MEMORY_S
            and _are_within(each.frequency_hz, detection.frequency_hz, HALF_WIDTH)
        ]

    def _chance_per_hour(self, crack: MeasuredTone, recent: ScoredTones) -> float:
        """Estimate, from the near misses at its pitch, how often this sound would give a false crack."""
        now_s, tone_hz = crack.detection.offset_s, crack.detection.frequency_hz
        earlier = recent.between(now_s - MEMORY_S, now_s - _SAME_SOUND_CYCLES / tone_hz)
        needed = _LOG_ODDS_IN_A_BAND if crack.is_in_a_band else _LOG_ODDS
        margins = earlier.log_odds[earlier.are_near(tone_hz) & (earlier.log_odds <= needed)] - needed
        count = float(np.sum(0.5 + 0.5 * np.tanh(margins / (2 * _SOFTNESS))))
        if crack.is_in_a_band and not any(each.is_chorus for each in self._ice_near(crack.detection)):
            count += _LEAST_BY_CHANCE_IN_A_DRONE
        return 3600 * count / min(max(now_s, _SHORTEST_MEMORY_S), MEMORY_S)

    def _repeats_last_crack(self, tone: MeasuredTone) -> bool:
        if self._last_crack is None:
            return False
        detection, last = tone.detection, self._last_crack.detection
        gap_s = detection.offset_s - last.offset_s
        same_pitch = _are_within(detection.frequency_hz, last.frequency_hz, _SAME_CRACK)
        same_tone = gap_s < detection.tone_duration_s + 4 / detection.frequency_hz
        is_fainter = tone.tone_rms < 0.5 * self._last_crack.tone_rms
        return same_tone or (same_pitch and gap_s < _ECHO_S and is_fainter)


def _are_within(one: float, other: float, factor: float) -> bool:
    return 1 / factor < one / other < factor
