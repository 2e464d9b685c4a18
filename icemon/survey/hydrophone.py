"""Thickness from the spectral peak of cracks heard under the ice (Chernets 1995, chapter 3)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from icemon.errors import require_between
from icemon.physics.flexural import Floats
from icemon.physics.rupture import RUPTURE_SPEED_M_S, RUPTURE_SPEED_RANGE_M_S, thickness_from_peak
from icemon.survey.estimate import Estimate, median_and_mad, median_sd
from icemon.survey.traces import SurveyError

WORKING_RATE_HZ = 22_050  # the thesis's, so that its 25 taps span the same time
LONGEST_RECORDING_S = 1200.0
FREQUENCIES_HZ = np.arange(100.0, 10_000.0, 10.0)

_ONSET_SAMPLES = round(0.003 * WORKING_RATE_HZ)
_BACKGROUND_LEAD = 4 * _ONSET_SAMPLES
_TAPS = 25
_PEAK_RANGE_HZ = (667.0, 5000.0)  # from two cycles in the 3 ms
_LEAST_RISE = 1.5  # in power, from the valley below a peak
_LEAST_FALL = 4.0  # and to the valley above it
_TRIGGER_RATIO = 6.0  # of power over a millisecond to the background's
_QUIET_BETWEEN_S = 0.02
_LONGEST_EVENT_S = 0.06
_FEWEST_EVENTS = 10
_AGREEMENT = 0.2
_LEAST_SHARE_AGREEING = 0.5
_MOST_SHARE_IN_BACKGROUND = 0.4
_SINGLE_JUMP_FACTOR = 1.35  # how far too high the peak lies if a crack opens in one jump: see RunningCrack

_DIAGONAL_LOADING = 1e-3  # a floor of white noise, which keeps the covariance of a clean signal invertible


class CrackEvent(NamedTuple):
    offset_s: float
    peak_hz: float | None  # None where its start has no clear peak
    background_peak_hz: float | None  # the same, of the noise just before it
    spectrum: Floats  # at FREQUENCIES_HZ, and 1 at its highest


@dataclass(frozen=True, kw_only=True)
class HydrophoneResult:
    """The cracks found in a hydrophone's recording, and the thickness that they give."""

    thickness_m: Estimate  # the median; its range covers the rupture speed and the source model too
    mad_m: float
    peak_hz: float
    events: list[CrackEvent]
    thicknesses_m: Floats  # one for each event with a peak

    def histogram(self) -> tuple[NDArray[np.intp], Floats]:
        """Return the counts of the cracks' thicknesses, and the edges of the bins in metres."""
        width_m = 0.1 if self.thickness_m.best > 1.2 else 0.05
        first, last = self.thicknesses_m.min() // width_m, self.thicknesses_m.max() // width_m
        edges_m = np.arange(first, last + 2) * width_m
        return np.histogram(self.thicknesses_m, edges_m)[0], edges_m


