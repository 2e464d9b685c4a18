"""From a measured dispersion curve to rigidity, thickness and modulus.

The curve fixes the rigidity, which goes as E h³. The thickness alone shows only in the ice's own weight
and shear, which bend the curve's upper end by a few percent.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from icemon.assessment.site import Site
from icemon.physics.flexural import Floats, Sheet, thin_plate_thickness_m
from icemon.physics.materials import YOUNGS_MODULUS_RANGE_PA
from icemon.survey.estimate import (
    OFFSET_UNCERTAINTY,
    STIFFEST_ICE_PA,
    Estimate,
    modulus_at_drilled,
    over_assumed_stiffness,
)
from icemon.survey.traces import SurveyError

SEARCHED_THICKNESSES_M = np.geomspace(0.02, 5.0, 500)

_RIGIDITY_UNCERTAINTY = 5 * OFFSET_UNCERTAINTY  # the rigidity goes as the wavelength to the fifth power
_OWN_THICKNESS_UNCERTAINTY = 0.03  # the ice's density is assumed, and so is a sheet that is alike throughout
_SEPARATED_UNCERTAINTY = 0.06
_MODULUS_PRIOR_SD = 1.0  # of its logarithm: only enough to steady a fit that the data cannot
_MODULUS_SLACK = 1.5  # how far outside the site's range a modulus may lie before the data are refused
_MOST_MISFIT = 0.02
# Shear adds about 0.06 (k h)² to the wavenumber in isotropic ice. Columnar ice may differ by half of it.
_SHEAR_UNCERTAINTY = 0.03
_PRIORS = 3
_MOST_SDS = 4.0  # a shared error that is free to be larger would explain away a wrong curve
# The wavenumber goes as this power of the frequency: 1/3 on shallow water, 2/5 on deep, 1/2 at the top.
_POWER_RANGE = (0.28, 0.6)


class Curve(NamedTuple):
    """Points of a dispersion curve, with wavenumbers in radians per metre."""

    frequencies_hz: Floats
    wavenumbers: Floats
    wavenumber_sds: Floats
    shared_sds: Floats  # how one error common to all, such as a late trigger, moves each wavenumber

    @property
    def phase_speeds_m_s(self) -> Floats:
        return 2 * np.pi * self.frequencies_hz / self.wavenumbers


class SheetFit(NamedTuple):
    """A fitted sheet. Its uncertainties are relative standard deviations, from the curve's scatter alone."""

    sheet: Sheet
    rigidity_uncertainty: float
    thickness_uncertainty: float
    modulus_uncertainty: float
    chi_squared: float
    misfit: float  # the typical distance of a wavenumber from the sheet's, as a share of it


@dataclass(frozen=True, kw_only=True)
class Inversion:
    """The rigidity, thickness and modulus that a dispersion curve gives, each with its range."""

    thickness_m: Estimate  # the curve's own if `separated`, else `assumed_thickness_m`
    rigidity_n_m: Estimate
    assumed_thickness_m: Estimate  # with the site's modulus
    own_thickness_m: Estimate  # with no modulus assumed
    own_modulus_pa: Estimate
    separated: bool  # whether those two are narrow enough to use
    modulus_pa: Estimate | None  # from a drilled thickness, else the curve's own if `separated`
    thin_plate_thickness_m: float  # as the papers would read the curve, at the site's modulus
    sheet: Sheet  # the best fit


def invert_curve(curve: Curve, *, site: Site, drilled_m: float | None = None) -> Inversion:
    """Return the properties of the ice. Raises SurveyError if no floating sheet would give this curve."""
    free = fit_sheet(curve, site)
    if not _is_flexural(curve, free):
        raise SurveyError(
            "the wave's speeds follow no curve of floating ice; "
            "check the offsets and their order, and give --water-depth if the water is shallow"
        )
    own_uncertainty = math.hypot(free.thickness_uncertainty, _OWN_THICKNESS_UNCERTAINTY)
    own_thickness_m = Estimate.from_relative_sds(free.sheet.thickness_m, own_uncertainty)
    own_modulus_pa = Estimate.from_relative_sds(
        free.sheet.ice.youngs_modulus_pa, free.modulus_uncertainty, 3 * _OWN_THICKNESS_UNCERTAINTY
    )
    _require_plausible(own_modulus_pa, site)
    separated = own_uncertainty <= _SEPARATED_UNCERTAINTY

    rigidity_n_m = free.sheet.rigidity_n_m
    rigidity_uncertainty = math.hypot(free.rigidity_uncertainty, _RIGIDITY_UNCERTAINTY)
    assumed_m = over_assumed_stiffness(
        lambda ice: math.cbrt(rigidity_n_m / ice.rigidity_n_m(1.0)), rigidity_uncertainty / 3, site
    )
    # Layered ice can mislead the curve's own figure, so the lower end stays that of the stiffest ice.
    thickness_m = own_thickness_m._replace(low=min(own_thickness_m.low, assumed_m.low))
    modulus_pa = own_modulus_pa if separated else None
    if drilled_m is not None:
        modulus_pa = modulus_at_drilled(
            lambda h: site.ice.youngs_modulus_pa * rigidity_n_m / site.ice.rigidity_n_m(h),
            rigidity_uncertainty,
            drilled_m,
        )
    return Inversion(
        thickness_m=thickness_m if separated else assumed_m,
        rigidity_n_m=Estimate.from_relative_sds(rigidity_n_m, rigidity_uncertainty),
        assumed_thickness_m=assumed_m,
        own_thickness_m=own_thickness_m,
        own_modulus_pa=own_modulus_pa,
        separated=separated,
        modulus_pa=modulus_pa,
        thin_plate_thickness_m=_thin_plate_median_m(curve, site),
        sheet=free.sheet,
    )


