"""Whether two files that claim the same time hold the same sound, in whatever formats."""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

from icemon.audio.files.recording import open_recording
from icemon.records import Samples

_RATE_HZ = 4000
_PIECE = 10 * _RATE_HZ
_MOST_LAG = 3 * _RATE_HZ  # start times come in whole seconds, and encoders add a delay
_FFT_SIZE = 1 << (2 * (_PIECE + _MOST_LAG)).bit_length()
_FADE = _RATE_HZ // 20
_SHORTEST = _RATE_HZ // 2
_SILENT_RMS = 1e-6
_LOWEST_HZ = 100  # encoders drop the rumble of wind
_MOMENT = _RATE_HZ // 4
_STANDS_OUT = 1.4  # times the mean level
# Hum makes any two pieces alike, unless every pitch has the same weight: then unrelated ones score 0.03.
_LEAST_WHITENED_LIKENESS = 0.1
_LEAST_LIKENESS = 0.7


def shared_s(earlier: Path, later: Path, delay_s: float) -> float:
    """Return how many seconds at the start of `later` repeat `earlier`, from about `delay_s` on.

    That is all the time that both cover, or zero if they differ anywhere in it. It is infinite if `later`
    holds nothing more.
    """
    with closing(_low_band(earlier)) as first_blocks, closing(_low_band(later)) as second_blocks:
        first, second = _Reader(first_blocks), _Reader(second_blocks)
        delay, shared = round(delay_s * _RATE_HZ), 0
        for start in count(0, _PIECE):
            piece = second.between(start, start + _PIECE)
            first_start = max(start + delay - _MOST_LAG, 0)
            around = first.between(first_start, start + delay + _PIECE + _MOST_LAG)
            if min(len(piece), first_start + len(around) - start - delay) < _SHORTEST:
                break
            if max(piece.std(), around.std()) > _SILENT_RMS:
                if (lag := _find(piece, around)) is None:
                    return 0.0
                found_delay = first_start + lag - start
            else:
                found_delay = delay
            shared = min(start + len(piece), first_start + len(around) - found_delay)
            if shared < start + _PIECE:
                break
        is_all = shared and len(second.between(shared, shared + _RATE_HZ)) < _RATE_HZ
    return math.inf if is_all else shared / _RATE_HZ


def _find(piece: Samples, around: Samples) -> int | None:
    """Return where `piece` begins in `around`, which it may overhang, or None if it is not there."""
    own, other = _spectrum(piece), _spectrum(around)
    cross = other * own.conj()
    whitened = np.fft.irfft(cross / (np.abs(cross) + 1e-20))
    lags = np.arange(-_MOST_LAG, 2 * _MOST_LAG + 1)
    lag = int(lags[np.argmax(whitened[lags])])
    length = min(len(piece) + min(lag, 0), len(around) - max(lag, 0))
    if length < _SHORTEST or whitened[lag] < _LEAST_WHITENED_LIKENESS * (length / _PIECE) ** 0.5:
        return None
    aligned = np.fft.irfft(own)[max(-lag, 0) :][:length], np.fft.irfft(other)[max(lag, 0) :][:length]
    return lag if _have_the_same_events(*aligned) else None


def _spectrum(samples: Samples) -> NDArray[np.complexfloating]:
    """Return the spectrum with the ends faded, or a hum that is cut off would give both files a click."""
    fade = np.minimum(np.arange(len(samples)) / _FADE, 1)
    spectrum = np.fft.rfft((samples - samples.mean()) * fade * fade[::-1], _FFT_SIZE)
    spectrum[: _LOWEST_HZ * _FFT_SIZE // _RATE_HZ] = 0
    return spectrum


def _have_the_same_events(one: NDArray[np.floating], other: NDArray[np.floating]) -> bool:
    """Whether each moment that stands out in either is alike in both, so that no crack is thrown away."""
    one, other = (each[: len(each) // _MOMENT * _MOMENT].reshape(-1, _MOMENT) for each in (one, other))
    levels = np.linalg.norm([one, other], axis=2)
    usual = np.maximum(levels.mean(axis=1, keepdims=True), _SILENT_RMS)
    stands_out = (levels > _STANDS_OUT * usual).any(axis=0)
    is_alike = (one * other).sum(axis=1) >= _LEAST_LIKENESS * levels.prod(axis=0)
    return bool(is_alike[stands_out].all())


def _low_band(path: Path) -> Generator[Samples]:
    with open_recording(path) as recording:
        resampler = soxr.ResampleStream(recording.sample_rate_hz, _RATE_HZ, 1, dtype="float32")
        yield from map(resampler.resample_chunk, recording.blocks())
        yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)


class _Reader:
    """Reads spans of a stream, forwards only. It forgets what lies before the last request."""

    def __init__(self, blocks: Iterator[Samples]) -> None:
        self._blocks, self._start = blocks, 0
        self._held: Samples = np.zeros(0, np.float32)

    def between(self, start: int, end: int) -> Samples:
        while True:
            passed = min(max(start - self._start, 0), len(self._held))
            self._held, self._start = self._held[passed:], self._start + passed
            if self._start + len(self._held) >= end or (block := next(self._blocks, None)) is None:
                return self._held[: end - start]
            self._held = np.concatenate([self._held, block])
