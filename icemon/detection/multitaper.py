"""Thomson's multitaper spectrum (Thomson 1982), and the pitch of a tone from it."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy import fft
from numpy.typing import NDArray

TIME_HALF_BANDWIDTH = 2.0
_TAPERS = 3
_LONGEST_EXACT_TAPER = 512


class ToneEstimate(NamedTuple):
    frequency_hz: float
    sd_hz: float


@lru_cache(maxsize=16)
def slepian_tapers(length: int) -> NDArray[np.float64]:
    """Return the best concentrated tapers, shaped (tapers, length), each of unit energy (Slepian 1978).

    SciPy has these too, but in scipy.signal, whose import alone would take a third of the daemon's memory.
    """
    if length > _LONGEST_EXACT_TAPER:  # their shape has long since settled, so interpolate it
        short = slepian_tapers(_LONGEST_EXACT_TAPER)
        where = (np.arange(length) + 0.5) * _LONGEST_EXACT_TAPER / length - 0.5
        interpolated = np.array([np.interp(where, np.arange(_LONGEST_EXACT_TAPER), taper) for taper in short])
        tapers: NDArray[np.float64] = interpolated * math.sqrt(_LONGEST_EXACT_TAPER / length)
        return tapers
    index = np.arange(length)
    diagonal = ((length - 1) / 2 - index) ** 2 * math.cos(2 * math.pi * TIME_HALF_BANDWIDTH / length)
    beside = index[1:] * (length - index[1:]) / 2
    _, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return vectors[:, : -_TAPERS - 1 : -1].T.copy()


def multitaper_psd(
    samples: NDArray[np.floating[Any]], sample_rate_hz: float, *, fft_length: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the frequencies in Hz, and each row's one-sided power density in units squared per Hz."""
    tapered = slepian_tapers(samples.shape[-1]).astype(samples.dtype) * samples[..., None, :]
    spectra = fft.rfft(tapered, fft_length, norm="ortho")
    density = fft_length * np.asarray(np.square(np.abs(spectra)).mean(axis=-2), np.float64)
    density[..., 1 : (fft_length + 1) // 2] *= 2
    frequencies_hz = np.arange(density.shape[-1], dtype=np.float64) * (sample_rate_hz / fft_length)
    return frequencies_hz, density / sample_rate_hz


def measure_tone(
    samples: NDArray[np.floating[Any]], sample_rate_hz: float, *, band_hz: tuple[float, float]
) -> ToneEstimate:
    """Return the frequency of the strongest tone in `band_hz`, and its standard error."""
    return ToneEstimate(*measure_tones(samples[None], sample_rate_hz, band_hz=band_hz)[0].tolist())


def measure_tones(
    rows: NDArray[np.floating[Any]], sample_rate_hz: float, *, band_hz: tuple[float, float]
) -> NDArray[np.float64]:
    """Return the frequency and standard error of each row's strongest tone, shaped (rows, 2).

    The signal is differentiated and put under a Hamming taper first (Romeyn et al. 2021, section 4.2).
    """
    length = rows.shape[1] - 1
    slopes = np.diff(rows) * np.hamming(length).astype(rows.dtype)
    fft_length = 8 * length
    frequencies_hz, density = multitaper_psd(slopes, sample_rate_hz, fft_length=fft_length)
    in_band = np.flatnonzero((frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1]))
    peaks = in_band[density[:, in_band].argmax(axis=1)]
    # The peak is flat-topped, so the middle of its upper half is steadier than its highest point.
    reach = 2 * math.ceil(TIME_HALF_BANDWIDTH * fft_length / length)
    near = np.clip(peaks[:, None] + np.arange(-reach, reach + 1), 0, len(frequencies_hz) - 1)
    heights = np.take_along_axis(density, near, axis=1)
    weights = np.maximum(heights - 0.5 * heights[:, reach, None], 0) + np.finfo(float).tiny
    tones_hz = (weights * frequencies_hz[near]).sum(axis=1) / weights.sum(axis=1)
    return np.column_stack([tones_hz, _standard_errors_hz(rows, sample_rate_hz, tones_hz)])


def _standard_errors_hz(
    rows: NDArray[np.floating[Any]], sample_rate_hz: float, tones_hz: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Estimate each error from the phase's departure from a straight line, by noise or by drift."""
    pieces = 6
    length = rows.shape[1] // pieces
    turns_rad = 2 * np.pi * tones_hz[:, None] / sample_rate_hz
    probes = np.exp(-1j * turns_rad * np.arange(length)) * np.hanning(length + 2)[1:-1]
    phasors = (rows[:, -pieces * length :].reshape(-1, pieces, length) * probes[:, None]).sum(axis=2)
    steps = np.angle(phasors[:, 1:] * phasors[:, :-1].conj() * np.exp(-1j * turns_rad * length))
    phases = steps @ np.tri(pieces, pieces - 1, -1).T
    times_s = (np.arange(pieces) - (pieces - 1) / 2) * length / sample_rate_hz
    rates = phases @ times_s / (times_s @ times_s)
    scatter = np.var(phases - rates[:, None] * times_s, axis=1, ddof=2)
    errors_hz: NDArray[np.float64] = np.sqrt(scatter / (times_s @ times_s) + rates**2) / (2 * np.pi)
    return errors_hz