def survey_hydrophone(
    samples: NDArray[np.floating[Any]], *, sample_rate_hz: float, rupture_speed_m_s: float = RUPTURE_SPEED_M_S
) -> HydrophoneResult:
    """Return the thickness on which most of a recording's cracks agree. It can read about 0.55 to 4 m.

    Parameters
    ----------
    samples : ndarray, shape (times,)
        Up to 20 minutes of sound from under the ice, in any unit.
    sample_rate_hz : float
        From 8,000 to 384,000 Hz.
    rupture_speed_m_s : float, optional
        How fast a crack runs through the ice, from 500 to 2,000 m/s.

    Returns
    -------
    HydrophoneResult
        `thickness_m` is the median in metres, as `best`, `low` and `high`. `thicknesses_m` has one value for
        each crack with a clear spectral peak.

    Raises
    ------
    SurveyError
        If fewer than ten cracks agree, or the noise between them has the same peak.

    Examples
    --------
    >>> import numpy as np
    >>> from icemon.survey.hydrophone import survey_hydrophone
    >>> from icemon.survey.simulation import Floe, simulate_cracking
    >>> samples = simulate_cracking(Floe(thickness_m=2.5), np.random.default_rng(0))
    >>> thickness_m = survey_hydrophone(samples, sample_rate_hz=22_050).thickness_m
    >>> thickness_m.low < 2.5 < thickness_m.high
    True
    """
    require_between("the rupture speed", rupture_speed_m_s, 500, 2000, "m/s")
    events = find_crack_events(samples, sample_rate_hz=sample_rate_hz)
    peaks_hz = np.array([event.peak_hz for event in events if event.peak_hz])
    if len(events) < _FEWEST_EVENTS:
        raise SurveyError(
            f"{len(events)} short events stand out of the noise, and {_FEWEST_EVENTS} are needed; "
            "record for longer, or while the ice is cracking"
        )
    peak_hz = float(np.median(peaks_hz)) if len(peaks_hz) else math.nan
    agreeing = sum(_agrees(event.peak_hz, peak_hz) for event in events)
    if agreeing < max(_FEWEST_EVENTS, _LEAST_SHARE_AGREEING * len(events)):
        raise SurveyError(
            f"only {agreeing} of {len(events)} short events share a spectral peak: "
            "they are not cracks through the whole sheet, they are too faint, "
            "or the ice is outside this method's 0.55 to 4 m"
        )
    if (
        sum(_agrees(event.background_peak_hz, peak_hz) for event in events)
        > _MOST_SHARE_IN_BACKGROUND * agreeing
    ):
        raise SurveyError(
            f"the noise between the events has their peak at {peak_hz:.0f} Hz too; "
            "look for a machine, a filter or a resonance in the mount"
        )
    thicknesses_m = np.array(
        [thickness_from_peak(hz, rupture_speed_m_s=rupture_speed_m_s) for hz in peaks_hz]
    )
    median_m, mad_m = median_and_mad(thicknesses_m)
    measured_m = Estimate.from_relative_sds(median_m, median_sd(thicknesses_m) / median_m)
    slowest, fastest = (speed_m_s / RUPTURE_SPEED_M_S for speed_m_s in RUPTURE_SPEED_RANGE_M_S)
    return HydrophoneResult(
        thickness_m=Estimate(
            median_m, measured_m.low * slowest, measured_m.high * fastest * _SINGLE_JUMP_FACTOR
        ),
        mad_m=mad_m,
        peak_hz=peak_hz,
        events=events,
        thicknesses_m=thicknesses_m,
    )


def find_crack_events(samples: NDArray[np.floating[Any]], *, sample_rate_hz: float) -> list[CrackEvent]:
    """Return every short, sharp sound, with the Capon spectrum of its first 3 ms."""
    require_between("a hydrophone's sample rate", sample_rate_hz, 8000, 384_000, "Hz")
    require_between("the recording's length", len(samples) / sample_rate_hz, 0.1, LONGEST_RECORDING_S, "s")
    if not np.isfinite(samples).all() or samples.min() == samples.max():
        raise SurveyError("the trace is dead (flat, or not numbers); check the cable and the channel")
    scaled = (samples / np.abs(samples).max()).astype(np.float32)
    # A long crack's pressure is a ramp with a ripple on it. Differentiating leaves the ripple.
    slope = np.diff(soxr.resample(scaled, sample_rate_hz, WORKING_RATE_HZ))
    # Near the recorder's own limit, its filter would put a peak into any click.
    highest_hz = min(_PEAK_RANGE_HZ[1], 0.3 * sample_rate_hz)
    events = []
    for onset in _onsets(slope):
        spectrum, before = _spectrum(slope, onset), _spectrum(slope, onset - _BACKGROUND_LEAD)
        peak_hz, background_peak_hz = _clear_peak_hz(spectrum, highest_hz), _clear_peak_hz(before, highest_hz)
        events.append(CrackEvent(onset / WORKING_RATE_HZ, peak_hz, background_peak_hz, spectrum))
    return events


