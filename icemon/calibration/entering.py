"""Compares holes with the stored cracks, and fits all of them or none. A thin hole is never thrown away."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from icemon.calibration.dates import date_text
from icemon.calibration.holes import NEAR_S, EnteredHole, Estimate, estimate_near, measure
from icemon.calibration.lengths import length_text
from icemon.calibration.plausibility import hole_mistake, why_implausible
from icemon.calibration.watch import has_real_events, ice_key
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.printable import printable
from icemon.records import Event
from icemon.store import calibrations
from icemon.store.calibrations import UNFITTED, Measurement
from icemon.store.history import History

CRACKS_BEFORE = 150
CRACKS_AFTER = 60
FUTURE_SLACK_S = 600.0  # a watch and the station's clock differ a little
MAX_REFUSALS_SHOWN = 5

_NO_READING = (
    f"the station had no thickness within {NEAR_S / 3600:g} hours of it, so there is nothing to compare"
)
_TWO_THICKNESSES = "two thicknesses were heard then, and the hole may be in either"
_THIN = "A hole that is too thin for {} makes the level unsafe, until the frost can have grown it enough."


@dataclass
class Entered:
    saved: list[Measurement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def enter_holes(
    settings: Settings, holes: Sequence[EnteredHole], now_s: float, *, report_only: bool = False
) -> Entered:
    for hole in holes:
        if hole.unix_s > now_s + FUTURE_SLACK_S:
            raise IcemonError(
                f"{_name(hole, settings)} is in the future: it is now {date_text(now_s)}. "
                "Check the date, and this computer's clock and time zone"
            )
    cracks, known = _Cracks(settings.data_dir), calibrations.load(settings.data_dir)
    entered, measurements, refusals, thin, compared = Entered(), [], [], [], 0
    for hole in holes:
        name, alone = _name(hole, settings), _unfitted(hole, settings)
        estimate = estimate_near(hole.unix_s, cracks.near(hole.unix_s), settings.site())
        if hole.thickness_m < settings.policy().required_m():
            thin.append(alone)
        if estimate is None:
            entered.notes.append(f"{name} is not fitted: {_NO_READING}.")
            measurements.append(alone)
            continue
        compared += 1
        measurement = replace(measure(hole, estimate), is_trial=cracks.is_trial)
        if any(measurement.repeats(other) for other in known):
            entered.notes.append(f"{name} is already entered, and counts once.")
            continue
        known.append(measurement)
        if report_only or estimate.thicker_ice_heard:
            measurement = replace(measurement, modulus_pa=None)
            if not report_only:
                entered.notes.append(f"{name} is kept for the report only: {_TWO_THICKNESSES}.")
        elif refusal := _refusal(hole, estimate, measurement, settings):
            refusals.append(f"{name} {refusal}")
            if hole.thickness_m < estimate.thickness.best_m:
                thin.append(alone)
        measurements.append(measurement)

    if refusals:
        if thin:
            calibrations.add(settings.data_dir, thin)
        raise IcemonError(_refused(refusals, kept_thin_holes=bool(thin)))
    if not compared and not thin:
        raise IcemonError(_nothing_to_compare(holes, settings, cracks))
    if not compared:
        entered.notes = [f"Nothing is fitted: {_nothing_to_compare(holes, settings, cracks)}."]
    if thin:
        entered.notes.append(_THIN.format(settings.policy().activity_words))
    entered.saved = calibrations.add(settings.data_dir, measurements)
    return entered


class _Cracks:
    """Those of real ice. A store with none gives what it has, so that the command can be tried out."""

    def __init__(self, data_dir: Path) -> None:
        self.is_trial = not has_real_events(data_dir)
        self.history = History(data_dir, real_only=not self.is_trial)

    def near(self, unix_s: float) -> list[Event]:
        rows = self.history.latest(Event, unix_s - NEAR_S, unix_s, CRACKS_BEFORE)
        rows += islice(self.history.stream(Event, unix_s, unix_s + NEAR_S), CRACKS_AFTER)
        return [row.record for row in rows]


def _unfitted(hole: EnteredHole, settings: Settings) -> Measurement:
    return Measurement(
        unix_s=hole.unix_s,
        method=UNFITTED,
        ice_key=ice_key(settings.site()),
        modulus_pa=None,
        own_doubt=0.0,
        drilled_m=hole.thickness_m,
    )


def _name(hole: EnteredHole, settings: Settings) -> str:
    name = f"{length_text(hole.thickness_m, settings.units)} at {date_text(hole.unix_s)}"
    return name if hole.line is None else f"Line {hole.line} ({name})"


def _refusal(
    hole: EnteredHole, estimate: Estimate, measurement: Measurement, settings: Settings
) -> str | None:
    assert measurement.modulus_pa is not None
    preset, estimate_m = settings.ice.preset, estimate.thickness.best_m
    problem = why_implausible(measurement.modulus_pa, preset, estimate.site)
    if problem is None:
        return None
    cause = hole_mistake(hole.thickness_m / estimate_m, preset, estimate.site)
    if hole.thickness_m < estimate_m:
        cause += " If the hole is right, trust it: the station reads too thick there."
    return f"against a reading of {length_text(estimate_m, settings.units)} needs {problem}. {cause}"


def _refused(refusals: list[str], *, kept_thin_holes: bool) -> str:
    lines = [
        "nothing was fitted." if kept_thin_holes else "nothing was saved.",
        *refusals[:MAX_REFUSALS_SHOWN],
    ]
    if len(refusals) > MAX_REFUSALS_SHOWN:
        lines.append(f"So do {len(refusals) - MAX_REFUSALS_SHOWN} more.")
    if kept_thin_holes:
        lines.append(
            "Each thin hole still counts against the level. If it is a mistake, --undo takes it back."
        )
    lines.append("A hole that is right belongs in the report all the same: enter it with --report-only.")
    return "\n".join(lines)


def _nothing_to_compare(holes: Sequence[EnteredHole], settings: Settings, cracks: _Cracks) -> str:
    latest = cracks.history.latest(Event, limit=1)
    if not latest:
        return (
            f"there are no cracks in {printable(settings.data_dir)} to compare with. "
            "Use the same --config as the station, or wait until it has heard some"
        )
    subject = _name(holes[0], settings) if len(holes) == 1 else "each hole"
    return (
        f"{subject} is not fitted: {_NO_READING}. The latest crack was at {date_text(latest[0].unix_s)}. "
        "If more come in time, enter the hole again with --at"
    )
