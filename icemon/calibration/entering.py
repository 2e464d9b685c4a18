"""Checks holes against the stored cracks, and saves all of them or none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from icemon.assessment.cracks import Crack
from icemon.calibration.holes import NEAR_S, Hole, Reading, measure, reading_near
from icemon.calibration.measurement import Measurement
from icemon.calibration.plausibility import hole_mistake, why_implausible
from icemon.calibration.wording import date_text, length_text
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.printable import printable
from icemon.store import calibrations
from icemon.store.history import History
from icemon.store.rows import StoredEvent

CRACKS_BEFORE = 150
CRACKS_AFTER = 60
FUTURE_SLACK_S = 600.0  # a watch and the station's clock differ a little
MAX_REFUSALS_SHOWN = 5

_NO_READING = (
    f"the station had no thickness within {NEAR_S / 3600:g} hours of it, so there is nothing to compare"
)
_TWO_THICKNESSES = "two thicknesses were heard then, and the hole may be in either"


@dataclass
class Entered:
    saved: list[Measurement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def enter_holes(
    settings: Settings, holes: Sequence[Hole], now_s: float, *, report_only: bool = False
) -> Entered:
    for hole in holes:
        if hole.unix_s > now_s + FUTURE_SLACK_S:
            raise IcemonError(
                f"{_name(hole, settings)} is in the future: it is now {date_text(now_s)}. "
                "Check the date, and this computer's clock and time zone"
            )
    cracks, known = _Cracks(settings.data_dir), calibrations.load(settings.data_dir)
    entered, measurements, refusals, compared = Entered(), [], [], 0
    for hole in holes:
        name = _name(hole, settings)
        reading = reading_near(hole.unix_s, cracks.near(hole.unix_s), settings.site())
        if reading is None:
            entered.notes.append(f"{name} is left out: {_NO_READING}.")
            continue
        compared += 1
        measurement = replace(measure(hole, reading), is_trial=cracks.is_trial)
        if any(measurement.repeats(other) for other in known):
            entered.notes.append(f"{name} is already entered, and counts once.")
            continue
        known.append(measurement)
        if report_only or reading.estimate.thicker_ice_heard:
            measurement = replace(measurement, modulus_pa=None)
            if not report_only:
                entered.notes.append(f"{name} is kept for the report only: {_TWO_THICKNESSES}.")
        elif refusal := _refusal(hole, reading, measurement, settings):
            refusals.append(f"{name} {refusal}")
        measurements.append(measurement)

    if refusals:
        raise IcemonError(_refused(refusals))
    if not compared:
        raise IcemonError(_nothing_to_compare(holes, settings, cracks))
    entered.saved = calibrations.add(settings.data_dir, measurements)
    return entered


class _Cracks:
    """Those of real ice. A store with none gives what it has, so that the command can be tried out."""

    def __init__(self, data_dir: Path) -> None:
        self.is_trial = not History(data_dir, real_only=True).latest_events(1)
        self.history = History(data_dir, real_only=not self.is_trial)

    def near(self, unix_s: float) -> list[Crack]:
        events = self.history.events(unix_s - NEAR_S, unix_s, CRACKS_BEFORE)
        events += islice(self.history.stream(StoredEvent, unix_s, unix_s + NEAR_S), CRACKS_AFTER)
        return [
            Crack(
                time_s=event.unix_s,
                frequency_hz=event.frequency_hz,
                air_temp_c=event.air_temp_c,
                duration_s=event.tone_duration_s,
                snr_db=event.snr_db,
            )
            for event in events
        ]


def _name(hole: Hole, settings: Settings) -> str:
    name = f"{length_text(hole.thickness_m, settings.units)} at {date_text(hole.unix_s)}"
    return name if hole.line is None else f"Line {hole.line} ({name})"


def _refusal(hole: Hole, reading: Reading, measurement: Measurement, settings: Settings) -> str | None:
    assert measurement.modulus_pa is not None
    preset, estimate_m = settings.ice.preset, reading.estimate.thickness.best_m
    problem = why_implausible(measurement.modulus_pa, preset, reading.site)
    if problem is None:
        return None
    cause = hole_mistake(hole.thickness_m / estimate_m, preset, reading.site)
    if hole.thickness_m < estimate_m:
        cause += " If the hole is right, trust it: the station reads too thick there."
    return f"against a reading of {length_text(estimate_m, settings.units)} needs {problem}. {cause}"


def _refused(refusals: list[str]) -> str:
    lines = ["nothing was saved.", *refusals[:MAX_REFUSALS_SHOWN]]
    if len(refusals) > MAX_REFUSALS_SHOWN:
        lines.append(f"So do {len(refusals) - MAX_REFUSALS_SHOWN} more.")
    lines.append("A hole that is right belongs in the report all the same: enter it with --report-only.")
    return "\n".join(lines)


def _nothing_to_compare(holes: Sequence[Hole], settings: Settings, cracks: _Cracks) -> str:
    latest = cracks.history.latest_events(1)
    if not latest:
        return (
            f"there are no cracks in {printable(settings.data_dir)} to compare with. "
            "Use the same --config as the station, or wait until it has heard some"
        )
    subject = _name(holes[0], settings) if len(holes) == 1 else "each hole"
    return (
        f"{subject} is left out: {_NO_READING}. The latest crack was at {date_text(latest[0].unix_s)}. "
        "If more come in time, enter the hole again with --at"
    )
