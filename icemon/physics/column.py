"""A column of snow, slush, white ice and black ice, stepped by the weather (after Leppäranta 1983).

Frost draws heat up through the layers, and freezes slush into white ice before it adds black ice below.
Snow that the ice cannot float is flooded into slush. Warmth melts the layers from the top down.
No record has checked this on sea ice.
"""

import math
from operator import mul
from typing import NamedTuple

from icemon.physics.growth import DAY_S

ICE_CONDUCTIVITY_W_M_K = 2.2
LATENT_HEAT_J_KG = 334_000.0
ICE_DENSITY_KG_M3 = 917.0
BUOYANCY_KG_M3 = 1000.0 - ICE_DENSITY_KG_M3
SOLAR_CONSTANT_W_M2 = 1361.0

# What stands in for weather that is not known: about Kallavesi's winter means.
USUAL_SNOWFALL_MM_PER_DAY = 1.3
USUAL_SUN_W_M2 = 100.0

# The fit alone would grow ice in a mild thaw, so the surface's frost is held to a multiple of the air's.
MOST_FROST_FACTOR = 4.0

UNKNOWN_AIR_M_PER_DAY = 0.01  # how fast the range widens without a temperature


class Constants(NamedTuple):
    """Effective values, not measurements. `python -m training.ice_model` fits them to a lake's records."""

    snow_conductivity_w_m_k: float = 0.182
    snow_density_kg_m3: float = 311.0
    snow_retained: float = 0.646  # the share of a snowfall that stays on the ice
    flooding_days: float = 0.914  # the time that the water takes to soak excess snow
    heat_transfer_w_m2_k: float = 5.53  # from the surface to the air
    melt_mm_per_degree_day: float = 2.4
    surface_cooling_c: float = 3.52  # how much colder than the air the surface is, without sun
    sun_warming_c_per_w_m2: float = 0.0166
    # Each end of the range is away by these weights of the thickness's root, the thickness, growth and melt.
    below: tuple[float, ...] = (0.0, 0.171, 0.256, 0.387)
    above: tuple[float, ...] = (0.073, 0.0, 0.126, 0.51)
    unknown_snow_m_per_day: float = 0.0003  # how fast the range widens for want of each
    unknown_sun_m_per_day: float = 0.0023


FITTED = Constants()


class Weather(NamedTuple):
    """Means over a step. Each is None where it is not known."""

    air_temp_c: float | None  # over the last day, above the water's freezing point
    snowfall_mm_per_day: float | None  # as water
    sun_w_m2: float | None  # the day's mean at the top of the atmosphere


