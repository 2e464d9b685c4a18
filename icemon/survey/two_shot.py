"""Dispersion and attenuation between two shots in line with one sensor (Taylor 1978).

The ratio of the two spectra cancels the shot, the sensor and the path that they share.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.assessment.site import Site
from icemon.errors import require_between
from icemon.physics.flexural import MAX_RELATIVE_WAVENUMBER, Floats, Sheet
from icemon.survey.curve_fit import SEARCHED_THICKNESSES_M, Curve, Inversion, fit_sheet, invert_curve
from icemon.survey.estimate import SDS_FOR_95_PERCENT, Estimate
from icemon.survey.spectra import tapered_spectra
from icemon.survey.traces import Gather, SurveyError

TRIGGER_UNCERTAINTY_S = 0.0005

_BAND_HZ = (1.0, 600.0)
_FEWEST_BINS_PER_BAND = 6
_BAND_WIDTH = 0.04  # as a share of its frequency
_FALSE_BAND_CHANCE = 1e-3
_FEWEST_BANDS = 7
_NARROWEST_BAND = 2.5  # highest over lowest frequency
_PHASE_UNCERTAINTY = 0.01
_ATTENUATION_UNCERTAINTY = 0.02  # the spreading is not quite as the root of the distance near a shot
_MOST_PHASE_MISFIT = 0.3
_LEAST_LEAD_IN_CHI_SQUARED = 16.0  # four standard deviations


class _Bands(NamedTuple):
    frequencies_hz: Floats
    phases: Floats  # the far shot's lag, continuous from band to band but short of some whole turns
    phase_sds: Floats
    gains: Floats  # the far shot's amplitude over the near one's


@dataclass(frozen=True, kw_only=True)
class TwoShotResult:
    """The dispersion and attenuation between two shots, and the ice that fits them."""

    inversion: Inversion
    curve: Curve
    separation_m: float
    whole_turns: int  # N of Eq. 3, at the curve's lowest frequency
    attenuations_per_m: Floats | None  # at the curve's frequencies; None if the nearer offset is unknown
    attenuation_per_m_hz: Estimate | None  # their slope


def survey_two_shot(
    shots: Gather,
    *,
    site: Site,
    trigger_doubt_s: float = TRIGGER_UNCERTAINTY_S,
    drilled_m: float | None = None,
) -> TwoShotResult:
    """Measure the ice between two like shots that lie in line with one sensor.

    Parameters
    ----------
    shots : Gather
        Two traces from `make_gather`, each starting at the instant of its own shot. A nearer offset of zero
        means that only the distance between the shots is known.
    site : Site
        The ice and the water to assume.
    trigger_doubt_s : float, optional
        The standard deviation of the difference between the two triggers' errors, in seconds.
    drilled_m : float, optional
        A thickness drilled on the line, in metres. With it the result also gives Young's modulus.

    Returns
    -------
    TwoShotResult
        `inversion` is as for `survey_dispersion`. If both offsets are known, `attenuation_per_m_hz` is the
        attenuation in nepers per metre and hertz.

    Raises
    ------
    SurveyError
        If the traces share no flexural wave, or the number of wavelengths between the shots is ambiguous.

    Examples
    --------
    >>> import numpy as np
    >>> from icemon.assessment.site import Site
    >>> from icemon.survey.two_shot import survey_two_shot
    >>> from icemon.survey.simulation import PIKE_LAKE, simulate_shots
    >>> from icemon.survey.traces import make_gather
    >>> samples = simulate_shots(PIKE_LAKE, np.random.default_rng(0))  # 45 cm of lake ice
    >>> shots = make_gather(samples, sample_rate_hz=1000, offsets_m=np.array([40.0, 120.0]))
    >>> thickness_m = survey_two_shot(shots, site=Site()).inversion.thickness_m
    >>> bool(thickness_m.low < 0.45 < thickness_m.high)
    True
    """
    if shots.dead_traces or len(shots.samples) != 2:
        dead = f"; trace {shots.dead_traces[0]} is dead" if shots.dead_traces else ""
        raise SurveyError(f"this method needs two live traces, one for each shot{dead}")
    near_m, far_m = shots.offsets_m.tolist()
    separation_m = far_m - near_m
    require_between("the distance between the shots", separation_m, 1, 2000, "m")
    require_between("the trigger's uncertainty", 1000 * trigger_doubt_s, 0, 20, "ms")

    bands = _measure_bands(shots, separation_m, site)
    curve = _resolve_turns(bands, separation_m, trigger_doubt_s, site)
    attenuations_per_m = slope = None
    if near_m > 0:
        attenuations_per_m = -np.log(math.sqrt(far_m / near_m) * bands.gains) / separation_m  # Eq. 4
        slope = _slope(bands.frequencies_hz, attenuations_per_m, bands.phase_sds / separation_m)
    return TwoShotResult(
        inversion=invert_curve(curve, site=site, drilled_m=drilled_m),
        curve=curve,
        separation_m=separation_m,
        whole_turns=int(curve.wavenumbers[0] * separation_m // (2 * np.pi)),
        attenuations_per_m=attenuations_per_m,
        attenuation_per_m_hz=slope,
    )


def _measure_bands(shots: Gather, separation_m: float, site: Site) -> _Bands:
    """Return the spectral ratio (Eq. 2), averaged over each narrow band in which the shots are coherent."""
    spectra = tapered_spectra(shots.samples)
    frequencies_hz = np.arange(spectra.shape[1]) / shots.duration_s
    in_band = (frequencies_hz >= _BAND_HZ[0]) & (
        frequencies_hz <= min(_BAND_HZ[1], 0.45 * shots.sample_rate_hz)
    )
    frequencies_hz, (near, far) = frequencies_hz[in_band], spectra[:, in_band]
    cross = near * far.conj()

    # The phase turns too fast to average, so take out that of a rough model first, and put it back after.
    rough = _strongest_sheet(frequencies_hz, cross, separation_m, site)
    cross *= np.exp(-1j * separation_m * rough.wavenumbers(frequencies_hz))
    starts = _band_starts(frequencies_hz)
    bins = np.diff(starts, append=len(frequencies_hz))
    band_cross, weights = np.add.reduceat(cross, starts), np.add.reduceat(np.abs(cross), starts)
    near_power, far_power = (np.add.reduceat(np.abs(spectrum) ** 2, starts) for spectrum in (near, far))
    with np.errstate(invalid="ignore", divide="ignore"):
        coherence = np.abs(band_cross) ** 2 / (near_power * far_power)
        middles_hz = np.add.reduceat(np.abs(cross) * frequencies_hz, starts) / weights
    is_coherent = coherence > 1 - _FALSE_BAND_CHANCE ** (1 / np.maximum(bins - 1, 1))
    is_long = rough.wavenumbers(middles_hz) * rough.thickness_m <= MAX_RELATIVE_WAVENUMBER

    kept = np.flatnonzero(is_coherent & is_long)
    run = max(np.split(kept, np.flatnonzero(np.diff(kept) > 3) + 1), key=len)
    if len(run) < _FEWEST_BANDS or middles_hz[run[-1]] < _NARROWEST_BAND * middles_hz[run[0]]:
        raise SurveyError(
            "the two traces share no flexural wave over a wide enough band: they hold only noise or are too "
            "short, the shots are unlike, or the far one was given as the near one"
        )
    phases = separation_m * rough.wavenumbers(middles_hz[run]) + np.unwrap(np.angle(band_cross[run]))
    noise_sds = np.sqrt(np.maximum(1 / coherence[run] - 1, 0) / (2 * (bins[run] - 1)))
    # Total least squares: a plain ratio would be biased, as both traces hold the sensor's noise.
    excess, shared = (far_power - near_power)[run], 2 * np.abs(band_cross[run])
    gains = np.exp(np.arcsinh(excess / shared))
    return _Bands(middles_hz[run], phases, np.hypot(noise_sds, _PHASE_UNCERTAINTY), gains)


def _band_starts(frequencies_hz: Floats) -> NDArray[np.intp]:
    step_hz, starts = frequencies_hz[1] - frequencies_hz[0], [0]
    while True:
        bins = max(_FEWEST_BINS_PER_BAND, round(_BAND_WIDTH * frequencies_hz[starts[-1]] / step_hz))
        if starts[-1] + 2 * bins > len(frequencies_hz):
            return np.array(starts)
        starts.append(starts[-1] + bins)


def _strongest_sheet(
    frequencies_hz: Floats, cross: NDArray[np.complex128], separation_m: float, site: Site
) -> Sheet:
    """Return the sheet whose phase delays best match those between the shots, ignoring whole turns."""
    some = slice(None, None, len(frequencies_hz) // 4000 + 1)
    phasors = np.exp(1j * np.angle(cross[some])) / np.sqrt(frequencies_hz[some])  # octaves count more alike

    def support(sheet: Sheet) -> float:
        wavenumbers = sheet.wavenumbers(frequencies_hz[some])
        is_long = wavenumbers * sheet.thickness_m <= MAX_RELATIVE_WAVENUMBER
        return float(abs(phasors[is_long] @ np.exp(-1j * separation_m * wavenumbers[is_long])))

    return max((Sheet(site.ice, h, site.water_depth_m) for h in SEARCHED_THICKNESSES_M), key=support)


def _resolve_turns(bands: _Bands, separation_m: float, trigger_doubt_s: float, site: Site) -> Curve:
    """Return the curve with the right number N of whole turns between the shots (Eq. 3).

    A wrong N adds the same wavenumber at every frequency, and no sheet's curve has that shape. Half turns are
    tried too, since they reveal a trace of reversed polarity.
    """
    curves = {
        turns: Curve(
            bands.frequencies_hz,
            (bands.phases + 2 * np.pi * turns) / separation_m,
            bands.phase_sds / separation_m,
            2 * np.pi * bands.frequencies_hz * trigger_doubt_s / separation_m,
        )
        for turns in np.arange(-2, 2.5, 0.5).tolist()
        if np.min(bands.phases + 2 * np.pi * turns) > 0
    }
    fits = {turns: fit_sheet(curve, site) for turns, curve in curves.items()}
    ranked = sorted(fits, key=lambda turns: fits[turns].chi_squared)
    if not ranked or fits[ranked[0]].misfit * np.median(bands.phases) > _MOST_PHASE_MISFIT:
        raise SurveyError(
            "the delays between the two traces are not those of floating ice; "
            "check which shot is the nearer, and that each trace starts at its shot"
        )
    best = fits[ranked[0]].chi_squared
    needed_lead = _LEAST_LEAD_IN_CHI_SQUARED * max(best / (len(bands.phases) - 3), 1)
    whole = [turns for turns in ranked if turns.is_integer()]
    if not whole or fits[whole[0]].chi_squared - best > needed_lead:
        raise SurveyError(
            "the phases are half a turn off those of floating ice: one trace is upside down, "
            "or does not start at its shot, or the water is shallow and needs --water-depth"
        )
    if len(whole) > 1 and fits[whole[1]].chi_squared - fits[whole[0]].chi_squared < needed_lead:
        raise SurveyError(
            "the data cannot tell how many whole wavelengths lie between the shots; "
            "check that each trace starts at its shot, or use stronger shots closer together"
        )
    return curves[whole[0]]


def _slope(frequencies_hz: Floats, attenuations_per_m: Floats, sds_per_m: Floats) -> Estimate:
    """Return the slope of attenuation against frequency. A free intercept absorbs unequal shots or gains."""
    (slope, _), covariance = np.polyfit(frequencies_hz, attenuations_per_m, 1, w=1 / sds_per_m, cov=True)
    reach = SDS_FOR_95_PERCENT * math.hypot(math.sqrt(covariance[0, 0]), _ATTENUATION_UNCERTAINTY * slope)
    return Estimate(float(slope), float(slope - reach), float(slope + reach))
