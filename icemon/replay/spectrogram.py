"""A spectrogram whose size does not grow with the length of the sound."""

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from icemon.records import Samples

BANDS_HZ = np.geomspace(40, 3300, 200)

_MOST_COLUMNS = 2048
_RATE_HZ = 7680
_WINDOW = np.hanning(768).astype(np.float32)
_HOP = 192
_FFT_SIZE = 1536
_BAND_BINS = np.round(BANDS_HZ * _FFT_SIZE / _RATE_HZ).astype(int)


class Spectrogram:
    """A fixed number of columns, each holding its peak. When they run out, each spans twice the time."""

    def __init__(self) -> None:
        self.column_s = _HOP / _RATE_HZ
        self.magnitudes = np.full((_MOST_COLUMNS, len(BANDS_HZ)), np.nan, np.float32)  # NaN: not heard

    def add(self, times_s: NDArray[np.float64], magnitudes: NDArray[np.float32]) -> None:
        """Take spectra shaped (times, bands), at rising times from zero."""
        if not len(times_s):
            return
        while times_s[-1] >= _MOST_COLUMNS * self.column_s:
            self._halve()
        columns, starts = np.unique((times_s / self.column_s).astype(int), return_index=True)
        self.magnitudes[columns] = np.fmax(self.magnitudes[columns], np.fmax.reduceat(magnitudes, starts))

    def paste(self, other: "Spectrogram", start_s: float) -> None:
        heard = np.flatnonzero(~np.isnan(other.magnitudes[:, 0]))
        self.add(start_s + (heard + 0.5) * other.column_s, other.magnitudes[heard])

    def widened(self, columns: int) -> NDArray[np.float32]:
        """Return the magnitudes, with the sound spread that many columns into the gaps beside it."""
        padded = np.pad(self.magnitudes, ((columns, columns), (0, 0)), constant_values=np.nan)
        nearby = np.fmax.reduce(sliding_window_view(padded, 2 * columns + 1, axis=0), axis=-1)
        return np.where(np.isnan(self.magnitudes), nearby, self.magnitudes)

    def _halve(self) -> None:
        half = _MOST_COLUMNS // 2
        self.magnitudes[:half] = np.fmax(self.magnitudes[::2], self.magnitudes[1::2])
        self.magnitudes[half:] = np.nan
        self.column_s *= 2


class SpectrogramMaker:
    """Fills a spectrogram from a stream of samples."""

    def __init__(self, sample_rate_hz: int) -> None:
        self.spectrogram = Spectrogram()
        self._sample_rate_hz = sample_rate_hz
        self._begin(0.0)

    def resume_at(self, time_s: float) -> None:
        """Continue at `time_s`, after a gap."""
        self.finish()
        self._begin(time_s)

    def feed(self, samples: Samples) -> None:
        self._analyse(self._resampler.resample_chunk(samples))

    def finish(self) -> Spectrogram:
        """Return the whole spectrogram, with the sound that the resampler held back."""
        self._analyse(self._resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        return self.spectrogram

    def _begin(self, time_s: float) -> None:
        self._resampler = soxr.ResampleStream(self._sample_rate_hz, _RATE_HZ, 1, dtype="float32")
        self._rest: Samples = np.zeros(len(_WINDOW) // 2, np.float32)  # centres the first window on the start
        self._start_s, self._spectra_made = time_s, 0

    def _analyse(self, resampled: Samples) -> None:
        self._rest = np.concatenate([self._rest, resampled])
        if len(self._rest) < len(_WINDOW):
            return
        windows = sliding_window_view(self._rest, len(_WINDOW))[::_HOP]
        spectra = np.abs(np.fft.rfft(windows * _WINDOW, _FFT_SIZE)[:, : _BAND_BINS[-1] + 1])
        times_s = self._start_s + (self._spectra_made + np.arange(len(windows)) + 0.5) * _HOP / _RATE_HZ
        self.spectrogram.add(times_s, np.maximum.reduceat(spectra, _BAND_BINS, axis=1))
        self._spectra_made += len(windows)
        self._rest = self._rest[len(windows) * _HOP :]
