"""The streaming detector: sound in, cracks and their tones out."""

import bisect
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import soxr

from icemon.detection import reasons
from icemon.detection.candidates import ANALYSIS_RATE_HZ, CandidateFinder, Candidates
from icemon.detection.excerpts import (
    CYCLES_AFTER,
    CYCLES_BEFORE,
    SAMPLES_PER_CYCLE,
    SEARCH_CYCLES,
    excerpts_at_tone_ends,
)
from icemon.detection.features import describe
from icemon.detection.multitaper import Tone, measure_tone
from icemon.detection.network import MODEL_FOLDER, Network
from icemon.records import Detection, Samples

TONE_RANGE_HZ = (45.0, 2000.0)
SCREEN_SCORE = 0.05
ACCEPT_SCORE = 0.9

_RANGE_SLACK = 1.03
_LOWEST_CANDIDATE_HZ = 42.0
_LONGEST_CYCLE_S = 1 / _LOWEST_CANDIDATE_HZ
_WAIT_S = (CYCLES_AFTER + SEARCH_CYCLES) * _LONGEST_CYCLE_S
_SHIFT_S = 1.1 * SEARCH_CYCLES * _LONGEST_CYCLE_S
_HISTORY_S = _WAIT_S + 1.2 * (CYCLES_BEFORE + SEARCH_CYCLES) * _LONGEST_CYCLE_S
_LONGEST_STEP_S = 20  # bounds the working memory, whatever the size of a block
_BATCH = 256
_WINDOW_CYCLES = (8, 12, 16, 24, 32)
_REPORT_SCORE = 0.1  # a refusal below this is not worth a line, unless the tone is plain to hear
_REPORT_SNR_DB = 25
_ECHO_S = 0.6


@dataclass(frozen=True)
class Model:
    screen: Network  # discards most candidates from their sketches, to save time
    classifier: Network

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Network.load(folder / "screen.npz"), Network.load(folder / "classifier.npz"))

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.screen.save(folder / "screen.npz")
        self.classifier.save(folder / "classifier.npz")


@cache
def shipped_model() -> Model:
    return Model.load(MODEL_FOLDER)


def worth_a_look(candidates: Candidates, screen: Network) -> Candidates:
    candidates = candidates[candidates.frequencies_hz >= _LOWEST_CANDIDATE_HZ]
    return candidates[screen.scores(candidates.sketches) > SCREEN_SCORE]


