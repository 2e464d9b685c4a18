"""Finds out whether a live input is playing a recording again and again.

The noise of the open air never repeats, however regular a machine or a clock in it may be. So one narrow
band is kept as a fingerprint, and compared with all that came before. Its peaks are limited and its spectrum
is whitened, so that neither a knock nor a tone can outweigh the noise. That survives the usual codecs.
"""

from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from icemon.records import Samples

_POINTS_PER_S = 50
_CYCLES_PER_POINT = 12.5  # 625 Hz, between harmonics of either mains. The band lies in the middle of a DFT
_FILTER_POINTS = 4
_WINDOW_POINTS = 256  # 5 s
_KEPT_POINTS = 1 << 17  # 43 minutes, which is the longest loop that is found
_LEAST_COHERENCE = 0.7  # unrelated noise scores about 0.3, and a loop through MP3 0.9
_MATCHES_NEEDED = 2
_WINDOWS_REMEMBERED = 6  # a window that spans the loop's seam matches nothing
_WINDOWS_SKIPPED = 2  # between searches that find nothing, to save CPU time
_FFT_POINTS = 2048
_SILENCE = 1e-7
_TAPER = np.hanning(_WINDOW_POINTS)  # or a tone would leak into every bin, and repeat there
_PASSBAND = np.abs(np.fft.fftfreq(_WINDOW_POINTS)) > 0.15

_Points = NDArray[np.complexfloating]


class LoopCheck:
    """`is_repeating` turns true after 10 to 25 s of sound that was heard before, and false after 30 s."""

    def __init__(self) -> None:
        self.is_repeating = False
        self._filter = np.zeros((0, 2), np.float32)
        self._unfiltered: Samples = np.zeros(0, np.float32)
        self._window: _Points = np.zeros(0, np.complex64)
        self._past: _Points = np.zeros(0, np.complex64)
        self._matches: deque[bool] = deque(maxlen=_WINDOWS_REMEMBERED)
        self._windows_to_skip = 0

    def follow(self, samples: Samples, sample_rate_hz: int) -> None:
        self._window = np.concatenate([self._window, self._fingerprint(samples, sample_rate_hz)])
        while len(self._window) >= _WINDOW_POINTS:
            window, self._window = np.split(self._window, [_WINDOW_POINTS])
            window = _limited(window)
            self._windows_to_skip -= 1
            if self._windows_to_skip < 0 or any(self._matches):
                self._windows_to_skip = _WINDOWS_SKIPPED
                self._matches.append(_coherence(window, self._past) > _LEAST_COHERENCE)
            self._past = np.concatenate([self._past[_WINDOW_POINTS - _KEPT_POINTS :], window])
            self.is_repeating = sum(self._matches) >= (1 if self.is_repeating else _MATCHES_NEEDED)

    def _fingerprint(self, samples: Samples, sample_rate_hz: int) -> _Points:
        step = round(sample_rate_hz / _POINTS_PER_S)
        if len(self._filter) != (length := _FILTER_POINTS * step):
            angles = 2 * np.pi * _CYCLES_PER_POINT * np.arange(length) / step
            taper = np.hanning(length + 1)[:-1] / length
            self._filter = np.column_stack([taper * np.cos(angles), -taper * np.sin(angles)]).astype("f4")
        samples = np.concatenate([self._unfiltered, samples])
        count = max(len(samples) // step - _FILTER_POINTS + 1, 0)
        self._unfiltered = samples[count * step :]
        if not count:
            return np.zeros(0, np.complex64)
        rows = sliding_window_view(samples, length)[::step][:count]
        return (np.ascontiguousarray(rows, np.float32) @ self._filter).view(np.complex64)[:, 0]


def _coherence(window: _Points, past: _Points) -> float:
    """Return how like the window its best match in the past is, from 0 to 1."""
    if len(past) < len(window):
        return 0.0
    start = _best_start(past, np.fft.ifft(_whitened(window)))
    cross = _whitened(window) * _whitened(past[start : start + len(window)]).conj()
    # Padding finds the peak between two points, where a loop's length is no whole number of them.
    return float(np.abs(np.fft.fft(cross, 8 * len(cross))).max() / _PASSBAND.sum())


def _whitened(window: _Points) -> _Points:
    spectrum = np.fft.fft(window * _TAPER) * _PASSBAND
    return np.asarray(spectrum / (np.abs(spectrum) + _SILENCE), np.complex64)


def _best_start(past: _Points, window: _Points) -> int:
    """Return where the window correlates best with the past. Many short FFTs are quicker than a long one."""
    step = _FFT_POINTS - len(window)
    rows = sliding_window_view(np.pad(past, (0, _FFT_POINTS)), _FFT_POINTS)[: len(past) : step]
    product = np.fft.fft(rows, norm="ortho") * np.fft.fft(window.astype(np.complex64), _FFT_POINTS).conj()
    correlation = np.abs(np.fft.ifft(product)[:, :step]).ravel()
    return int(correlation[: len(past) - len(window) + 1].argmax())


def _limited(window: _Points) -> _Points:
    """Return the window at unit level, with no point above a few times its background."""
    sizes = np.abs(window)
    ceiling = 4 * float(np.quantile(sizes, 0.25))
    return window / np.maximum(sizes, ceiling) if ceiling > _SILENCE else 0 * window
