"""The streaming detector: sound in, and cracks and choruses with their tones out."""

import bisect
import math

import numpy as np
import soxr
from numpy.typing import ArrayLike

from icemon.detection import chorus
from icemon.detection.acceptance import MEMORY_S, Acceptance, MeasuredTone
from icemon.detection.candidates import ANALYSIS_RATE_HZ, CandidateFinder, Candidates
from icemon.detection.excerpts import CYCLES_AFTER, SEARCH_CYCLES
from icemon.detection.inspection import LOWEST_CANDIDATE_HZ, inspect, screened
from icemon.detection.network import Model, shipped_model
from icemon.detection.recent_spectra import SEGMENT_S, RecentSpectra
from icemon.detection.texture import ScoredTones, holds_likely_tones
from icemon.errors import IcemonError, require_between
from icemon.records import Detection, Samples

SAMPLE_RATE_RANGE_HZ = (100, 1_000_000)
CHORUS_WINDOW_S = chorus.WINDOW_SEGMENTS * SEGMENT_S
CHORUS_HOP_S = chorus.HOP_SEGMENTS * SEGMENT_S
"""Two detectors give the same results if they start a whole number of these apart, after a run-in."""

_WAIT_S = (CYCLES_AFTER + SEARCH_CYCLES) / LOWEST_CANDIDATE_HZ
_SHIFT_S = 1.1 * SEARCH_CYCLES / LOWEST_CANDIDATE_HZ  # how far inspection can move a candidate
_HISTORY_S = _WAIT_S + _SHIFT_S + CHORUS_WINDOW_S + SEGMENT_S
# These three bound the working memory, whatever the size of a block.
_LONGEST_STEP_S = 30
_FINDER_SAMPLES = 22 * ANALYSIS_RATE_HZ
_CANDIDATES_AT_ONCE = 256
_LEAST_NEW_SEGMENTS = 8  # for one more verdict on a chorus, when the sound ends


