"""A gather's frequency-wavenumber spectrum, and its group speeds by cross-correlation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import gammainccinv

from icemon.physics.flexural import Floats
from icemon.survey.estimate import median_and_mad
from icemon.survey.traces import Gather

POINTS_PER_LOBE = 8

_BAND_HZ = (1.0, 600.0)
_MOST_FREQUENCIES = 500
_MOST_WAVENUMBERS = 2500
_HIGHEST_WAVENUMBER = 16.0
# Short subarrays are stacked apart, so ice that changes along it does not blur the peak,
# and the cost grows in step with the number of traces.
_TRACES_PER_SUBARRAY = 24
_FALSE_PEAK_CHANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class WaveSpectrum:
    """The f-k spectrum (Gotliebsen 2017, section 4.5), with each trace counted by its phase alone.

    It runs on past the Nyquist wavenumber, so every wave appears along with its aliases.
    """

    frequencies_hz: Floats
    wavenumbers: Floats  # evenly spaced from zero, in radians per metre
    coherence: Floats  # shaped (frequencies, wavenumbers); 1 where one wave explains every trace
    heard_at: Floats  # shaped alike: where that coherence arises, from 0 at the nearest trace to 1
    noise_ceiling: float  # the coherence that noise seldom reaches
    nyquist_wavenumber: float
    slowest_m_s: float  # a wave with a lower group speed is cut off by the end of the record
    lever_m: float  # an error of one radian in each trace's phase is one of 1 / lever_m in wavenumber

    def columns(self, wavenumbers: Floats) -> NDArray[np.intp]:
        columns: NDArray[np.intp] = np.rint(wavenumbers / self.wavenumbers[1]).astype(np.intp)
        return np.minimum(columns, len(self.wavenumbers) - 1)

    def along(self, wavenumbers: Floats) -> Floats:
        """Return the coherence at wavenumbers shaped (..., frequencies), and zero beyond the spectrum."""
        values = self.coherence[np.arange(len(self.frequencies_hz)), self.columns(wavenumbers)]
        return np.where(wavenumbers <= self.wavenumbers[-1], values, 0.0)

    def by_phase_speed(self, speeds_m_s: Floats) -> Floats:
        """Return the phase-velocity spectrum (Bakke 2015, section 3.4), shaped (speeds, frequencies)."""
        return self.along(2 * np.pi * self.frequencies_hz / speeds_m_s[:, np.newaxis])


class BandSpeed(NamedTuple):
    frequency_hz: float
    group_speed_m_s: float  # the median over pairs of traces
    mad_m_s: float


def wave_spectrum(gather: Gather) -> WaveSpectrum:
    """Return the f-k spectrum of a gather, whose offsets need not be evenly spaced."""
    frequencies_hz, phasors = _phasors(gather)
    wanted_hz = np.geomspace(_BAND_HZ[0], min(_BAND_HZ[1], 0.45 * gather.sample_rate_hz), _MOST_FREQUENCIES)
    rows = np.unique(np.searchsorted(frequencies_hz, wanted_hz).clip(max=len(frequencies_hz) - 1))

    count = len(gather.offsets_m)
    subarrays = np.array_split(np.arange(count), max(round(count / _TRACES_PER_SUBARRAY), 1))
    spacing_m = float(np.median(np.diff(np.unique(gather.offsets_m.round(2)))))
    longest_m = max(spacing_m, *(np.ptp(gather.offsets_m[subarray]) for subarray in subarrays))
    step = 2 * np.pi / longest_m / POINTS_PER_LOBE
    wavenumbers = step * np.arange(np.clip(int(_HIGHEST_WAVENUMBER / step), 64, _MOST_WAVENUMBERS))

    positions = (gather.offsets_m - gather.offsets_m[0]) / np.ptp(gather.offsets_m)
    power, moment = np.zeros((2, len(rows), len(wavenumbers)))
    lever_squared = 0.0
    for subarray in subarrays:
        from_middle_m = gather.offsets_m[subarray] - gather.offsets_m[subarray].mean()
        stack = phasors[subarray][:, rows].T @ np.exp(1j * np.outer(from_middle_m, wavenumbers))
        subarray_power = (stack.real**2 + stack.imag**2) / len(subarray)
        power += subarray_power
        moment += subarray_power * positions[subarray].mean()
        lever_squared += float(from_middle_m @ from_middle_m)
    return WaveSpectrum(
        frequencies_hz=frequencies_hz[rows],
        wavenumbers=wavenumbers,
        coherence=power / count,
        heard_at=moment / np.maximum(power, np.finfo(float).tiny),
        noise_ceiling=float(gammainccinv(len(subarrays), _FALSE_PEAK_CHANCE)) / count,
        nyquist_wavenumber=np.pi / spacing_m,
        slowest_m_s=float(gather.offsets_m[-1]) / (0.8 * gather.duration_s),
        lever_m=lever_squared**0.5,
    )


def correlation_speeds(gather: Gather) -> list[BandSpeed]:
    """Return the group speed in each half octave, from the lag between every second trace.

    The lag is that of the correlation's envelope, which aliasing does not affect (Gotliebsen 2017, sections
    4.2 and 4.4). Bands in which the pairs of traces disagree are left out.
    """
    frequencies_hz, phasors = _phasors(gather)
    gaps_m = gather.offsets_m[2:] - gather.offsets_m[:-2]
    cross = (phasors[2:] * phasors[:-2].conj())[gaps_m > 0]
    speeds = []
    for middle_hz in 2 ** np.arange(1, np.log2(min(_BAND_HZ[1], 0.35 * gather.sample_rate_hz)), 0.5):
        band = cross[:, (frequencies_hz >= middle_hz / 2**0.25) & (frequencies_hz < middle_hz * 2**0.25)]
        if band.shape[1] < 4:
            continue
        length = fft.next_fast_len(8 * band.shape[1])
        envelopes = fft.fftshift(np.abs(fft.ifft(band, length)), axes=1)
        lags_s = (
            (refine_peaks(envelopes, envelopes.argmax(axis=1)) - length // 2) * gather.duration_s / length
        )
        slowness_s_m, mad_s_m = median_and_mad(lags_s / gaps_m[gaps_m > 0])
        if mad_s_m < 0.25 * slowness_s_m:
            speeds.append(BandSpeed(float(middle_hz), 1 / slowness_s_m, mad_s_m / slowness_s_m**2))
    return speeds


def tapered_spectra(samples: Floats) -> NDArray[np.complex128]:
    """Return each trace's spectrum. Only the end is tapered, since a record may start at the shot."""
    to_go = np.linspace(1, 0, samples.shape[-1])
    spectra: NDArray[np.complex128] = fft.rfft(samples * np.sin(np.pi / 2 * np.minimum(to_go / 0.1, 1)) ** 2)
    return spectra


def _phasors(gather: Gather) -> tuple[Floats, NDArray[np.complex128]]:
    spectra = tapered_spectra(gather.samples)
    frequencies_hz = np.arange(spectra.shape[1]) / gather.duration_s
    return frequencies_hz, spectra / np.maximum(np.abs(spectra), np.finfo(float).tiny)


def refine_peaks(rows: Floats, columns: NDArray[np.intp]) -> Floats:
    """Return the fractional column of the peak at `columns` in each row, by parabolic interpolation."""
    inner = np.clip(columns, 1, rows.shape[1] - 2)
    left, middle, right = (rows[np.arange(len(rows)), inner + step] for step in (-1, 0, 1))
    curvature = np.minimum(left - 2 * middle + right, -np.finfo(float).eps)
    refined: Floats = inner + np.clip((left - right) / (2 * curvature), -1, 1)
    return refined
