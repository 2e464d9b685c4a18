"""Converts tones to a thickness and its range, for one site's ice and water."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from statistics import median
from typing import NamedTuple

from icemon.errors import require_between
from icemon.physics.air import AIR_TEMP_RANGE_C, MAX_WIND_M_S, sound_speed_in_air
from icemon.physics.materials import LAKE_ICE, YOUNGS_MODULUS_RANGE_PA, Ice
from icemon.physics.plate import SOUND_SPEED_RANGE_M_S, TONE_RANGE_HZ, thickness_from_tone
from icemon.records import Air, AirOrigin, Detection, Event

# Sea: the values that Romeyn et al. 2021 report. Lake: from Taylor's Pike Lake to cold, flawless ice.
MODULUS_RANGES_PA = {"lake": (5.5e9, 10e9), "sea": (1.7e9, 5.7e9)}
NEAR_SHORE_FACTOR = 0.63  # Romeyn et al. 2021, appendix 1

THICKNESS_POWER = -0.37  # one tone's thickness goes as the modulus to about this power

AIR_TEMP_UNCERTAINTY_C = 3.0  # the air over the ice is not the air at the thermometer
MODELLED_AIR_UNCERTAINTY_C = 6.0  # nor is a weather model's cell the shore
ASSUMED_AIR_TEMP_C = -5.0
UNKNOWN_AIR_RANGE_C = (-30.0, 10.0)

RISK_ON_EACH_SIDE = 0.035  # five cracks can just meet this: all fall on one side once in 32 times


class Thickness(NamedTuple):
    """A best thickness and the two ends of its range, in metres."""

    best_m: float
    low_m: float
    high_m: float


@dataclass(frozen=True, kw_only=True)
class Site:
    """What is known of the ice and the water.

    Parameters
    ----------
    ice : Ice, optional
        The best guess at the ice's properties. The default is lake ice.
    modulus_range_pa : tuple of float, optional
        The softest and the stiffest that it may be, in pascals. A calibration narrows this.
    water_depth_m : float, optional
        The depth under the ice in metres. By default the water is deep.
    near_shore : bool, optional
        Whether to lower the lower bound for ice next to land.
    calibration : str, optional
        The calibration in use, as a sentence.
    is_bare : bool, optional
        Whether the ice model assumes no snowfall where no weather service reports it.

    Examples
    --------
    >>> from icemon.assessment.site import Site
    >>> round(Site().thickness_m(195, air_temp_c=-4), 2)
    0.16
    """

    ice: Ice = LAKE_ICE
    modulus_range_pa: tuple[float, float] = MODULUS_RANGES_PA["lake"]
    water_depth_m: float = math.inf
    near_shore: bool = False
    calibration: str | None = None
    is_bare: bool = False

    def thickness_m(self, frequency_hz: float, air_temp_c: float | None) -> float:
        """Return the best thickness in metres for one tone."""
        return self._thickness_m(frequency_hz, self.ice, sound_speed_m_s(air_temp_c))

    def thickness(
        self,
        frequency_hz: float,
        air_temp_c: float | None,
        *,
        air_doubt_c: float = AIR_TEMP_UNCERTAINTY_C,
        wind_m_s: float = 0.0,
    ) -> Thickness:
        """Return the best thickness, and the extremes over every stiffness, temperature and wind in range."""
        if air_temp_c is None:
            coldest_c, warmest_c = UNKNOWN_AIR_RANGE_C
        else:
            coldest_c = max(air_temp_c - air_doubt_c, AIR_TEMP_RANGE_C[0])
            warmest_c = min(air_temp_c + air_doubt_c, AIR_TEMP_RANGE_C[1])
        softest, stiffest = self._softest_and_stiffest
        wind_m_s = max(wind_m_s, MAX_WIND_M_S)
        slowest_m_s = max(sound_speed_in_air(coldest_c) - wind_m_s, SOUND_SPEED_RANGE_M_S[0])
        fastest_m_s = min(sound_speed_in_air(warmest_c) + wind_m_s, SOUND_SPEED_RANGE_M_S[1])
        low_m = self._thickness_m(frequency_hz, stiffest, slowest_m_s)
        high_m = self._thickness_m(frequency_hz, softest, fastest_m_s)
        # The range may reach past the stiffest ice that the physics accepts, and must not be cut off there.
        low_m *= (self.modulus_range_pa[1] / stiffest.youngs_modulus_pa) ** THICKNESS_POWER
        if self.near_shore:
            low_m *= NEAR_SHORE_FACTOR
        return Thickness(self.thickness_m(frequency_hz, air_temp_c), low_m, high_m)

    def read(self, detection: Detection, air: Air, wind_m_s: float = 0.0) -> Thickness:
        """Return the thickness that a detection gives. A tone too high to measure is the thinnest ice."""
        best_m, low_m, high_m = self.thickness(
            min(max(detection.frequency_hz, TONE_RANGE_HZ[0]), TONE_RANGE_HZ[1]),
            air.air_temp_c,
            air_doubt_c=MODELLED_AIR_UNCERTAINTY_C
            if air.origin is AirOrigin.WEATHER
            else AIR_TEMP_UNCERTAINTY_C,
            wind_m_s=wind_m_s,
        )
        # A chorus's cracks cannot be counted, so their scatter widens its own range.
        spread = 1 + detection.frequency_sd_hz / detection.frequency_hz if detection.is_chorus else 1.0
        return Thickness(best_m, low_m / spread, high_m * spread)

    @cached_property
    def _softest_and_stiffest(self) -> list[Ice]:
        least_pa, most_pa = YOUNGS_MODULUS_RANGE_PA
        moduli_pa = [min(max(modulus_pa, least_pa), most_pa) for modulus_pa in self.modulus_range_pa]
        return [replace(self.ice, youngs_modulus_pa=modulus_pa) for modulus_pa in moduli_pa]

    def _thickness_m(self, frequency_hz: float, ice: Ice, speed_m_s: float) -> float:
        return thickness_from_tone(
            frequency_hz, ice=ice, sound_speed_m_s=speed_m_s, water_depth_m=self.water_depth_m
        )


def combine(cracks: Sequence[Event]) -> Thickness:
    """Return the median thickness, with a confidence interval that assumes no shape for the scatter.

    The ends are taken from each crack's own extremes of stiffness, temperature and wind, so more cracks
    narrow only the part that scatter causes.
    """
    outside = _cracks_outside(len(cracks))
    return Thickness(
        best_m=median([crack.thickness_m for crack in cracks]),
        low_m=sorted([crack.thickness_low_m for crack in cracks])[outside],
        high_m=sorted([crack.thickness_high_m for crack in cracks])[-1 - outside],
    )


@cache
def _cracks_outside(count: int) -> int:
    """Return how many cracks the sign test leaves beyond each end of the interval."""
    outside, ways = 0, 1
    while (ways := ways + math.comb(count, outside + 1)) <= RISK_ON_EACH_SIDE * 2**count:
        outside += 1
    return outside


def sound_speed_m_s(air_temp_c: float | None) -> float:
    """Return the speed of sound at the given temperature, or at the assumed one."""
    return sound_speed_in_air(ASSUMED_AIR_TEMP_C if air_temp_c is None else air_temp_c)


def air_temp_for_sound_speed(speed_m_s: float) -> float:
    """Return the temperature in °C of still air in which sound has this speed."""
    slowest_m_s, fastest_m_s = map(sound_speed_in_air, AIR_TEMP_RANGE_C)
    require_between("the speed of sound", speed_m_s, math.ceil(slowest_m_s), math.floor(fastest_m_s), "m/s")
    return 273.15 * ((speed_m_s / sound_speed_in_air(0.0)) ** 2 - 1)