class Column(NamedTuple):
    """The thickness of each layer in metres, and how far the ice has changed since it was measured."""

    black_m: float
    white_m: float = 0.0
    slush_m: float = 0.0
    snow_m: float = 0.0
    grown_m: float = 0.0  # this and the next two are sums since the last measurement
    melted_m: float = 0.0
    unknown_m: float = 0.0  # how far weather that is not known may have moved the ice

    @property
    def ice_m(self) -> float:
        return self.black_m + self.white_m

    @property
    def range_terms(self) -> tuple[float, ...]:
        return math.sqrt(self.ice_m), self.ice_m, self.grown_m, self.melted_m

    def range_m(self, constants: Constants = FITTED) -> tuple[float, float]:
        """Return the least and the most ice that a drill is likely to find."""
        ice_m, terms = self.ice_m, self.range_terms
        below_m = sum(map(mul, constants.below, terms)) + self.unknown_m
        above_m = sum(map(mul, constants.above, terms)) + self.unknown_m
        return max(0.0, ice_m - below_m), ice_m + above_m

    def measured(self, ice_m: float, white_m: float | None = None, snow_m: float | None = None) -> "Column":
        """Return the column as a measurement corrects it. White ice keeps its share unless it is given."""
        if white_m is None:
            white_m = ice_m * self.white_m / self.ice_m if self.white_m else 0.0
        white_m = min(white_m, ice_m)
        slush_m, snow_m = (self.slush_m, self.snow_m) if snow_m is None else (0.0, snow_m)
        return Column(ice_m - white_m, white_m, slush_m, snow_m)

    def after(self, weather: Weather, days: float, constants: Constants = FITTED) -> "Column":
        """Return the column after a step of at most a day. Without a temperature, only its range changes."""
        air_c, snowfall_mm_per_day, sun_w_m2 = weather
        if air_c is None:
            return self._replace(unknown_m=self.unknown_m + UNKNOWN_AIR_M_PER_DAY * days)
        unknown_m = self.unknown_m
        if snowfall_mm_per_day is None:
            snowfall_mm_per_day = USUAL_SNOWFALL_MM_PER_DAY if air_c < 0 else 0.0
            unknown_m += constants.unknown_snow_m_per_day * days
        if sun_w_m2 is None:
            sun_w_m2 = USUAL_SUN_W_M2
            unknown_m += constants.unknown_sun_m_per_day * days
        surface_c = air_c - constants.surface_cooling_c + constants.sun_warming_c_per_w_m2 * sun_w_m2
        surface_c = max(surface_c, MOST_FROST_FACTOR * air_c if air_c < 0 else air_c / MOST_FROST_FACTOR)

        column = self._snowed_on(snowfall_mm_per_day * days, days, constants)
        if surface_c < 0:
            column = column._frozen(-surface_c * days * DAY_S, constants)
        else:
            column = column._melted(constants.melt_mm_per_degree_day * surface_c * days, constants)
        change_m = column.ice_m - self.ice_m
        grown_m, melted_m = self.grown_m + max(change_m, 0.0), self.melted_m + max(-change_m, 0.0)
        return Column(*column[:4], grown_m, melted_m, unknown_m)

    def _snowed_on(self, snowfall_kg_m2: float, days: float, constants: Constants) -> "Column":
        density_kg_m3 = constants.snow_density_kg_m3
        snow_m = self.snow_m + constants.snow_retained * snowfall_kg_m2 / density_kg_m3
        excess_kg_m2 = max(0.0, density_kg_m3 * snow_m - BUOYANCY_KG_M3 * (self.ice_m + self.slush_m))
        flooded_m = (
            excess_kg_m2 / (density_kg_m3 + BUOYANCY_KG_M3) * -math.expm1(-days / constants.flooding_days)
        )
        return Column(self.black_m, self.white_m, self.slush_m + flooded_m, snow_m - flooded_m)

    def _frozen(self, frost_k_s: float, constants: Constants) -> "Column":
        cover_m2_k_w = 1 / constants.heat_transfer_w_m2_k + self.snow_m / constants.snow_conductivity_w_m_k
        # Only the water between the grains of slush has to freeze.
        frost_per_m = cover_m2_k_w * LATENT_HEAT_J_KG * (ICE_DENSITY_KG_M3 - constants.snow_density_kg_m3)
        whitened_m = min(self.slush_m, frost_k_s / frost_per_m)
        frost_k_s -= whitened_m * frost_per_m
        # Stefan's law, for ice as thick as would insulate as well as the whole column does.
        insulation_m = self.ice_m + ICE_CONDUCTIVITY_W_M_K * cover_m2_k_w
        gain_m2 = 2 * ICE_CONDUCTIVITY_W_M_K * max(frost_k_s, 0.0) / (ICE_DENSITY_KG_M3 * LATENT_HEAT_J_KG)
        grown_m = math.sqrt(insulation_m**2 + gain_m2) - insulation_m
        return Column(
            self.black_m + grown_m, self.white_m + whitened_m, self.slush_m - whitened_m, self.snow_m
        )

    def _melted(self, melt_kg_m2: float, constants: Constants) -> "Column":
        left_m = []
        for layer_m, density_kg_m3 in (
            (self.snow_m, constants.snow_density_kg_m3),
            (self.slush_m, constants.snow_density_kg_m3),
            (self.white_m, ICE_DENSITY_KG_M3),
            (self.black_m, ICE_DENSITY_KG_M3),
        ):
            left_m.append(max(0.0, layer_m - melt_kg_m2 / density_kg_m3))
            melt_kg_m2 = max(0.0, melt_kg_m2 - layer_m * density_kg_m3)
        return Column(*reversed(left_m))


def daily_sun_w_m2(latitude_deg: float, unix_s: float) -> float:
    """Return the day's mean sunshine on level ground at the top of the atmosphere."""
    year_rad = math.tau * (unix_s / DAY_S / 365.2422)
    declination_rad = 0.409 * math.sin(year_rad - 1.37)
    latitude_rad = math.radians(latitude_deg)
    sines = math.sin(latitude_rad) * math.sin(declination_rad)
    cosines = math.cos(latitude_rad) * math.cos(declination_rad)
    sunset_rad = math.acos(min(max(-sines / cosines, -1.0), 1.0))
    nearness = 1 + 0.033 * math.cos(year_rad)
    return SOLAR_CONSTANT_W_M2 / math.pi * nearness * (sunset_rad * sines + cosines * math.sin(sunset_rad))
