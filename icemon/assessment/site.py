"""From a tone to a thickness, with the doubt that no number of cracks can remove."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from icemon.errors import require_between
from icemon.physics.air import AIR_TEMP_RANGE_C, MAX_WIND_M_S, sound_speed_in_air
from icemon.physics.materials import LAKE_ICE, YOUNGS_MODULUS_RANGE_PA, Ice
from icemon.physics.plate import thickness_from_tone

# Sea: the values that Romeyn et al. 2021 report. Lake: from Taylor's Pike Lake to cold, flawless ice.
MODULUS_RANGES_PA = {"lake": (5.5e9, 10e9), "sea": (1.7e9, 5.7e9)}
NEAR_SHORE_FACTOR = 0.63  # Romeyn et al. 2021, appendix 1

THICKNESS_POWER = -0.37  # one tone's thickness goes as the modulus to about this power

AIR_TEMP_DOUBT_C = 3.0  # the air over the ice is not the air at the thermometer
ASSUMED_AIR_TEMP_C = -5.0
UNKNOWN_AIR_RANGE_C = (-30.0, 10.0)


class Thickness(NamedTuple):
    best_m: float
    low_m: float
    high_m: float


@dataclass(frozen=True, kw_only=True)
class Site:
    """What is known of the ice and the water. A calibration is a new Site with a narrower modulus range."""

    ice: Ice = LAKE_ICE
    modulus_range_pa: tuple[float, float] = MODULUS_RANGES_PA["lake"]
    water_depth_m: float = math.inf
    near_shore: bool = False
    calibration: str | None = None  # the one in use, as a sentence

    def thickness_m(self, frequency_hz: float, air_temp_c: float | None) -> float:
        """The best reading of one tone."""
        return self._thickness_m(frequency_hz, self.ice, sound_speed_m_s(air_temp_c))

    def thickness(self, frequency_hz: float, air_temp_c: float | None) -> Thickness:
        """The best reading, and the extremes over every stiffness, temperature and wind in range."""
        if air_temp_c is None:
            coldest_c, warmest_c = UNKNOWN_AIR_RANGE_C
        else:
            coldest_c = max(air_temp_c - AIR_TEMP_DOUBT_C, AIR_TEMP_RANGE_C[0])
            warmest_c = min(air_temp_c + AIR_TEMP_DOUBT_C, AIR_TEMP_RANGE_C[1])
        softest, stiffest = self._softest_and_stiffest
        low_m = self._thickness_m(frequency_hz, stiffest, sound_speed_in_air(coldest_c) - MAX_WIND_M_S)
        high_m = self._thickness_m(frequency_hz, softest, sound_speed_in_air(warmest_c) + MAX_WIND_M_S)
        # The doubt may reach past the stiffest ice that the physics accepts, and must not be cut off there.
        low_m *= (self.modulus_range_pa[1] / stiffest.youngs_modulus_pa) ** THICKNESS_POWER
        if self.near_shore:
            low_m *= NEAR_SHORE_FACTOR
        return Thickness(self.thickness_m(frequency_hz, air_temp_c), low_m, high_m)

    @cached_property
    def _softest_and_stiffest(self) -> list[Ice]:
        least_pa, most_pa = YOUNGS_MODULUS_RANGE_PA
        moduli_pa = [min(max(modulus_pa, least_pa), most_pa) for modulus_pa in self.modulus_range_pa]
        return [replace(self.ice, youngs_modulus_pa=modulus_pa) for modulus_pa in moduli_pa]

    def _thickness_m(self, frequency_hz: float, ice: Ice, speed_m_s: float) -> float:
        return thickness_from_tone(
            frequency_hz, ice=ice, sound_speed_m_s=speed_m_s, water_depth_m=self.water_depth_m
        )


def sound_speed_m_s(air_temp_c: float | None) -> float:
    """The speed of sound at the given temperature, or at the assumed one."""
    return sound_speed_in_air(ASSUMED_AIR_TEMP_C if air_temp_c is None else air_temp_c)


def air_temp_for_sound_speed(speed_m_s: float) -> float:
    """The temperature of still air in which sound has this speed."""
    slowest_m_s, fastest_m_s = map(sound_speed_in_air, AIR_TEMP_RANGE_C)
    require_between("the speed of sound", speed_m_s, math.ceil(slowest_m_s), math.floor(fastest_m_s), "m/s")
    return 273.15 * ((speed_m_s / sound_speed_in_air(0.0)) ** 2 - 1)
