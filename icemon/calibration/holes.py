"""What a drilled hole says of the ice's stiffness, given the cracks heard around its time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

from icemon.assessment.chance import spread
from icemon.assessment.memory import readings_by_crack
from icemon.assessment.site import ASSUMED_AIR_TEMP_C, THICKNESS_POWER, Site, Thickness
from icemon.calibration.watch import ice_key
from icemon.physics.growth import BARE_COEFFICIENT, freezing_degree_days
from icemon.physics.materials import YOUNGS_MODULUS_RANGE_PA
from icemon.records import Event, Hole
from icemon.store.calibrations import DRILL, ModulusFit

HARD_FROST_C = -20.0
NEAR_S = 12 * 3600.0  # cracks come mostly at dusk and dawn, and people drill by day
HOLE_UNCERTAINTY = 0.05  # one spot against the ice around it
RULER_UNCERTAINTY_M = 0.005


@dataclass(frozen=True)
class Estimate:
    """What the uncalibrated station made of the ice."""

    cracks: Sequence[Event]
    thickness: Thickness
    thicker_ice_heard: bool
    site: Site

    @property
    def unix_s(self) -> float:
        return median(crack.time_s for crack in self.cracks)

    @property
    def air_temp_c(self) -> float | None:
        known_c = [crack.air_temp_c for crack in self.cracks if crack.air_temp_c is not None]
        return fmean(known_c) if len(known_c) == len(self.cracks) else None

    def modulus_pa(self, thickness_m: float) -> float:
        """The modulus at which these cracks read as `thickness_m`."""
        modulus_pa, least_pa, most_pa = self.site.ice.youngs_modulus_pa, *YOUNGS_MODULUS_RANGE_PA
        # The power law is nearly exact, so each pass gains over a digit.
        for _ in range(4):
            tried_pa = min(max(modulus_pa, least_pa), most_pa)
            modulus_pa = tried_pa * (thickness_m / self._thickness_m(tried_pa)) ** (1 / THICKNESS_POWER)
        return modulus_pa

    def _thickness_m(self, modulus_pa: float) -> float:
        site = replace(self.site, ice=replace(self.site.ice, youngs_modulus_pa=modulus_pa))
        return median(site.thickness_m(each.frequency_hz, each.air_temp_c) for each in self.cracks)


def estimate_near(unix_s: float, cracks: Sequence[Event], site: Site) -> Estimate | None:
    """Return the reading nearest in time, by the station's own rules. It never depends on the drill."""

    def reread(crack: Event) -> Event:
        best_m, low_m, high_m = site.thickness(crack.frequency_hz, crack.air_temp_c)
        return replace(crack, thickness_m=best_m, thickness_low_m=low_m, thickness_high_m=high_m)

    estimates, earlier = [], sum(crack.time_s <= unix_s for crack in cracks)
    # A hard frost is assumed, so that ice that may merely have grown does not pass for two thicknesses.
    for count, readings in enumerate(readings_by_crack([*map(reread, cracks)], HARD_FROST_C), start=1):
        if count >= earlier and readings:
            thinnest = min(readings, key=lambda reading: reading.thickness)
            estimates.append(Estimate(thinnest.events, thinnest.thickness, len(readings) > 1, site))
            if estimates[-1].unix_s >= unix_s:
                break
    return min(estimates, key=lambda estimate: abs(estimate.unix_s - unix_s), default=None)


def measure(hole: Hole, estimate: Estimate) -> ModulusFit:
    air_temp_c = estimate.air_temp_c
    frost_c = ASSUMED_AIR_TEMP_C if air_temp_c is None else air_temp_c
    degree_days = freezing_degree_days(frost_c, abs(hole.time_s - estimate.unix_s))
    growth = math.log(1 + BARE_COEFFICIENT**2 * degree_days / estimate.thickness.best_m**2) / 2
    # Ice that grew after the cracks would pass for softer ice, and make every later crack read too thick.
    thickness_m = hole.thickness_m / math.exp(growth if hole.time_s > estimate.unix_s else 0.0)
    median_uncertainty = (
        1.25
        * spread([math.log(crack.frequency_hz) for crack in estimate.cracks])
        / math.sqrt(len(estimate.cracks))
    )
    return ModulusFit(
        unix_s=hole.time_s,
        place=hole.place,
        method=DRILL,
        ice_key=ice_key(estimate.site),
        modulus_pa=estimate.modulus_pa(thickness_m),
        own_doubt=math.hypot(HOLE_UNCERTAINTY, RULER_UNCERTAINTY_M / hole.thickness_m),
        shared_doubt=math.hypot(_air_uncertainty(estimate), median_uncertainty, growth / 2),
        drilled_m=hole.thickness_m,
        estimate_m=estimate.thickness.best_m,
        estimate_low_m=estimate.thickness.low_m,
        estimate_high_m=estimate.thickness.high_m,
        cracks=len(estimate.cracks),
        cracks_unix_s=estimate.unix_s,
        air_temp_c=air_temp_c,
    )


def _air_uncertainty(estimate: Estimate) -> float:
    """What the wind and the air's temperature may have done to the reading."""
    modulus_pa = estimate.site.ice.youngs_modulus_pa
    only_air = replace(estimate.site, modulus_range_pa=(modulus_pa, modulus_pa), near_shore=False)
    _, low_m, high_m = only_air.thickness(estimate.cracks[-1].frequency_hz, estimate.air_temp_c)
    return math.log(high_m / low_m) / math.sqrt(12)
