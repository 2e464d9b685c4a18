"""The pitch, length and loudness of each excerpt's tone."""

from typing import NamedTuple

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from icemon.detection.close_up import FLOOR, CloseUps, smoothed
from icemon.detection.excerpts import CYCLES_BEFORE, SAMPLES_PER_CYCLE, Excerpts, power_of
from icemon.detection.multitaper import measure_tones

_WINDOWS_CYCLES = np.array([8, 12, 16, 24, 32])
_END = CYCLES_BEFORE * SAMPLES_PER_CYCLE
_GONE = 0.09  # in power, against the tone's end
_SNR_TAPER = np.hanning(26 * SAMPLES_PER_CYCLE).astype(np.float32)
_SNR_BINS = 32  # up to the tone


class Measurement(NamedTuple):
    frequency_hz: float
    frequency_sd_hz: float
    cycles: int  # for how long the tone was heard, up to the length of the excerpt
    snr_db: float  # over the sound at neighbouring pitches


def measure(excerpts: Excerpts, close_ups: CloseUps) -> list[Measurement]:
    waveforms = excerpts.waveforms() / close_ups.tone_rms[:, None]
    cycles = _cycles_heard(close_ups.tones)
    tones_hz = _pitches(waveforms, cycles) * excerpts.cycle_rates_hz[:, None]
    return list(map(Measurement, *tones_hz.T.tolist(), cycles.tolist(), _snrs_db(waveforms).tolist()))


def _cycles_heard(tones: NDArray[np.complex64]) -> NDArray[np.intp]:
    blurred = 3  # cycles, by the smoothing
    is_gone = power_of(smoothed(tones))[:, CYCLES_BEFORE - blurred - 1 :: -1] < _GONE
    return np.asarray(blurred + (~np.logical_or.accumulate(is_gone, axis=1)).sum(axis=1))


def _pitches(waveforms: NDArray[np.float32], cycles_heard: NDArray[np.intp]) -> NDArray[np.float64]:
    """Return each row's pitch and its standard error, as multiples of the excerpt's cycle rate."""
    # The first part of what is heard may be the chirp, which lies above the tone.
    windows_cycles = _WINDOWS_CYCLES[np.searchsorted(_WINDOWS_CYCLES[1:], 0.7 * cycles_heard, side="right")]
    pitches = np.zeros((len(waveforms), 2))
    for cycles in set(windows_cycles.tolist()):
        rows = windows_cycles == cycles
        windows = waveforms[rows, _END - cycles * SAMPLES_PER_CYCLE - 1 : _END]
        pitches[rows] = measure_tones(windows, SAMPLES_PER_CYCLE, band_hz=(0.9, 1.1))
    return pitches


def _snrs_db(waveforms: NDArray[np.float32]) -> NDArray[np.float32]:
    length = _SNR_BINS * SAMPLES_PER_CYCLE
    tapered = waveforms[:, _END - len(_SNR_TAPER) : _END] * (_SNR_TAPER * length / _SNR_TAPER.sum())
    power = 2 * power_of(fft.rfft(tapered, length, norm="forward")) + FLOOR
    peaks = power[:, _SNR_BINS - 2 : _SNR_BINS + 3].max(axis=1)
    middles = np.sort(power[:, _SNR_BINS - 10 : _SNR_BINS + 11], axis=1)[:, 10]
    return np.asarray(10 * np.log10(peaks / middles))