class Detector:
    """Finds cracks in one unbroken stretch of sound. Start a new one after a gap.

    Detections come in order, about a second after their air waves, whatever the size of the blocks.
    """

    def __init__(self, sample_rate_hz: float, *, model: Model | None = None) -> None:
        self._model = model or shipped_model()
        self._step = round(_LONGEST_STEP_S * sample_rate_hz)
        self._resampler = soxr.ResampleStream(sample_rate_hz, ANALYSIS_RATE_HZ, 1, dtype="float32")
        self._finder = CandidateFinder()
        self._sound: Samples = np.zeros(0, np.float32)
        self._samples_heard = 0
        self._waiting = Candidates.join([])
        self._judged: list[tuple[Detection, float]] = []  # each with its tone's RMS
        self._last_accepted: tuple[Detection, float] | None = None
        self._last_rejected_s = -math.inf

    @property
    def settled_s(self) -> float:
        """No later detection will have an offset below this."""
        return max(self._heard_s - _WAIT_S - _SHIFT_S, 0.0)

    def feed(self, samples: Samples) -> list[Detection]:
        """Take the next block of mono samples, and return the detections that it completes."""
        samples = np.ascontiguousarray(samples, np.float32)
        for start in range(0, len(samples), self._step):
            self._hear(self._resampler.resample_chunk(samples[start : start + self._step]))
            self._judge_until(self._heard_s - _WAIT_S)
        return self._release_until(self.settled_s)

    def flush(self) -> list[Detection]:
        """The sound is over: return the detections still pending."""
        self._hear(self._resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        self._enqueue(self._finder.feed(np.zeros(ANALYSIS_RATE_HZ, np.float32)))
        # The end of a recording cuts any tone short, just as an air wave would.
        cycles_left = (self._heard_s - self._waiting.offsets_s) * self._waiting.frequencies_hz
        self._waiting = self._waiting[cycles_left > CYCLES_AFTER]
        self._judge_until(math.inf)
        return self._release_until(math.inf)

    @property
    def _heard_s(self) -> float:
        return self._samples_heard / ANALYSIS_RATE_HZ

    def _hear(self, samples: Samples) -> None:
        self._sound = np.concatenate([self._sound[-round(_HISTORY_S * ANALYSIS_RATE_HZ) :], samples])
        self._samples_heard += len(samples)
        self._enqueue(self._finder.feed(samples))

    def _enqueue(self, found: Candidates) -> None:
        if found:
            self._waiting = Candidates.join([self._waiting, worth_a_look(found, self._model.screen)])

    def _judge_until(self, offset_s: float) -> None:
        due = self._waiting.offsets_s <= offset_s
        if not due.any():
            return
        candidates, self._waiting = self._waiting[due], self._waiting[~due]
        for start in range(0, len(candidates), _BATCH):
            self._judge(candidates[start : start + _BATCH])
        self._judged.sort(key=lambda judged: (judged[0].offset_s, -judged[0].score))

    def _judge(self, candidates: Candidates) -> None:
        excerpts = excerpts_at_tone_ends(self._sound, self._samples_heard - len(self._sound), candidates)
        features, cues = describe(excerpts)
        scores = self._model.classifier.scores(features)
        notable = np.flatnonzero((scores > _REPORT_SCORE) | (cues.snr_db > _REPORT_SNR_DB))
        for row, waveform in zip(notable.tolist(), excerpts.waveforms()[notable], strict=True):
            tone = _tone_before_end(waveform, float(excerpts.cycle_rates_hz[row]), int(cues.tone_cycles[row]))
            reason = None
            if scores[row] < ACCEPT_SCORE:
                reason = reasons.why_not_ice(cues, row)
            elif not TONE_RANGE_HZ[0] / _RANGE_SLACK <= tone.frequency_hz <= TONE_RANGE_HZ[1] * _RANGE_SLACK:
                reason = reasons.OUT_OF_RANGE
            detection = Detection(
                offset_s=max(float(excerpts.offsets_s[row]), 0.0),
                frequency_hz=tone.frequency_hz,
                frequency_sd_hz=tone.sd_hz,
                tone_duration_s=float(cues.tone_cycles[row]) / tone.frequency_hz,
                snr_db=float(cues.snr_db[row]),
                score=float(scores[row]),
                reason=reason,
            )
            self._judged.append((detection, float(cues.tone_rms[row])))

    def _release_until(self, offset_s: float) -> list[Detection]:
        count = bisect.bisect_left(self._judged, offset_s, key=lambda judged: judged[0].offset_s)
        ready, self._judged = self._judged[:count], self._judged[count:]
        released = []
        for detection, tone_rms in ready:
            if detection.accepted and self._repeats_last_crack(detection, tone_rms):
                detection = replace(detection, reason=reasons.SAME_CRACK)
            if detection.accepted:
                self._last_accepted = detection, tone_rms
            elif detection.offset_s < self._last_rejected_s + 1:
                continue  # one refusal a second tells the story
            else:
                self._last_rejected_s = detection.offset_s
            released.append(detection)
        return released

    def _repeats_last_crack(self, detection: Detection, tone_rms: float) -> bool:
        if self._last_accepted is None:
            return False
        last, last_rms = self._last_accepted
        gap_s = detection.offset_s - last.offset_s
        same_pitch = abs(detection.frequency_hz / last.frequency_hz - 1) < 0.05
        same_tone = gap_s < detection.tone_duration_s + 4 / detection.frequency_hz
        return same_tone or (same_pitch and gap_s < _ECHO_S and tone_rms < 0.5 * last_rms)


def _tone_before_end(waveform: Samples, cycle_rate_hz: float, tone_cycles: int) -> Tone:
    # The first part of what is heard may be the chirp, which lies above the tone.
    cycles = max(
        (cycles for cycles in _WINDOW_CYCLES if cycles <= 0.7 * tone_cycles), default=_WINDOW_CYCLES[0]
    )
    end = CYCLES_BEFORE * SAMPLES_PER_CYCLE
    return measure_tone(
        waveform[end - cycles * SAMPLES_PER_CYCLE - 1 : end],
        cycle_rate_hz * SAMPLES_PER_CYCLE,
        band_hz=(0.9 * cycle_rate_hz, 1.1 * cycle_rate_hz),
    )
