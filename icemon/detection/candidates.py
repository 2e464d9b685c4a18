"""Finds candidates cheaply: every moment at which a spectral peak drops away.

The sound is decimated by two again and again, and each octave gets the same short spectra. A crack therefore
looks alike at every pitch, and the whole costs twice its top octave.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from icemon.records import Samples

ANALYSIS_RATE_HZ = 8000

_OCTAVES = 6
_FRAME = 64
_HOP = 16
_TONE_BINS = range(9, 19)  # an octave, and one bin more so that neighbouring octaves overlap
_TOP_TONE_BINS = range(9, 26)  # the top octave goes on to 3,100 Hz, for the thinnest ice
_FLANK_BINS = 3
_HALVING_TAPS = _FRAME - _HOP + 1

# In frames from the moment judged: two that end before it, and two that start after it.
_BEFORE = (-4, -2)
_AFTER = (2, 4)
_RIVAL_FRAMES = 3  # a candidate is the best of this many frames either way
_FUTURE_FRAMES = _AFTER[-1] + _RIVAL_FRAMES
_SKETCH_FRAMES = np.array([-20, -16, -13, -10, -8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 5, 7])
_SKETCH_BINS = np.arange(-_FLANK_BINS, _FLANK_BINS + 1)
_PAST_FRAMES = -int(_SKETCH_FRAMES[0])
SKETCH_SIZE = len(_SKETCH_FRAMES) * len(_SKETCH_BINS)

_MIN_DROP = 10 ** (5 / 10)
_MIN_PEAK = 10 ** (6 / 10)
_MIN_DROP_TIMES_PEAK = 10 ** (18 / 10)
_SILENCE = 1e-20
_DUPLICATE_CYCLES = 4
_DUPLICATE_DETUNING = 0.02


@dataclass(frozen=True)
class Candidates:
    """Moments at which a tone may have ended, with a row for each."""

    offsets_s: NDArray[np.float64]  # within a few cycles
    frequencies_hz: NDArray[np.float64]  # within a few percent
    sketches: NDArray[np.float32]  # a small spectrogram round each, which the screening network scores

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        return cls(
            np.concatenate([np.zeros(0), *(part.offsets_s for part in parts)]),
            np.concatenate([np.zeros(0), *(part.frequencies_hz for part in parts)]),
            np.concatenate([np.zeros((0, SKETCH_SIZE), np.float32), *(part.sketches for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.offsets_s)

    def __getitem__(self, rows: NDArray[np.bool_] | NDArray[np.intp] | slice) -> Self:
        return type(self)(self.offsets_s[rows], self.frequencies_hz[rows], self.sketches[rows])

    def have_later_duplicates(self) -> NDArray[np.bool_]:
        """Mark each candidate that an overlapping octave finds again a few cycles later."""
        later_cycles = (self.offsets_s - self.offsets_s[:, None]) * self.frequencies_hz
        same_pitch = np.abs(self.frequencies_hz / self.frequencies_hz[:, None] - 1) < _DUPLICATE_DETUNING
        return np.asarray((same_pitch & (later_cycles > 0) & (later_cycles < _DUPLICATE_CYCLES)).any(axis=1))


class CandidateFinder:
    """Takes sound at `ANALYSIS_RATE_HZ`. A candidate comes at most 0.7 s after its moment."""

    def __init__(self) -> None:
        self._octaves = []
        rate_hz, start_s = float(ANALYSIS_RATE_HZ), 0.0
        for octave in range(_OCTAVES):
            self._octaves.append(_Octave(rate_hz, start_s, _TONE_BINS if octave else _TOP_TONE_BINS))
            start_s += (_HALVING_TAPS // 2) / rate_hz
            rate_hz /= 2

    def feed(self, samples: Samples) -> Candidates:
        found = []
        for octave in self._octaves:
            candidates, samples = octave.feed(samples)
            if candidates:
                found.append(candidates)
        return Candidates.join(found)


class _Octave:
    def __init__(self, rate_hz: float, start_s: float, tone_bins: range) -> None:
        self._bins = np.arange(tone_bins.start - _FLANK_BINS, tone_bins.stop + _FLANK_BINS)
        self._filters = _filters(tuple(self._bins))
        self._rate_hz = rate_hz
        self._start_s = start_s
        self._unframed: Samples = np.zeros(0, np.float32)
        self._power = np.zeros((len(self._bins), _PAST_FRAMES), np.float32)  # (bins, frames)
        self._frames_judged = 0

    def feed(self, samples: Samples) -> tuple[Candidates | None, Samples]:
        """Return the new candidates, and the sound at half the rate."""
        samples = np.concatenate([self._unframed, samples])
        count = max((len(samples) - _FRAME) // _HOP + 1, 0)
        self._unframed = samples[count * _HOP :]
        step = samples.itemsize
        frames = np.ndarray((count, _FRAME), np.float32, samples, strides=(_HOP * step, step))
        filtered = self._filters @ np.ascontiguousarray(frames).T
        parts = np.square(filtered[: 2 * len(self._bins)])
        power = np.concatenate([self._power, parts[: len(self._bins)] + parts[len(self._bins) :]], axis=1)

        judged = max(power.shape[1] - _PAST_FRAMES - _FUTURE_FRAMES, 0)
        found = self._candidates_in(power) if judged else None
        self._power = power[:, judged:]
        self._frames_judged += judged
        return found, filtered[2 * len(self._bins) :].T.ravel()

    def _candidates_in(self, power: NDArray[np.float32]) -> Candidates | None:
        first = _PAST_FRAMES - _RIVAL_FRAMES
        pairs = power[:, :-2] + power[:, 2:] + np.float32(_SILENCE)
        width = power.shape[1] - first - _AFTER[-1]
        before = pairs[:, first + _BEFORE[0] :][:, :width]
        after = pairs[_FLANK_BINS:-_FLANK_BINS, first + _AFTER[0] :][:, :width]
        tone = before[_FLANK_BINS:-_FLANK_BINS]
        flank_pairs = before[:-1] + before[1:]
        flanks = (flank_pairs[: len(tone)] + flank_pairs[-len(tone) :]) * np.float32(0.25)

        drop, peak = tone / after, tone / flanks
        passes = (drop > _MIN_DROP) & (peak > _MIN_PEAK) & (drop * peak > _MIN_DROP_TIMES_PEAK)
        bins, frames = np.divmod(np.flatnonzero(passes), width)
        if not len(frames):
            return None

        # Of those that pass at about one time in this octave, the one that loses most power is kept.
        lost = tone[bins, frames] - after[bins, frames]
        most_lost = np.zeros(width, np.float32)
        np.maximum.at(most_lost, frames, lost)
        inside = (frames >= _RIVAL_FRAMES) & (frames < width - _RIVAL_FRAMES)
        bins, frames, lost = bins[inside], frames[inside], lost[inside]
        rivals = most_lost[frames[:, None] + np.arange(-_RIVAL_FRAMES, _RIVAL_FRAMES + 1)]
        best = (lost >= rivals.max(axis=1)) & (rivals.argmax(axis=1) == _RIVAL_FRAMES)
        bins, frames = bins[best] + _FLANK_BINS, frames[best]

        nearby = before[bins[:, None] + np.arange(-1, 2), frames[:, None]]
        centres = self._bins[bins] + 1.3 * (nearby[:, 2] - nearby[:, 0]) / nearby.sum(axis=1)
        middles = (self._frames_judged + frames - _RIVAL_FRAMES) * _HOP + _FRAME / 2
        cells = (_SKETCH_BINS[:, None] * power.shape[1] + _SKETCH_FRAMES).ravel()
        patches = power.take((bins * power.shape[1] + first + frames)[:, None] + cells)
        return Candidates(
            self._start_s + middles / self._rate_hz,
            centres * self._rate_hz / _FRAME,
            np.log10(patches / nearby[:, 1:2] + np.float32(1e-4)),
        )


@cache
def _filters(bins: tuple[int, ...]) -> NDArray[np.float32]:
    """Return the matrix that turns a frame into its spectrum and its share of the half-rate sound."""
    index = np.arange(_FRAME)
    waves = np.sin(np.pi * (index + 0.5) / _FRAME) ** 2 * np.exp(2j * np.pi * np.outer(bins, index) / _FRAME)
    low_pass = np.sinc(0.5 * (np.arange(_HALVING_TAPS) - _HALVING_TAPS // 2)) * np.kaiser(_HALVING_TAPS, 9)
    halving = [np.pad(low_pass / low_pass.sum(), (shift, _HOP - 1 - shift)) for shift in range(0, _HOP, 2)]
    return np.vstack([waves.real, waves.imag, *halving]).astype(np.float32)
