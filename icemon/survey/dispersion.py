"""The flexural wave's dispersion along a line of geophones (Gotliebsen 2017, 4.5; Bakke 2015, 3.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from icemon.assessment.site import Site
from icemon.physics.flexural import GROUP_OVER_PHASE_SPEED, MAX_RELATIVE_WAVENUMBER, Floats, Sheet
from icemon.survey.curve_fit import SEARCHED_THICKNESSES_M, Curve, Inversion, fit_sheet, invert_curve
from icemon.survey.estimate import require_speed_of_sound
from icemon.survey.spectra import (
    POINTS_PER_LOBE,
    BandSpeed,
    WaveSpectrum,
    correlation_speeds,
    refine_peaks,
    wave_spectrum,
)
from icemon.survey.traces import Gather, SurveyError, require_a_line

_FEWEST_TRACES = 10
_FEWEST_PICKS = 12
_NARROWEST_BAND = 2.5  # highest over lowest frequency; an alias can pass for the true curve over less
_WIDEST_GAP = 1.3
_LEAST_SHARE_PICKED = 0.5
_SHARE_OF_STRONGEST = 0.6
_SHARE_OF_TYPICAL = 0.85
_WAVENUMBER_UNCERTAINTY = 0.002
_CHANGE_ALONG_LINE = 0.1  # a standard deviation of the wavenumber, from end to end
_STEADY_SPEEDS_M_S = np.geomspace(90, 1200, 1500)  # sound in air, were feet and metres mixed up either way


@dataclass(frozen=True, kw_only=True)
class DispersionResult:
    """The picked dispersion curve, the spectrum that it came from, and the ice that fits it."""

    inversion: Inversion
    curve: Curve
    spectrum: WaveSpectrum
    correlation_speeds: list[BandSpeed]
    air_speed_m_s: float | None  # of the air wave, where there is one to vouch for the offsets

    @property
    def aliased_picks(self) -> int:
        return int(np.sum(self.curve.wavenumbers > self.spectrum.nyquist_wavenumber))


def survey_dispersion(
    gather: Gather, *, site: Site, air_temp_c: float | None = None, drilled_m: float | None = None
) -> DispersionResult:
    """Pick the flexural wave's dispersion curve from a gather, and fit a floating sheet to it.

    Parameters
    ----------
    gather : Gather
        One shot, from `make_gather`, with live traces at ten or more offsets.
    site : Site
        The ice and the water to assume.
    air_temp_c : float, optional
        The air temperature in °C. It tightens the check that the air wave makes on the offsets.
    drilled_m : float, optional
        A thickness drilled on the line, in metres. With it the result also gives Young's modulus.

    Returns
    -------
    DispersionResult
        `inversion` holds `thickness_m` in metres, `rigidity_n_m` in newton metres and, where it can be told,
        `modulus_pa` in pascals, each as `best`, `low` and `high`. `curve` holds the picked points.

    Raises
    ------
    SurveyError
        If no flexural wave crosses the line, or no plausible ice fits its curve.

    Examples
    --------
    >>> import numpy as np
    >>> from icemon.assessment.site import Site
    >>> from icemon.survey.dispersion import survey_dispersion
    >>> from icemon.survey.simulation import SVALBARD, simulate_shots
    >>> from icemon.survey.traces import make_gather
    >>> samples = simulate_shots(SVALBARD, np.random.default_rng(0))  # 74 to 79 cm of sea ice
    >>> gather = make_gather(samples, sample_rate_hz=500, offsets_m=25 + 6.25 * np.arange(120))
    >>> site = Site(ice=SVALBARD.ice, modulus_range_pa=(1.7e9, 5.7e9))
    >>> round(survey_dispersion(gather, site=site).inversion.thickness_m.best, 1)
    0.8
    """
    require_a_line(gather, fewest=_FEWEST_TRACES)
    spectrum = wave_spectrum(gather)
    curve = _pick_near(_strongest_sheet(spectrum, site), spectrum)
    # The site's modulus may give the curve a slightly wrong shape, so pick again along the fitted one.
    curve = _pick_near(fit_sheet(curve, site).sheet, spectrum)
    band_speeds = correlation_speeds(gather)
    air_speed_m_s = _steady_wave_speed_m_s(spectrum, band_speeds)
    if air_speed_m_s is not None:
        require_speed_of_sound(air_speed_m_s, air_temp_c)
    return DispersionResult(
        inversion=invert_curve(curve, site=site, drilled_m=drilled_m),
        curve=curve,
        spectrum=spectrum,
        correlation_speeds=band_speeds,
        air_speed_m_s=air_speed_m_s,
    )


def _strongest_sheet(spectrum: WaveSpectrum, site: Site) -> Sheet:
    """Return the sheet along whose curve the summed coherence is highest.

    At one frequency an alias is as strong as the wave. But it lies a fixed wavenumber away from the wave, so
    it has the wrong shape, and no sheet's curve can follow it far.
    """

    def support(sheet: Sheet) -> float:
        wavenumbers = sheet.wavenumbers(spectrum.frequencies_hz)
        excess = np.maximum(spectrum.along(wavenumbers) - spectrum.noise_ceiling, 0)
        return float(excess[_is_usable(wavenumbers, sheet, spectrum)].sum())

    return max((Sheet(site.ice, h, site.water_depth_m) for h in SEARCHED_THICKNESSES_M), key=support)


def _is_usable(wavenumbers: Floats, sheet: Sheet, spectrum: WaveSpectrum) -> NDArray[np.bool_]:
    """Mark the waves that are shorter than a subarray, yet long enough for the plate model."""
    lobe = spectrum.wavenumbers[POINTS_PER_LOBE]
    highest = min(MAX_RELATIVE_WAVENUMBER / sheet.thickness_m, spectrum.wavenumbers[-1] - lobe)
    is_usable: NDArray[np.bool_] = (wavenumbers >= lobe) & (wavenumbers <= highest)
    return is_usable


def _pick_near(sheet: Sheet, spectrum: WaveSpectrum) -> Curve:
    """Pick the peak next to the sheet's curve at each frequency, over the widest band with few gaps."""
    expected = sheet.wavenumbers(spectrum.frequencies_hz)
    rows = np.flatnonzero(_is_usable(expected, sheet, spectrum))
    reach = POINTS_PER_LOBE * 3 // 4
    columns = spectrum.columns(expected[rows])[:, np.newaxis] + np.arange(-reach, reach + 1)
    nearby = spectrum.coherence[rows[:, np.newaxis], columns]
    highest, coherence = nearby.argmax(axis=1), nearby.max(axis=1)
    least = np.maximum(spectrum.noise_ceiling, _SHARE_OF_STRONGEST * spectrum.coherence[rows].max(axis=1))
    picks = np.flatnonzero((highest > 0) & (highest < 2 * reach) & (coherence >= least))

    frequencies_hz = spectrum.frequencies_hz[rows]
    gaps = np.flatnonzero(frequencies_hz[picks[1:]] > _WIDEST_GAP * frequencies_hz[picks[:-1]])
    run = max(np.split(picks, gaps + 1), key=len)
    if (
        len(run) < _FEWEST_PICKS
        or len(run) < _LEAST_SHARE_PICKED * (run[-1] - run[0] + 1)
        or frequencies_hz[run[-1]] < _NARROWEST_BAND * frequencies_hz[run[0]]
    ):
        raise SurveyError(
            "no flexural wave runs along the line over a wide enough band: the record holds only noise "
            "or is too short, or the offsets are wrong or in the wrong order"
        )
    # The band's ends weigh most in the fit. There, other waves pull weak peaks aside, and so does the
    # end of the record if it cuts off the slowest waves.
    run = run[coherence[run] >= _SHARE_OF_TYPICAL * np.median(coherence[run])]
    group_speeds_m_s = GROUP_OVER_PHASE_SPEED * 2 * np.pi * frequencies_hz[run] / expected[rows[run]]
    run = run[group_speeds_m_s >= min(spectrum.slowest_m_s, np.median(group_speeds_m_s))]
    wavenumbers = (columns[run, 0] + refine_peaks(nearby[run], highest[run])) * spectrum.wavenumbers[1]
    phase_sds = np.sqrt(np.maximum(1 / coherence[run] - 1, 0) / 2)
    sds = np.hypot(phase_sds / spectrum.lever_m, _WAVENUMBER_UNCERTAINTY * wavenumbers)
    # High notes fade first, so they tell of the near end. Ice that changes along the line bends the curve.
    heard_at = spectrum.heard_at[rows[run], spectrum.columns(wavenumbers)]
    return Curve(frequencies_hz[run], wavenumbers, sds, _CHANGE_ALONG_LINE * wavenumbers * (heard_at - 0.5))


