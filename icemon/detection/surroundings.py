"""The six seconds round a candidate, in semitones from its tone.

A crack comes alone, or among others at its own pitch. An animal repeats itself, with overtones.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.detection.excerpts import Excerpts
from icemon.detection.features import level
from icemon.records import Samples

_FRAME = 1024
_HOP = 512
_LOWEST_HZ = 12.0
_HIGHEST_HZ = 3500.0  # above this, recordings differ by their sample rate
_SEMITONES = 120

# Edges, in frames from the tone's end and in semitones from its pitch.
_SPANS = np.array([-96, -24, -6, 1, 9])
_BANDS = np.array([-18, -15, -13, -11, -9, -7, -5, -3, -2, -1, 0, 1, 2, 3, 4, 6, 8, 11, 14, 17, 21, 25])
_COURSE_FRAMES = np.arange(-16, _SPANS[-1])
_COURSE_BANDS = np.array([-18, -2, 3, 25])
_OFFSETS = np.arange(_BANDS[0], _BANDS[-1])

PAST_S = (_FRAME - _SPANS[0] * _HOP) / ANALYSIS_RATE_HZ


def describe_surroundings(
    sound: Samples, first_sample: int, excerpts: Excerpts, tone_rms: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Shaped (excerpts, features). `sound` begins with sample `first_sample` of the stream."""
    # Frames are numbered from the start of the stream, so that the size of the blocks changes nothing.
    ends = np.rint(excerpts.offsets_s * ANALYSIS_RATE_HZ / _HOP).astype(int) - 1
    first_frame = ends.min() + _SPANS[0]
    power = _spectrogram(sound, first_sample, np.arange(first_frame, ends.max() + _SPANS[-1]))
    ends -= first_frame
    pitches = 12 * np.log2(excerpts.cycle_rates_hz / _LOWEST_HZ)
    semitones = np.clip(np.rint(pitches).astype(int)[:, None] + _OFFSETS, 0, _SEMITONES - 1)[:, None]

    means = _span_means(power, ends[:, None] + _SPANS, semitones)
    # A mean of roots passes over bursts, and so shows what sounds all the time.
    steady = _span_means(np.sqrt(np.sqrt(power)), ends[:, None] + _SPANS[[0, -1]], semitones) ** 4
    course = power[(ends[:, None] + _COURSE_FRAMES)[:, :, None], semitones]
    parts = [_band_means(means, _BANDS), _band_means(steady, _BANDS), _band_means(course, _COURSE_BANDS)]
    powers = np.concatenate([part.reshape(len(ends), -1) for part in parts], axis=1)
    return np.column_stack([level(powers / tone_rms[:, None] ** 2), pitches / 12]).astype(np.float32)


def _spectrogram(sound: Samples, first_sample: int, frames: NDArray[np.intp]) -> NDArray[np.float32]:
    """Power, shaped (frames, semitones). Past either end of the sound, the nearest frame stands in."""
    if len(sound) < _FRAME:
        sound = np.pad(sound, (0, _FRAME))
    starts = np.clip(frames * _HOP - first_sample, 0, len(sound) - _FRAME)
    pieces = np.lib.stride_tricks.sliding_window_view(sound, _FRAME)[starts]
    pieces *= _TAPER
    power: NDArray[np.float32] = np.square(np.abs(fft.rfft(pieces))) @ _SEMITONE_SHARES
    return power


def _span_means(
    values: NDArray[np.float32], edges: NDArray[np.intp], semitones: NDArray[np.intp]
) -> NDArray[np.float64]:
    sums = np.zeros((len(values) + 1, _SEMITONES))
    np.cumsum(values, axis=0, dtype=float, out=sums[1:])
    means: NDArray[np.float64] = np.diff(sums[edges[:, :, None], semitones], axis=1)
    return means / np.diff(edges)[:, :, None]


def _band_means(values: NDArray[np.floating], edges: NDArray[np.intp]) -> NDArray[np.floating]:
    means: NDArray[np.floating] = np.add.reduceat(values, edges[:-1] - edges[0], axis=-1) / np.diff(edges)
    return means


def _semitone_shares() -> NDArray[np.float32]:
    """How much of each bin of a spectrum lies in each semitone."""
    edges_hz = np.minimum(_LOWEST_HZ * 2 ** ((np.arange(_SEMITONES + 1) - 0.5) / 12), _HIGHEST_HZ)
    below = np.clip(edges_hz * _FRAME / ANALYSIS_RATE_HZ - np.arange(_FRAME // 2 + 1)[:, None] + 0.5, 0, 1)
    return np.asarray(np.diff(below), np.float32)


_TAPER = (np.hanning(_FRAME) * np.sqrt(16 / 3) / _FRAME).astype(np.float32)  # a spectrum sums to the power
_SEMITONE_SHARES = _semitone_shares()