def fit_sheet(curve: Curve, site: Site) -> SheetFit:
    """Fit the thickness, the modulus and two systematic errors, by least squares that resist outliers."""
    assumed_log_pa = math.log(site.ice.youngs_modulus_pa)

    def sheet_of(log_thickness: float, log_modulus: float) -> Sheet:
        ice = replace(site.ice, youngs_modulus_pa=math.exp(log_modulus))
        return Sheet(ice, math.exp(log_thickness), site.water_depth_m)

    def residuals(unknowns: Floats) -> Floats:
        log_thickness, log_modulus, shared_error, shear_error = unknowns
        expected = sheet_of(log_thickness, log_modulus).wavenumbers(curve.frequencies_hz)
        expected += shear_error * _SHEAR_UNCERTAINTY * expected**3 * math.exp(2 * log_thickness)
        expected += shared_error * curve.shared_sds
        priors = [(log_modulus - assumed_log_pa) / _MODULUS_PRIOR_SD, shared_error, shear_error]
        return np.append((curve.wavenumbers - expected) / curve.wavenumber_sds, priors)

    least_log_pa, most_log_pa = np.log(YOUNGS_MODULUS_RANGE_PA) + np.array([1e-6, -1e-6])
    start_m = np.clip(_thin_plate_median_m(curve, site), 0.01, 10)
    solution = least_squares(
        residuals,
        [math.log(start_m), np.clip(assumed_log_pa, least_log_pa, most_log_pa), 0.0, 0.0],
        bounds=(
            [math.log(0.001), least_log_pa, -_MOST_SDS, -_MOST_SDS],
            [math.log(50), most_log_pa, _MOST_SDS, _MOST_SDS],
        ),
        loss="soft_l1",
        f_scale=2.0,
        max_nfev=60,
    )
    chi_squared = float(2 * solution.cost)
    # Points that scatter more than they claim widen the ranges; the priors keep their own widths.
    jacobian = solution.jac.copy()
    jacobian[:-_PRIORS] /= math.sqrt(max(chi_squared / max(len(curve.wavenumbers) - 3, 1), 1.0))
    covariance = np.linalg.pinv(jacobian.T @ jacobian)
    rigidity_powers = np.array([3.0, 1.0, 0.0, 0.0])
    return SheetFit(
        sheet=sheet_of(*solution.x[:2]),
        rigidity_uncertainty=math.sqrt(rigidity_powers @ covariance @ rigidity_powers),
        thickness_uncertainty=math.sqrt(covariance[0, 0]),
        modulus_uncertainty=math.sqrt(covariance[1, 1]),
        chi_squared=chi_squared,
        misfit=float(np.median(np.abs(solution.fun[:-_PRIORS] * curve.wavenumber_sds / curve.wavenumbers))),
    )


def _is_flexural(curve: Curve, fit: SheetFit) -> bool:
    """Say whether the curve is that of a flexural wave.

    An alias of the air wave can lie close to a sheet's curve, but it lies closer to a straight line.
    """
    power = np.polyfit(np.log(curve.frequencies_hz), np.log(curve.wavenumbers), 1)[0]
    line = np.polyfit(curve.frequencies_hz, curve.wavenumbers, 1, w=1 / curve.wavenumber_sds)
    line_misfit = float(np.median(np.abs(np.polyval(line, curve.frequencies_hz) / curve.wavenumbers - 1)))
    return bool(_POWER_RANGE[0] <= power <= _POWER_RANGE[1]) and fit.misfit <= min(
        _MOST_MISFIT, line_misfit / 2
    )


def _thin_plate_median_m(curve: Curve, site: Site) -> float:
    some = slice(None, None, max(len(curve.wavenumbers) // 15, 1))
    thicknesses_m = [
        thin_plate_thickness_m(frequency_hz, wavenumber, ice=site.ice, water_depth_m=site.water_depth_m)
        for frequency_hz, wavenumber in zip(curve.frequencies_hz[some], curve.wavenumbers[some], strict=True)
    ]
    return float(np.median(thicknesses_m))


def _require_plausible(modulus_pa: Estimate, site: Site) -> None:
    """Refuse a modulus far outside the site's range, which usually means that the offsets are wrong.

    Offsets that are too long by some factor give a sheet too thick by that factor, and too stiff by its
    square.
    """
    softest_pa, stiffest_pa = site.modulus_range_pa
    most_pa = max(min(stiffest_pa * _MODULUS_SLACK, STIFFEST_ICE_PA), site.ice.youngs_modulus_pa)
    least_allowed_pa, most_allowed_pa = YOUNGS_MODULUS_RANGE_PA
    is_at_a_limit = not 1.01 * least_allowed_pa < modulus_pa.best < 0.99 * most_allowed_pa
    if is_at_a_limit or modulus_pa.high < softest_pa / _MODULUS_SLACK or modulus_pa.low > most_pa:
        raise SurveyError(
            f"the curve fits only ice of about {modulus_pa.best / 1e9:.2g} GPa, far from the "
            f"{softest_pa / 1e9:.2g} to {stiffest_pa / 1e9:.2g} GPa expected; "
            "check that the offsets are right and in metres, and check --ice and --water-depth"
        )
