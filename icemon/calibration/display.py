"""What the calibrate command prints."""

import sys
import textwrap
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from icemon.calibration import report
from icemon.calibration.dates import date_text
from icemon.calibration.holes import NEAR_S
from icemon.calibration.lengths import length_text
from icemon.calibration.watch import (
    EXPIRED,
    current_site,
    has_real_events,
    ice_key,
    why_unused,
    without_repeats,
)
from icemon.config import Settings
from icemon.records import Closure, Hole
from icemon.store import calibrations
from icemon.store.calibrations import LIFE_S
from icemon.store.database import database_path, explained
from icemon.store.observations import LogEntry
from icemon.text import printable

_ANY_TONE_HZ = 200.0
_TRIAL = (
    "This is a trial, fitted to a played recording or a simulation. It ends when this data folder "
    "gets its first crack from real ice."
)
_NO_READING = "no reading"
_FOOTNOTES = {
    _NO_READING: f"A hole with no reading within {NEAR_S / 3600:g} hours still counts towards the level.",
    EXPIRED: "An expired hole still calibrates the recordings of its own season.",
}


def warn_of_a_new_store(data_dir: Path) -> None:
    """Warn before an entry goes to a folder that no station reads, as it does with the wrong settings."""
    with explained(data_dir):
        if not database_path(data_dir).exists():
            print(
                f"icemon: no station has run in {printable(data_dir)} yet. "
                "If yours uses another data_dir, enter this again with its --config.",
                file=sys.stderr,
            )


def listing(settings: Settings, entries: Sequence[LogEntry], now_s: float) -> list[str]:
    """Return a table of the entries, and of what each does for the calibration."""
    site, measurements = settings.site(), calibrations.load(settings.data_dir)
    reasons = why_unused(measurements, site, now_s, has_real_events=has_real_events(settings.data_dir))
    # Of an entry's fits, that for the present settings is shown.
    in_order = sorted(zip(measurements, reasons, strict=True), key=lambda x: x[0].ice_key == ice_key(site))
    fits = {fit.number: (fit, reason) for fit, reason in in_order}
    rows, footnotes = [["No.", "Time", "LogEntry", "Heard", "Modulus", "Calibrates"]], []
    for entry in entries:
        is_ice = isinstance(entry.record, Hole) and entry.record.thickness_m > 0
        fit, reason = fits.get(entry.number, (None, _NO_READING if is_ice else None))
        until = f"until {date_text(fit.unix_s + LIFE_S)[:10]}" if fit else ""
        rows.append(
            [
                str(entry.number),
                date_text(entry.record.time_s),
                _described(entry, settings.units),
                length_text(fit.estimate_m, settings.units) if fit and fit.estimate_m else "",
                f"{fit.modulus_pa / 1e9:.1f} GPa" if fit and fit.modulus_pa else "",
                f"no: {reason}" if reason else until,
            ]
        )
        footnotes.append(_TRIAL if fit and fit.is_trial and not reason else _FOOTNOTES.get(reason or ""))
    return [*_table(rows), *filter(None, dict.fromkeys(footnotes))] if entries else []


def removal(settings: Settings, entry: LogEntry) -> str:
    """Return the sentence that confirms an entry's removal."""
    when = date_text(entry.record.time_s)
    return f"Removed entry {entry.number}, of {when}: {_described(entry, settings.units)}."


def _described(entry: LogEntry, units: str) -> str:
    match record := entry.record:
        case Hole():
            parts = [
                length_text(record.thickness_m, units) if record.thickness_m else "Open water",
                record.white_ice_m and f"{length_text(record.white_ice_m, units)} of it white",
                record.snow_m and f"under {length_text(record.snow_m, units)} of snow",
                record.place and f"at {record.place}",
            ]
            text, note = ", ".join(part for part in parts if isinstance(part, str)), record.note
        case Closure():
            text, note = "Closed" if record.closed else "Reopened", record.note
        case _:
            text, note = str(record), None
    return printable(f"{text} ({textwrap.shorten(note, 40, placeholder='…')})" if note else text)


def effect(settings: Settings, now_s: float) -> list[str]:
    """Return sentences on the calibration in use, and on how it changes a reading."""
    before = settings.site()
    after = current_site(settings.data_dir, before, now_s)
    if after.calibration is None:
        return [f"No calibration is in use, so the modulus is {before.ice.youngs_modulus_pa / 1e9:.1f} GPa."]
    old, new = (site.thickness(_ANY_TONE_HZ, -5.0) for site in (before, after))
    best, low, high = (f"{100 * (now / then - 1):+.0f} %" for then, now in zip(old, new, strict=True))
    return [
        after.calibration,
        f"Against no calibration, the estimate moves by {best}, the lower bound by {low} "
        f"and the upper bound by {high}.",
    ]


def comparisons(settings: Settings) -> list[report.Comparison]:
    """Compare the holes of every season, for the present ice settings. Trials count only if that is all."""
    site = settings.site()
    holes = [x for x in calibrations.load(settings.data_dir) if x.estimate_m and x.ice_key == ice_key(site)]
    holes = without_repeats([hole for hole in holes if not hole.is_trial] or holes)
    return [report.compare(hole, settings.ice.preset, site.ice.youngs_modulus_pa) for hole in holes]


def validation(
    heard: Sequence[report.Comparison], modelled: Sequence[report.ModelComparison], units: str
) -> list[str]:
    """Return the report: the cracks against the drill, and then the ice model against it."""
    lines = ["No hole has a reading near its time, for these ice settings. --list shows every entry."]
    if heard:
        lines = ["Heard against drilled:", *_errors(heard, "Uncalibrated, icemon read", units)]
        lines += (
            ["These are trials on played or simulated sound, not a validation."] if heard[0].trial else []
        )
    if not modelled:
        return [*lines, "", "No hole has an earlier hole or reading from which the ice model could run."]
    return [*lines, "", "The ice model before each hole:", *_errors(modelled, "The model was", units)]


def _errors(
    compared: Sequence[report.Comparison | report.ModelComparison], subject: str, units: str
) -> list[str]:
    def length(metres: float) -> str:
        return length_text(metres, units)

    rows = [["Time", "Place", "Drilled", "HeardEstimate", "Its range", "Error"]]
    for row in compared:
        when = date_text(datetime.fromisoformat(row.time).timestamp())
        interval = f"{length(row.estimate_low_m).split()[0]} to {length(row.estimate_high_m)}"
        error = ("+" if row.error_m >= 0 else "") + length(row.error_m)
        error += f" ({100 * row.error_m / row.drilled_m:+.0f} %)" if row.drilled_m else ""
        rows.append(
            [when, printable(row.place or ""), length(row.drilled_m), length(row.estimate_m), interval, error]
        )
    total = report.summarise(compared)
    lean = "thick" if total.mean_error_m > 0 else "thin"
    return [
        *_table(rows),
        f"{subject} {length(abs(total.mean_error_m))} too {lean} on average "
        f"(root mean square error {length(total.rms_error_m)}).",
        f"The range held {total.within_range} of {total.holes}. "
        f"The lower bound was above {total.lower_bound_too_high} of {total.holes}.",
    ]


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
