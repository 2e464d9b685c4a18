"""Compares each drilled hole with the cracks heard near its time, and stores the stiffness that it gives."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from statistics import fmean, median

from icemon.assessment.chance import spread
from icemon.assessment.memory import readings_by_crack
from icemon.assessment.site import ASSUMED_AIR_TEMP_C, THICKNESS_POWER, Site, Thickness
from icemon.calibration.lengths import length_text
from icemon.calibration.plausibility import hole_mistake, why_implausible
from icemon.calibration.watch import has_real_events, ice_key
from icemon.config import Settings
from icemon.physics.growth import BARE_COEFFICIENT, freezing_degree_days
from icemon.physics.materials import YOUNGS_MODULUS_RANGE_PA
from icemon.records import Event, Hole
from icemon.store import calibrations
from icemon.store.calibrations import DRILL, IMPLAUSIBLE, ModulusFit
from icemon.store.history import History
from icemon.store.observations import LogEntry

HARD_FROST_C = -20.0
NEAR_S = 12 * 3600.0  # cracks come mostly at dusk and dawn, and people drill by day
HOLE_UNCERTAINTY = 0.05  # one spot against the ice around it
RULER_UNCERTAINTY_M = 0.005

CRACKS_BEFORE = 150
CRACKS_AFTER = 60
MOST_WHITE_SHARE = 0.25  # white ice is soft, so more of it would make clear ice read too thick


@dataclass(frozen=True)
class HeardEstimate:
    """The thickness that the uncalibrated station heard near a hole's time, and the cracks behind it."""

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
        """Return the modulus at which these cracks read as `thickness_m`."""
        modulus_pa, least_pa, most_pa = self.site.ice.youngs_modulus_pa, *YOUNGS_MODULUS_RANGE_PA
        # The power law is nearly exact, so each pass gains over a digit.
        for _ in range(4):
            tried_pa = min(max(modulus_pa, least_pa), most_pa)
            modulus_pa = tried_pa * (thickness_m / self._thickness_m(tried_pa)) ** (1 / THICKNESS_POWER)
        return modulus_pa

    def _thickness_m(self, modulus_pa: float) -> float:
        site = replace(self.site, ice=replace(self.site.ice, youngs_modulus_pa=modulus_pa))
        return median(site.thickness_m(each.frequency_hz, each.air_temp_c) for each in self.cracks)


def estimate_near(unix_s: float, cracks: Sequence[Event], site: Site) -> HeardEstimate | None:
    """Return the reading nearest in time, by the station's own rules. It never depends on the drill."""

    def reread(crack: Event) -> Event:
        best_m, low_m, high_m = site.thickness(crack.frequency_hz, crack.air_temp_c)
        return replace(crack, thickness_m=best_m, thickness_low_m=low_m, thickness_high_m=high_m)

    estimates, earlier = [], sum(crack.time_s <= unix_s for crack in cracks)
    # A hard frost is assumed, so that ice that may merely have grown does not pass for two thicknesses.
    for count, readings in enumerate(readings_by_crack([*map(reread, cracks)], HARD_FROST_C), start=1):
        if count >= earlier and readings:
            thinnest = min(readings, key=lambda reading: reading.thickness)
            estimates.append(HeardEstimate(thinnest.events, thinnest.thickness, len(readings) > 1, site))
            if estimates[-1].unix_s >= unix_s:
                break
    return min(estimates, key=lambda estimate: abs(estimate.unix_s - unix_s), default=None)


def measure(hole: Hole, estimate: HeardEstimate) -> ModulusFit:
    """Return the modulus that makes the cracks agree with the hole, allowing for growth between them."""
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


def _air_uncertainty(estimate: HeardEstimate) -> float:
    """Return the reading's relative standard deviation from the wind and the air's temperature."""
    modulus_pa = estimate.site.ice.youngs_modulus_pa
    only_air = replace(estimate.site, modulus_range_pa=(modulus_pa, modulus_pa), near_shore=False)
    _, low_m, high_m = only_air.thickness(estimate.cracks[-1].frequency_hz, estimate.air_temp_c)
    return math.log(high_m / low_m) / math.sqrt(12)


def fit_holes(
    settings: Settings, entries: Sequence[LogEntry], *, again: Collection[int] = ()
) -> dict[int, str]:
    """Fit each hole that has no fit yet, and return why any calibrates nothing, by its entry's number.

    A hole with no reading near its time is left for a later call. Those whose numbers are in `again` are
    also fitted if their only fit was a trial, or was for other ice settings.
    """
    site, is_trial = settings.site(), not has_real_events(settings.data_dir)
    # A store with no real cracks gives what it has, so that calibration can be tried out.
    history = History(settings.data_dir, real_only=not is_trial)
    fitted = {
        each.number
        for each in calibrations.load(settings.data_dir)
        if each.number not in again or (each.ice_key, each.is_trial) == (ice_key(site), is_trial)
    }
    measurements: list[ModulusFit] = []
    reasons: dict[int, str] = {}
    for entry in entries:
        hole = entry.record
        if not isinstance(hole, Hole) or hole.thickness_m == 0 or entry.number in fitted:
            continue
        if estimate := estimate_near(hole.time_s, _cracks_near(history, hole.time_s), site):
            measurement, reason = _fit(hole, estimate, settings, report_only=entry.report_only)
            measurements.append(replace(measurement, number=entry.number, is_trial=is_trial))
            reasons |= {entry.number: reason} if reason else {}
    if measurements:
        calibrations.add_holes(settings.data_dir, measurements)
    return reasons


def _cracks_near(history: History, unix_s: float) -> list[Event]:
    rows = history.latest(Event, unix_s - NEAR_S, unix_s, CRACKS_BEFORE)
    rows += islice(history.stream(Event, unix_s, unix_s + NEAR_S), CRACKS_AFTER)
    return [row.record for row in rows if not row.record.is_unverified]


def _fit(
    hole: Hole, estimate: HeardEstimate, settings: Settings, *, report_only: bool
) -> tuple[ModulusFit, str | None]:
    """Return the measurement, and the reason if it has no modulus against the user's wish."""
    measurement = measure(hole, estimate)
    for_the_report = replace(measurement, modulus_pa=None)
    preset, heard_m = settings.ice.preset, estimate.thickness.best_m
    if report_only:
        return for_the_report, None
    if estimate.thicker_ice_heard:
        return for_the_report, "two thicknesses were heard then, and the hole may be in either."
    if hole.thickness_m > heard_m and (hole.white_ice_m or 0) > MOST_WHITE_SHARE * hole.thickness_m:
        return for_the_report, "much of it is white ice, which is softer than the clear ice."
    if problem := why_implausible(measurement.modulus_pa or 0, preset, estimate.site):
        cause = hole_mistake(hole.thickness_m / heard_m, preset, estimate.site)
        if hole.thickness_m < heard_m:
            cause += " If the hole is right, trust it: the station reads too thick there."
        reason = f"against a reading of {length_text(heard_m, settings.units)} it needs {problem}. {cause}"
        return replace(for_the_report, method=IMPLAUSIBLE), reason
    return measurement, None
