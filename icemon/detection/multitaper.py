"""Thomson's multitaper spectrum (Thomson 1982), and the pitch of a tone from it."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

TIME_HALF_BANDWIDTH = 2.0
_TAPERS = 3
_LONGEST_EXACT_TAPER = 512


class Tone(NamedTuple):
    frequency_hz: float
    sd_hz: float


@lru_cache(maxsize=16)
def slepian_tapers(length: int) -> NDArray[np.float64]:
    """The best concentrated tapers, shaped (tapers, length), each of unit energy (Slepian 1978).

    SciPy has these too, but in scipy.signal, whose import alone would take a third of the daemon's memory.
    """
    if length > _LONGEST_EXACT_TAPER:  # their shape has long since settled, so stretch it
        short = slepian_tapers(_LONGEST_EXACT_TAPER)
        where = (np.arange(length) + 0.5) * _LONGEST_EXACT_TAPER / length - 0.5
        stretched = np.array([np.interp(where, np.arange(_LONGEST_EXACT_TAPER), taper) for taper in short])
        tapers: NDArray[np.float64] = stretched * math.sqrt(_LONGEST_EXACT_TAPER / length)
        return tapers
    index = np.arange(length)
    diagonal = ((length - 1) / 2 - index) ** 2 * math.cos(2 * math.pi * TIME_HALF_BANDWIDTH / length)
    beside = index[1:] * (length - index[1:]) / 2
    _, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return vectors[:, : -_TAPERS - 1 : -1].T.copy()


def multitaper_psd(
    samples: NDArray[np.floating[Any]], sample_rate_hz: float, *, fft_length: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The frequencies in Hz, and the one-sided power density at each, in units squared per Hz."""
    density = np.mean(np.abs(fft.rfft(slepian_tapers(len(samples)) * samples, fft_length)) ** 2, axis=0)
    density[1 : (fft_length + 1) // 2] *= 2
    return np.arange(len(density), dtype=np.float64) * (sample_rate_hz / fft_length), density / sample_rate_hz


def measure_tone(
    samples: NDArray[np.floating[Any]], sample_rate_hz: float, *, band_hz: tuple[float, float]
) -> Tone:
    """The strongest tone in `band_hz`, and its standard error.

    The signal is differentiated and put under a Hamming taper first (Romeyn et al. 2021, section 4.2).
    """
    slope = np.diff(samples) * np.hamming(len(samples) - 1)
    frequencies_hz, density = multitaper_psd(
        slope, sample_rate_hz, fft_length=fft.next_fast_len(8 * len(slope), real=True)
    )
    in_band = np.flatnonzero((frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1]))
    peak = in_band[density[in_band].argmax()]
    # The peak is flat-topped, so the middle of its upper half is steadier than its highest point.
    reach = math.ceil(TIME_HALF_BANDWIDTH * sample_rate_hz / len(slope) / frequencies_hz[1])
    near = slice(max(peak - 2 * reach, 0), peak + 2 * reach + 1)
    weights = np.maximum(density[near] - 0.5 * density[peak], 0) + np.finfo(float).tiny
    frequency_hz = float(weights @ frequencies_hz[near] / weights.sum())
    return Tone(frequency_hz, _standard_error_hz(samples, sample_rate_hz, frequency_hz))


def _standard_error_hz(
    samples: NDArray[np.floating[Any]], sample_rate_hz: float, frequency_hz: float
) -> float:
    """From how far the tone's phase strays from a straight line, which noise and drift both cause."""
    pieces = 6
    length = len(samples) // pieces
    turned = samples[-pieces * length :] * np.exp(
        -2j * np.pi * frequency_hz / sample_rate_hz * np.arange(pieces * length)
    )
    phasors = turned.reshape(pieces, length) @ np.hanning(length + 2)[1:-1]
    phases = np.cumsum(np.angle(phasors * np.roll(phasors, 1).conj()))
    times_s = (np.arange(pieces) - (pieces - 1) / 2) * length / sample_rate_hz
    rate = phases @ times_s / (times_s @ times_s)
    scatter = np.sum((phases - phases.mean() - rate * times_s) ** 2) / (pieces - 2)
    return math.sqrt(scatter / (times_s @ times_s) + rate**2) / (2 * math.pi)