def _agrees(frequency_hz: float | None, peak_hz: float) -> bool:
    return frequency_hz is not None and abs(math.log(frequency_hz / peak_hz)) <= _AGREEMENT


def _spectrum(slope: NDArray[np.float32], first: int) -> Floats:
    part = slope[first : first + _ONSET_SAMPLES].astype(float)
    if np.ptp(part) == 0:
        return np.ones(len(FREQUENCIES_HZ))
    spectrum = capon_psd(part - part.mean(), WORKING_RATE_HZ, frequencies_hz=FREQUENCIES_HZ, taps=_TAPS)
    return spectrum / float(spectrum.max())


def _onsets(slope: NDArray[np.float32]) -> list[int]:
    millisecond = WORKING_RATE_HZ // 1000
    slope = uniform_filter1d(slope, 3)  # differentiating raised the hiss above any peak that is sought
    power = uniform_filter1d(slope**2, millisecond)
    # The background is judged a second at a time, as wind and ice make it come and go.
    seconds = np.array_split(power, math.ceil(len(power) / WORKING_RATE_HZ))
    floor = 1e-6 * power.max()  # for a recording that is digitally silent between events
    is_loud = np.concatenate([part > _TRIGGER_RATIO * max(np.median(part), floor) for part in seconds])
    loud = np.flatnonzero(is_loud)
    onsets = []
    for event in np.split(loud, np.flatnonzero(np.diff(loud) > _QUIET_BETWEEN_S * WORKING_RATE_HZ) + 1):
        if len(event) >= millisecond and event[-1] - event[0] <= _LONGEST_EVENT_S * WORKING_RATE_HZ:
            first = event[np.argmax(power[event] >= 0.05 * power[event].max())]  # past any blip of noise
            rise = np.abs(slope[first : first + _ONSET_SAMPLES])
            onset = int(first + np.argmax(rise >= 0.3 * rise.max()))
            if _BACKGROUND_LEAD <= onset <= len(slope) - _ONSET_SAMPLES:
                onsets.append(onset)
    return onsets


def _clear_peak_hz(spectrum: Floats, highest_hz: float) -> float | None:
    """Return the frequency of the spectrum's peak, or None if it is as broad as a muffled click's."""
    # The crack's length shapes what lies below the range, and may make it the highest part of all.
    peak = np.argmax(spectrum * (_PEAK_RANGE_HZ[0] < FREQUENCIES_HZ))
    ratios = FREQUENCIES_HZ / FREQUENCIES_HZ[peak]
    below = spectrum[(ratios >= 0.5) & (ratios <= 1)].min()
    above = spectrum[(ratios >= 1) & (ratios <= 1.5)].min()
    is_clear = spectrum[peak] >= max(_LEAST_RISE * below, _LEAST_FALL * above)
    return float(FREQUENCIES_HZ[peak]) if is_clear and FREQUENCIES_HZ[peak] <= highest_hz else None


def capon_psd(samples: Floats, sample_rate_hz: float, *, frequencies_hz: Floats, taps: int) -> Floats:
    """Return Capon's maximum-likelihood spectrum, which suits very short signals.

    This is Eq. 3.7 of Chernets 1995, with the covariance estimated both forwards and backwards in time.
    """
    snapshots = sliding_window_view(samples, taps)
    covariance = snapshots.T @ snapshots / len(snapshots)
    covariance = (covariance + covariance[::-1, ::-1]) / 2
    inverse = np.linalg.inv(covariance + _DIAGONAL_LOADING * np.trace(covariance) / taps * np.eye(taps))
    # The steering vectors' quadratic form depends only on the sums of the inverse's diagonals.
    lags = np.arange(taps)
    sums = np.array([np.trace(inverse, offset=lag) for lag in lags]) * np.where(lags, 2, 1)
    density: Floats = 1 / (np.cos(2 * np.pi / sample_rate_hz * np.outer(frequencies_hz, lags)) @ sums)
    return density / sample_rate_hz
