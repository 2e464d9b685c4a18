"""The streaming detector: sound in, cracks and their tones out."""

import bisect
import math

import numpy as np
import soxr

from icemon.detection.acceptance import Acceptance
from icemon.detection.candidates import ANALYSIS_RATE_HZ, CandidateFinder, Candidates
from icemon.detection.excerpts import CYCLES_AFTER, CYCLES_BEFORE, SEARCH_CYCLES
from icemon.detection.inspection import LOWEST_CANDIDATE_HZ, inspect, worth_a_look, worth_inspecting
from icemon.detection.model import Model, shipped_model
from icemon.detection.recent_spectra import RecentSpectra
from icemon.detection.scoring import ScoredTone, score
from icemon.records import Detection, Samples

_WAIT_S = (CYCLES_AFTER + SEARCH_CYCLES) / LOWEST_CANDIDATE_HZ
_SHIFT_S = 1.1 * SEARCH_CYCLES / LOWEST_CANDIDATE_HZ  # how far inspection can move a candidate
_HISTORY_S = _WAIT_S + _SHIFT_S + 1.2 * CYCLES_BEFORE / LOWEST_CANDIDATE_HZ
_LONGEST_STEP_S = 30  # bounds the working memory, whatever the size of a block
_BATCH = 256


class Detector:
    """Finds cracks in one unbroken stretch of sound. Start a new one after a gap.

    Detections come in order, about a second after their air waves, whatever the size of the blocks.
    """

    def __init__(self, sample_rate_hz: float, *, model: Model | None = None) -> None:
        self._model = model or shipped_model()
        self._step = round(_LONGEST_STEP_S * sample_rate_hz)
        self._resampler = soxr.ResampleStream(sample_rate_hz, ANALYSIS_RATE_HZ, 1, dtype="float32")
        self._finder = CandidateFinder()
        self._recent = RecentSpectra()
        self._sound: Samples = np.zeros(0, np.float32)
        self._samples_heard = 0
        self._waiting = Candidates.join([])
        self._scored: list[ScoredTone] = []
        self._acceptance = Acceptance()

    @property
    def settled_s(self) -> float:
        """No later detection will have an offset below this."""
        return max(self._heard_s - _WAIT_S - _SHIFT_S, 0.0)

    def feed(self, samples: Samples) -> list[Detection]:
        """Take the next block of mono samples, and return the detections that it completes."""
        samples = np.ascontiguousarray(samples, np.float32)
        for start in range(0, len(samples), self._step):
            self._hear(self._resampler.resample_chunk(samples[start : start + self._step]))
            self._score_until(self._heard_s - _WAIT_S)
        return self._release_until(self.settled_s)

    def flush(self) -> list[Detection]:
        """The sound is over: return the detections still pending."""
        self._hear(self._resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        self._enqueue(self._finder.feed(np.zeros(ANALYSIS_RATE_HZ, np.float32)))
        # The end of a recording cuts any tone short, just as an air wave would.
        cycles_left = (self._heard_s - self._waiting.offsets_s) * self._waiting.frequencies_hz
        self._waiting = self._waiting[cycles_left > CYCLES_AFTER]
        self._score_until(math.inf)
        return self._release_until(math.inf)

    @property
    def _heard_s(self) -> float:
        return self._samples_heard / ANALYSIS_RATE_HZ

    def _hear(self, samples: Samples) -> None:
        self._sound = np.concatenate([self._sound[-round(_HISTORY_S * ANALYSIS_RATE_HZ) :], samples])
        self._samples_heard += len(samples)
        self._recent.hear(samples)
        self._enqueue(self._finder.feed(samples))

    def _enqueue(self, found: Candidates) -> None:
        if found:
            self._waiting = Candidates.join([self._waiting, worth_a_look(found, self._model.screen)])

    def _score_until(self, offset_s: float) -> None:
        due = self._waiting.offsets_s <= offset_s
        if not due.any() or self._recent.is_empty:
            return
        # A later twin is always waiting by now, so the size of the blocks changes nothing.
        candidates = self._waiting[due & ~self._waiting.have_later_twins()]
        candidates = worth_inspecting(candidates, self._model.screen, self._recent)
        self._waiting = self._waiting[~due]
        first_sample = self._samples_heard - len(self._sound)
        for start in range(0, len(candidates), _BATCH):
            inspection = inspect(self._sound, first_sample, self._recent, candidates[start : start + _BATCH])
            self._scored += score(inspection, self._model.classifier)
        self._scored.sort(key=lambda tone: (tone.offset_s, -tone.log_odds))

    def _release_until(self, offset_s: float) -> list[Detection]:
        count = bisect.bisect_left(self._scored, offset_s, key=lambda tone: tone.offset_s)
        ready, self._scored = self._scored[:count], self._scored[count:]
        return [detection for tone in ready if (detection := self._acceptance.decide(tone))]
