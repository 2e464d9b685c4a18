"""Compares each hole of the log with the cracks heard near its time, and stores the stiffness found."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice

from icemon.calibration.holes import NEAR_S, Estimate, estimate_near, measure
from icemon.calibration.lengths import length_text
from icemon.calibration.plausibility import hole_mistake, why_implausible
from icemon.calibration.watch import has_real_events, ice_key
from icemon.config import Settings
from icemon.records import Event, Hole
from icemon.store import calibrations
from icemon.store.calibrations import IMPLAUSIBLE, ModulusFit
from icemon.store.history import History
from icemon.store.observations import Entry

CRACKS_BEFORE = 150
CRACKS_AFTER = 60
MOST_WHITE_SHARE = 0.25  # white ice is soft, so more of it would make clear ice read too thick


def fit_holes(settings: Settings, entries: Sequence[Entry], *, again: Collection[int] = ()) -> dict[int, str]:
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
    hole: Hole, estimate: Estimate, settings: Settings, *, report_only: bool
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
