"""Combines the measured moduli into a Site whose range of stiffness is as narrow as they justify.

Every uncertainty is a standard deviation of the logarithm of the thickness: 0.03 is 3 %.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from icemon.assessment.site import RISK_ON_EACH_SIDE, THICKNESS_POWER, Site
from icemon.physics.growth import DAY_S
from icemon.physics.materials import YOUNGS_MODULUS_RANGE_PA
from icemon.store.calibrations import LIFE_S, ModulusFit

PATH_UNCERTAINTY = 0.03  # the drilled area against the paths of the sound, however many holes it has
# Stiffness changes from one day to the next with the ice's temperature, and wanders further as the ice ages.
# Both are shares of the spread of the uncalibrated range, so sea ice is allowed more.
DAILY_DRIFT = 0.3
DRIFT_OVER_A_LIFE = 1.5
ROOM = 1.15  # the range always reaches this factor to either side of the fitted modulus
MOST_RULED_OUT = 0.2  # of the uncalibrated range; on a lake, the lower bound can rise by 4.5 %
_GRID_POINTS = 400


def calibrated(site: Site, measurements: Sequence[ModulusFit], unix_s: float) -> Site:
    """Return the uncalibrated `site` with the stiffness that these measurements give at `unix_s`."""
    if not measurements:
        return site
    modulus_pa, softest_pa, stiffest_pa = _fit(site, measurements, unix_s)
    modulus_pa = float(np.clip(modulus_pa, *YOUNGS_MODULUS_RANGE_PA))
    # Holes can all lie on a thick patch, so however many there are, they rule out only the stiffest ice.
    least_pa, most_pa = site.modulus_range_pa
    stiffest_pa = max(stiffest_pa, most_pa * (least_pa / most_pa) ** MOST_RULED_OUT)
    holes = [each for each in measurements if each.is_hole]
    if len(holes) < len(measurements):
        # Other methods work at other frequencies and on other paths, so only holes may raise the lower bound.
        stiffest_pa = max(stiffest_pa, _fit(site, holes, unix_s)[2] if holes else site.modulus_range_pa[1])
    return replace(
        site,
        ice=replace(site.ice, youngs_modulus_pa=modulus_pa),
        modulus_range_pa=(softest_pa, stiffest_pa),
        calibration=_describe(len(holes), len(measurements) - len(holes), modulus_pa),
    )


def _fit(site: Site, measurements: Sequence[ModulusFit], unix_s: float) -> tuple[float, float, float]:
    """Return the modulus, and the softest and stiffest that it may be now."""
    log_modulus, log_uncertainty = _weighted_mean(site, measurements, unix_s)
    modulus_pa = math.exp(log_modulus)
    softest_pa, stiffest_pa = site.modulus_range_pa
    # Stiffer means thinner, so a fit is believed beyond the usual range on that side alone.
    grid = np.linspace(math.log(softest_pa), math.log(max(stiffest_pa, modulus_pa * ROOM)), _GRID_POINTS)
    # Student's t: a few holes can all be in the wrong place.
    freedom = 3 + len(measurements)
    likelihood = (1 + ((grid - log_modulus) / log_uncertainty) ** 2 / freedom) ** (-(freedom + 1) / 2)
    shares = np.cumsum(likelihood) / likelihood.sum()
    soft_pa, stiff_pa = np.exp(np.interp([RISK_ON_EACH_SIDE, 1 - RISK_ON_EACH_SIDE], shares, grid))
    return modulus_pa, min(float(soft_pa), modulus_pa / ROOM), max(float(stiff_pa), modulus_pa * ROOM)


def _weighted_mean(site: Site, measurements: Sequence[ModulusFit], unix_s: float) -> tuple[float, float]:
    """Return the logarithm of today's modulus and its standard deviation, by generalised least squares."""
    log_moduli = np.log([each.modulus_pa or math.nan for each in measurements])
    own = np.array([each.own_doubt for each in measurements]) / THICKNESS_POWER
    shared = (
        np.array([math.hypot(each.shared_doubt, PATH_UNCERTAINTY) for each in measurements]) / THICKNESS_POWER
    )
    # Whole days, so that the Site does not change at every look.
    ages = np.array([max(0.0, unix_s - each.unix_s) // DAY_S for each in measurements]) * DAY_S / LIFE_S
    spread = math.log(site.modulus_range_pa[1] / site.modulus_range_pa[0]) / math.sqrt(12)

    drift = spread**2 * DRIFT_OVER_A_LIFE**2 * np.minimum.outer(ages, ages)
    drift += (spread * DAILY_DRIFT) ** 2 * (1 + np.equal.outer(ages, ages))
    weights = np.linalg.solve(np.diag(own**2) + drift, np.ones(len(own))).clip(min=0)
    weights /= weights.sum()
    mean = weights @ log_moduli

    # Measurements that disagree by more than expected show that the uncertainties were too small.
    misfit = np.sum((log_moduli - mean) ** 2 / (own**2 + drift.diagonal())) / max(1, len(own) - 1)
    variance = max(1.0, misfit) * np.sum((weights * own) ** 2) + weights @ drift @ weights
    return float(mean), math.sqrt(variance + (weights @ shared) ** 2)


def _describe(holes: int, others: int, modulus_pa: float) -> str:
    parts = []
    if holes:
        parts.append(f"{holes} drilled hole{'s' if holes > 1 else ''}")
    if others:
        parts.append(f"{others} measured {'moduli' if others > 1 else 'modulus'}")
    return f"Calibrated to {modulus_pa / 1e9:.1f} GPa by {' and '.join(parts)}."