def _steady_wave_speed_m_s(spectrum: WaveSpectrum, band_speeds: list[BandSpeed]) -> float | None:
    """Return the speed of the air wave, if any: it is the strongest over an octave and does not disperse."""
    frequencies_hz = spectrum.frequencies_hz
    coherence = spectrum.by_phase_speed(_STEADY_SPEEDS_M_S)
    is_strongest = coherence >= np.maximum(spectrum.noise_ceiling, 0.8 * spectrum.coherence.max(axis=1))
    # Among long waves the line cannot tell a steady speed from the flexural curve.
    is_short = (
        np.outer(2 * np.pi / _STEADY_SPEEDS_M_S, frequencies_hz) > spectrum.wavenumbers[6 * POINTS_PER_LOBE]
    )
    hits = is_strongest & is_short

    ends = np.searchsorted(frequencies_hz, 2 * frequencies_hz)
    starts = np.flatnonzero((ends < len(frequencies_hz)) & (ends - np.arange(len(ends)) >= _FEWEST_PICKS))
    so_far = np.cumsum(hits, axis=1)
    shares = (so_far[:, ends[starts]] - so_far[:, starts]) / (ends[starts] - starts)
    # An alias of the flexural wave can lie along such a line, but its group speed goes on changing.
    group_speeds_m_s = np.array([band.group_speed_m_s for band in band_speeds])
    bands_agreeing = np.sum(np.abs(np.outer(1 / _STEADY_SPEEDS_M_S, group_speeds_m_s) - 1) <= 0.04, axis=1)
    is_steady = (shares.max(axis=1, initial=0) >= 0.7) & (bands_agreeing >= 2)
    if not is_steady.any():
        return None
    return float(_STEADY_SPEEDS_M_S[np.argmax(is_steady * np.sum(coherence * hits, axis=1))])
