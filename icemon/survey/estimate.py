"""A measured value with its range, and the ranges that the methods share."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from icemon.assessment.site import NEAR_SHORE_FACTOR, UNKNOWN_AIR_RANGE_C, Site
from icemon.errors import require_between
from icemon.physics.air import MAX_WIND_M_S, sound_speed_in_air
from icemon.physics.flexural import Floats
from icemon.physics.materials import YOUNGS_MODULUS_RANGE_PA, Ice
from icemon.physics.plate import THICKNESS_RANGE_M
from icemon.survey.traces import SurveyError

SDS_FOR_95_PERCENT = 1.96
SD_PER_MAD = 1.4826

# A standard deviation, as a share of the value: a taped line is never quite as long as its label says.
OFFSET_UNCERTAINTY = 0.005

_DRILLED_UNCERTAINTY = 0.02  # one hole stands for the whole line
_RULER_UNCERTAINTY_M = 0.005
_AIR_SPEED_SLACK_M_S = 5.0  # for the thermometer, the tape and the measurement itself
STIFFEST_ICE_PA = 11e9


class Estimate(NamedTuple):
    """A best value and the two ends of its range, all in one unit."""

    best: float
    low: float
    high: float

    @classmethod
    def from_relative_sds(cls, best: float, *relative_sds: float) -> "Estimate":
        """Return a positive value with the 95 % range that these independent errors give it."""
        spread = math.exp(min(SDS_FOR_95_PERCENT * math.hypot(*relative_sds), 10))
        return cls(best, best / spread, best * spread)


def median_and_mad(values: Floats) -> tuple[float, float]:
    median = float(np.median(values))
    return median, float(np.median(np.abs(values - median)))


def median_sd(values: Floats) -> float:
    """Return the standard error of the median, widened by Student's t where the values are few."""
    from scipy.special import stdtrit

    widening = stdtrit(max(len(values) / 3, 1), 0.975) / SDS_FOR_95_PERCENT  # a MAD uses a third of them
    return float(widening * SD_PER_MAD * median_and_mad(values)[1] * math.sqrt(math.pi / 2 / len(values)))


def over_assumed_stiffness(thickness_of: Callable[[Ice], float], relative_sd: float, site: Site) -> Estimate:
    """Return the thickness at the site's modulus, with a range for both the modulus and the measurement."""
    softest, stiffest = (
        replace(site.ice, youngs_modulus_pa=float(np.clip(modulus_pa, *YOUNGS_MODULUS_RANGE_PA)))
        for modulus_pa in site.modulus_range_pa
    )
    low_m = Estimate.from_relative_sds(thickness_of(stiffest), relative_sd).low
    high_m = Estimate.from_relative_sds(thickness_of(softest), relative_sd).high
    return Estimate(thickness_of(site.ice), low_m * (NEAR_SHORE_FACTOR if site.near_shore else 1), high_m)


def modulus_at_drilled(
    modulus_of: Callable[[float], float], relative_sd: float, drilled_m: float
) -> Estimate:
    """Return Young's modulus for a known thickness, whose relative error counts three times over."""
    require_between("the drilled thickness", drilled_m, *THICKNESS_RANGE_M, "m")
    modulus_pa = modulus_of(drilled_m)
    if not YOUNGS_MODULUS_RANGE_PA[0] <= modulus_pa <= STIFFEST_ICE_PA:
        raise SurveyError(
            f"{100 * drilled_m:g} cm of ice would need a modulus of {modulus_pa / 1e9:.3g} GPa, which no ice "
            "has; check the offsets and the drilled thickness"
        )
    return Estimate.from_relative_sds(
        modulus_pa, relative_sd, 3 * _DRILLED_UNCERTAINTY, 3 * _RULER_UNCERTAINTY_M / drilled_m
    )


def require_speed_of_sound(speed_m_s: float, air_temp_c: float | None) -> None:
    """Refuse an air wave at the wrong speed, which means that the offsets or the sample rate are wrong."""
    coldest_c, warmest_c = UNKNOWN_AIR_RANGE_C if air_temp_c is None else (air_temp_c, air_temp_c)
    slack_m_s = MAX_WIND_M_S + _AIR_SPEED_SLACK_M_S
    low_m_s, high_m_s = sound_speed_in_air(coldest_c) - slack_m_s, sound_speed_in_air(warmest_c) + slack_m_s
    if not low_m_s <= speed_m_s <= high_m_s:
        raise SurveyError(
            f"the air wave seems to run at {speed_m_s:.0f} m/s, but sound runs at {low_m_s:.0f} to "
            f"{high_m_s:.0f} m/s; check that the offsets are right and in metres, and check --air-temp"
        )
