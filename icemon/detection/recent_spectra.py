"""The spectra of the last half minute, and the steady lines in them."""

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.detection.excerpts import CYCLES, Excerpts, power_of
from icemon.records import Samples

_HOP = 512
_FRAME = 2 * _HOP
_SEGMENT_FRAMES = 4  # a segment is the mean of these
FRAME_S = _HOP / ANALYSIS_RATE_HZ
SEGMENT_S = _SEGMENT_FRAMES * FRAME_S
_LOWEST_HZ = 12.0
_HIGHEST_HZ = 3600.0  # above this, recordings differ by their sample rate
_SEMITONES = 140

# In frames from the tone's end, and in segments before the last whole one. The detector waits for the future.
_FRAMES = np.arange(-57, 5)
_SEGMENTS = np.arange(120)
_LINE_SEGMENTS = np.arange(0, 16, 2)
_SPARE_SEGMENTS = 8  # a candidate is at most this old when its turn comes

_LINE_BINS = 7  # a peak narrower than this is a line
_LINE_RISE = 4  # in power, over the floor beside it: what is left of a line
_TONE_BAND = slice(round(0.7 * CYCLES), round(1.4 * CYCLES))
_SILENCE = np.float32(1e-18)


class RecentSpectra:
    """Takes sound at `ANALYSIS_RATE_HZ`. Frames count from the stream's start, so blocks change nothing.

    Levels are in bels, shaped (excerpts, times, bands). `edges` are the bands', in semitones from each tone.
    """

    def __init__(self) -> None:
        self._unframed: Samples = np.zeros(_HOP, np.float32)
        self.segments_heard = 0
        # Levels are summed up the semitones, so that any band's mean is one difference.
        self._frame_sums = np.zeros((0, _SEMITONES + 1), np.float32)
        self._segment_sums = np.zeros((0, _SEMITONES + 1), np.float32)
        self._segment_spectra = np.zeros((0, _HOP + 1), np.float32)

    def hear(self, samples: Samples) -> None:
        samples = np.concatenate([self._unframed, samples])
        count = (len(samples) - _HOP) // (_SEGMENT_FRAMES * _HOP) * _SEGMENT_FRAMES
        self._unframed = samples[count * _HOP :]
        if not count:
            return
        step = samples.itemsize
        frames = np.ndarray((count, _FRAME), np.float32, samples, strides=(_HOP * step, step))
        spectra = power_of(fft.rfft(frames * _TAPER, norm="forward"))
        semitones = spectra @ _SEMITONE_SHARES
        self.segments_heard += count // _SEGMENT_FRAMES
        kept_frames = _SEGMENT_FRAMES * (len(_SEGMENTS) + _SPARE_SEGMENTS)
        self._frame_sums = _extended(self._frame_sums, _level_sums(semitones), kept_frames)
        self._segment_sums = _extended(self._segment_sums, _level_sums(_segments(semitones)), len(_SEGMENTS))
        self._segment_spectra = _extended(self._segment_spectra, _segments(spectra), _LINE_SEGMENTS[-1])

    def levels(self, start: int, end: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Return the frames and the segments from one segment number to another, as (times, semitones)."""
        rows = np.arange(start, end) - self.segments_heard
        frame_rows = np.arange(_SEGMENT_FRAMES * rows[0], _SEGMENT_FRAMES * (rows[-1] + 1))
        return np.diff(self._frame_sums[frame_rows]), np.diff(self._segment_sums[rows])

    def without_lines(self, excerpts: Excerpts) -> Excerpts:
        """Attenuate each steady spectral line to the floor beside it, except at the tone itself."""
        newest, rows = np.unique(self._newest_segments(excerpts.offsets_s), return_inverse=True)
        floors = self._segment_spectra[self._segment_rows(newest, _LINE_SEGMENTS)].min(axis=1) + _SILENCE
        beside = _running(np.maximum, _running(np.minimum, floors))
        gains = np.sqrt(np.minimum(_LINE_RISE * beside / floors, 1))
        gains[:, round(_HIGHEST_HZ * _FRAME / ANALYSIS_RATE_HZ) :] = 0
        steps = (excerpts.cycle_rates_hz * _FRAME / ANALYSIS_RATE_HZ / CYCLES).astype(np.float32)
        bins = (steps[:, None] * np.arange(excerpts.spectra.shape[1], dtype=np.float32) + 0.5).astype(np.intp)
        gains = gains.take(np.minimum(bins, _HOP) + rows[:, None] * gains.shape[1])
        gains[:, _TONE_BAND] = 1
        return Excerpts(excerpts.offsets_s, excerpts.cycle_rates_hz, excerpts.spectra * gains)

    def last_four_seconds(self, excerpts: Excerpts, edges: NDArray[np.intp]) -> NDArray[np.float32]:
        """Return the frames' levels, oldest first. Before the sound's start, they are mirrored."""
        frames = np.minimum(
            np.abs(_end_frames(excerpts.offsets_s)[:, None] + _FRAMES),
            self._newest_frames(excerpts.offsets_s),
        )
        rows = frames - self.segments_heard * _SEGMENT_FRAMES
        return _band_levels(self._frame_sums, rows, edges, excerpts.cycle_rates_hz)

    def last_half_minute(
        self, offsets_s: NDArray[np.float64], tones_hz: NDArray[np.float64], edges: NDArray[np.intp]
    ) -> NDArray[np.float32]:
        """Return the segments' levels, newest first. Sound that is still too short is repeated."""
        rows = self._segment_rows(self._newest_segments(offsets_s), _SEGMENTS)
        return _band_levels(self._segment_sums, rows, edges, tones_hz)

    def heard_s(self, excerpts: Excerpts) -> NDArray[np.float64]:
        return np.asarray((self._newest_segments(excerpts.offsets_s) + 1) * SEGMENT_S)

    def _newest_frames(self, offsets_s: NDArray[np.float64]) -> NDArray[np.intp]:
        last_heard = self.segments_heard * _SEGMENT_FRAMES - 1
        return np.asarray(np.minimum(_end_frames(offsets_s) + _FRAMES[-1], last_heard)[:, None])

    def _newest_segments(self, offsets_s: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.maximum((self._newest_frames(offsets_s)[:, 0] + 1) // _SEGMENT_FRAMES - 1, 0)

    def _segment_rows(self, newest: NDArray[np.intp], ages: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return the rows of the segments of these ages, as negative indices."""
        return newest[:, None] - ages % (newest[:, None] + 1) - self.segments_heard


def semitone_hz(semitone: int) -> float:
    return float(_LOWEST_HZ * 2 ** (semitone / 12))


def _end_frames(offsets_s: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.asarray(np.rint(np.maximum(offsets_s, 0) * ANALYSIS_RATE_HZ / _HOP), np.intp)


def _extended(old: NDArray[np.float32], new: NDArray[np.float32], needed: int) -> NDArray[np.float32]:
    return np.concatenate([old[-(needed + _SPARE_SEGMENTS) :], new])


def _segments(frames: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.asarray(frames.reshape(-1, _SEGMENT_FRAMES, frames.shape[1]).mean(axis=1))


def _level_sums(semitones: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.asarray(np.log10(semitones + _SILENCE) @ _SUMS_BELOW)


def _band_levels(
    sums: NDArray[np.float32], rows: NDArray[np.intp], edges: NDArray[np.intp], tones_hz: NDArray[np.float64]
) -> NDArray[np.float32]:
    semitones = np.rint(12 * np.log2(tones_hz / _LOWEST_HZ)).astype(np.intp)[:, None] + edges
    at_edges = sums.take(rows[:, :, None] * sums.shape[1] + np.clip(semitones, 0, _SEMITONES)[:, None])
    return np.asarray(np.diff(at_edges) / np.diff(edges).astype(np.float32))


def _running(extreme: np.ufunc, values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the running minimum or maximum over `_LINE_BINS` neighbours."""
    result = values.copy()
    for shift in range(1, _LINE_BINS // 2 + 1):
        extreme(result[:, shift:], values[:, :-shift], out=result[:, shift:])
        extreme(result[:, :-shift], values[:, shift:], out=result[:, :-shift])
    return result


def _semitone_shares() -> NDArray[np.float32]:
    """Return how much of each bin of a spectrum lies in each semitone that can be heard."""
    edges_hz = _LOWEST_HZ * 2 ** ((np.arange(_HEARD_SEMITONES + 1) - 0.5) / 12)
    below = np.clip(edges_hz * _FRAME / ANALYSIS_RATE_HZ - np.arange(_HOP + 1)[:, None] + 0.5, 0, 1)
    return np.asarray(np.diff(below), np.float32)


def _sums_below() -> NDArray[np.float32]:
    """Return the matrix that sums the levels below each semitone. The highest heard fills those above."""
    sums = np.tri(_SEMITONES + 1, _SEMITONES, -1, dtype=np.float32).T
    return np.vstack([sums[: _HEARD_SEMITONES - 1], sums[_HEARD_SEMITONES - 1 :].sum(axis=0)])


_HEARD_SEMITONES = int(12 * np.log2(_HIGHEST_HZ / _LOWEST_HZ))
_TAPER = (np.hanning(_FRAME) * np.sqrt(16 / 3)).astype(np.float32)  # a spectrum sums to the power
_SEMITONE_SHARES = _semitone_shares()
_SUMS_BELOW = _sums_below()