class Detector:
    """Finds cracks and choruses in unbroken sound. Start a new one after a gap.

    Detections come in order, about a second after their sound, whatever the size of the blocks.

    Parameters
    ----------
    sample_rate_hz : float
        The rate of the samples that `feed` will be given.
    model : Model, optional
        Other networks than those shipped with icemon.
    batch_s : float, optional
        Wait for this many seconds of sound before each analysis. The results are the same, but come later
        and cost less.

    Examples
    --------
    >>> detector = Detector(48_000)
    >>> detector.feed(np.zeros(48_000)) + detector.flush()
    []
    """

    def __init__(self, sample_rate_hz: float, *, model: Model | None = None, batch_s: float = 0.0) -> None:
        require_between("the sample rate", sample_rate_hz, *SAMPLE_RATE_RANGE_HZ, "Hz")
        self._model = model or shipped_model()
        self._step = round(_LONGEST_STEP_S * sample_rate_hz)
        self._resampler = soxr.ResampleStream(sample_rate_hz, ANALYSIS_RATE_HZ, 1, dtype="float32")
        self._batch_samples = batch_s * ANALYSIS_RATE_HZ
        self._unheard: list[Samples] = []
        self._finder = CandidateFinder()
        self._recent = RecentSpectra()
        self._sound: Samples = np.zeros(0, np.float32)
        self._samples_heard = 0
        self._waiting = Candidates.join([])
        self._tones = ScoredTones(np.zeros(0), np.zeros(0), np.zeros(0, np.float32))
        self._selected: list[MeasuredTone] = []
        self._released_s = 0.0
        self._acceptance = Acceptance()
        self._next_window_end = chorus.FIRST_WINDOW_SEGMENTS

    @property
    def settled_s(self) -> float:
        """No later detection will have an offset below this."""
        return max(self._heard_s - _WAIT_S - _SHIFT_S, 0.0)

    def feed(self, samples: ArrayLike) -> list[Detection]:
        """Take the next block of mono samples, and return the detections that it completes."""
        mono, found = _as_mono(samples), []
        for start in range(0, len(mono), self._step):
            self._unheard.append(self._resampler.resample_chunk(mono[start : start + self._step]))
            if sum(map(len, self._unheard)) >= self._batch_samples:
                self._hear()
                self._inspect_until(self._heard_s - _WAIT_S)
                found += self._release_until(self.settled_s)
        return found

    def flush(self) -> list[Detection]:
        """Return the detections that are still pending, once the sound is over."""
        self._unheard.append(self._resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        self._hear()
        self._enqueue(self._finder.feed(np.zeros(ANALYSIS_RATE_HZ, np.float32)))
        # The end of a recording cuts any tone short, just as an air wave would.
        cycles_left = (self._heard_s - self._waiting.offsets_s) * self._waiting.frequencies_hz
        self._waiting = self._waiting[cycles_left > CYCLES_AFTER]
        self._inspect_until(math.inf)
        last = self._recent.segments_heard
        found = self._release_until(last * SEGMENT_S)
        is_first = self._next_window_end == chorus.FIRST_WINDOW_SEGMENTS
        judged = self._next_window_end - chorus.HOP_SEGMENTS
        if last >= (chorus.SHORTEST_WINDOW_SEGMENTS if is_first else judged + _LEAST_NEW_SEGMENTS):
            found += self._choruses(last)
        return found + self._cracks_until(math.inf)

    @property
    def _heard_s(self) -> float:
        return self._samples_heard / ANALYSIS_RATE_HZ

    @property
    def _first_sample(self) -> int:
        return self._samples_heard - len(self._sound)

    def _hear(self) -> None:
        samples, self._unheard = np.concatenate(self._unheard), []
        self._sound = np.concatenate([self._sound[-round(_HISTORY_S * ANALYSIS_RATE_HZ) :], samples])
        self._samples_heard += len(samples)
        self._recent.hear(samples)
        for start in range(0, len(samples), _FINDER_SAMPLES):
            self._enqueue(self._finder.feed(samples[start : start + _FINDER_SAMPLES]))

    def _enqueue(self, found: Candidates) -> None:
        if found:
            self._waiting = Candidates.join([self._waiting, screened(found, self._model.screen)])

    def _inspect_until(self, offset_s: float) -> None:
        due = self._waiting.offsets_s <= offset_s
        if not due.any() or not self._recent.segments_heard:
            return
        # A later duplicate is always waiting by now, so the size of the blocks changes nothing.
        candidates = self._waiting[due & ~self._waiting.have_later_duplicates()]
        candidates = candidates[np.argsort(candidates.offsets_s, kind="stable")]
        self._waiting = self._waiting[~due]
        tones = [self._tones.between(self._released_s - MEMORY_S, math.inf)]
        for start in range(0, len(candidates), _CANDIDATES_AT_ONCE):
            batch = candidates[start : start + _CANDIDATES_AT_ONCE]
            inspection = inspect(self._sound, self._first_sample, self._recent, batch)
            log_odds = self._model.classifier.log_odds(inspection.views)
            tones.append(
                ScoredTones(inspection.excerpts.offsets_s, inspection.excerpts.cycle_rates_hz, log_odds)
            )
            self._selected += self._acceptance.select(inspection, log_odds)
        self._tones = ScoredTones(*map(np.concatenate, zip(*tones, strict=True)))
        self._selected.sort(key=lambda tone: (tone.detection.offset_s, -tone.detection.score))

    def _release_until(self, offset_s: float) -> list[Detection]:
        found, self._released_s = [], offset_s
        while (end_s := self._next_window_end * SEGMENT_S) <= offset_s:
            found += self._cracks_until(end_s) + self._choruses(self._next_window_end)
            self._next_window_end += chorus.HOP_SEGMENTS
        return found + self._cracks_until(offset_s)

    def _cracks_until(self, offset_s: float) -> list[Detection]:
        count = bisect.bisect_left(self._selected, offset_s, key=lambda tone: tone.detection.offset_s)
        ready, self._selected = self._selected[:count], self._selected[count:]
        return [self._acceptance.decide(tone, self._tones) for tone in ready]

    def _choruses(self, end: int) -> list[Detection]:
        """Judge the window that ends before segment number `end`."""
        start = max(end - chorus.WINDOW_SEGMENTS, 0)
        start_s, end_s = start * SEGMENT_S, end * SEGMENT_S
        tones = self._tones.between(start_s, end_s)
        if not holds_likely_tones(tones.log_odds):
            return []
        first, last = (round(each * ANALYSIS_RATE_HZ) - self._first_sample for each in (start_s, end_s))
        frames, segments = self._recent.levels(start, end)
        sound = self._sound[first:last]
        found = chorus.find_choruses(self._model.chorus, frames, segments, tones, sound, end_s)
        for each in found:
            self._acceptance.note_ice(each)
        return found


def _as_mono(samples: ArrayLike) -> Samples:
    try:
        mono = np.ascontiguousarray(samples, np.float32)
    except (TypeError, ValueError):
        raise IcemonError("the samples must be an array of numbers, with full scale at 1") from None
    if mono.ndim == 2 and mono.shape[1] == 1:
        return mono[:, 0]
    if mono.ndim != 1:
        raise IcemonError(
            f"a Detector hears one channel, but the samples are shaped {mono.shape}; "
            "give it one, such as samples[:, 0], or use icemon.analyse, which chooses for you"
        )
    return mono
