"""`icemon calibrate`: enter drilled holes in the log, list or remove its entries, and report on them."""

import json
import os
import sys
import time
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from icemon.calibration.dates import (
    DateOrder,
    When,
    date_text,
    local,
    order_shown_by,
    parse_clock,
    parse_when,
)
from icemon.calibration.lengths import layer_m, parse_length, parse_unit
from icemon.cli.options import ConfigOption, IceOption
from icemon.cli.piping import printing
from icemon.errors import IcemonError
from icemon.text import printable

if TYPE_CHECKING:
    from icemon.config import Settings
    from icemon.records import Hole
    from icemon.store.observations import LogEntry

FUTURE_SLACK_S = 600.0  # a watch and the station's clock differ a little
MAX_REASONS_SHOWN = 5
_MAX_NUMBER = 2**31


def command(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[THICKNESS | FILE]",
            help="All the ice, such as 12.5cm, 5in or 0 for open water. Or a CSV of dated holes.",
        ),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When it was drilled: 14:30 or '2026-01-31 14:30'. Default: now."),
    ] = None,
    place: Annotated[
        str | None, typer.Option(metavar="NAME", help="Where. Use the same name for it each time.")
    ] = None,
    white: Annotated[
        str | None, typer.Option(metavar="THICKNESS", help="How much of the ice is white, or snow ice.")
    ] = None,
    snow: Annotated[str | None, typer.Option(metavar="DEPTH", help="The snow on top of the ice.")] = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Anything else that you saw.")] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="cm|mm|m|in|ft", help="The unit of thicknesses that have none.")
    ] = None,
    dates: Annotated[DateOrder | None, typer.Option(help="The order in dates such as 01/02/2026.")] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The file's column of thicknesses, by name or number.")
    ] = None,
    report_only: Annotated[
        bool, typer.Option("--report-only", help="Fit no stiffness to the holes. They still count.")
    ] = False,
    show_list: Annotated[
        bool, typer.Option("--list", help="Show the log of holes, surveys and closures.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Remove the last hole or file entered.")] = False,
    remove: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=_MAX_NUMBER, help="Remove entry N of --list.")
    ] = None,
    report: Annotated[
        bool, typer.Option("--report", help="Compare the cracks and the ice model with the drill.")
    ] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the report as CSV.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    ice: IceOption = None,
    config: ConfigOption = None,
) -> None:
    """Enter holes that you drilled. They count towards the level, and calibrate what is heard."""
    from icemon.config import load_settings

    if sum([bool(words), show_list, undo, remove is not None, report]) != 1:
        raise IcemonError(
            "give one of: a thickness such as 12.5cm, a CSV file, --list, --undo, --remove N or --report"
        )
    of_one_hole = {"--at": at, "--place": place, "--white": white, "--snow": snow, "--note": note}
    text, given = " ".join(words or ()), [flag for flag, value in of_one_hole.items() if value]
    if given and (not words or _names_a_file(text)):
        raise IcemonError(f"{given[0]} goes with one thickness. A file gives its own columns")
    if not words and (unit or dates or column or report_only):
        raise IcemonError("--unit, --dates, --column and --report-only go with a thickness or a file")
    if as_csv + as_json > report:
        raise IcemonError("--csv or --json, but not both, goes with --report")

    settings, now_s = load_settings(config, {"ice.preset": ice}), time.time()
    unit_m = parse_unit(unit) if unit else None
    with printing("output"):
        if words and _names_a_file(text):
            holes = _read_sheet(Path(text), now_s, unit_m, dates, column)
            _enter(settings, holes, now_s, is_dated=True, report_only=report_only)
        elif words:
            hole = _hole(_time_s(at, dates, now_s) if at else now_s, text, unit_m, white, snow)
            hole = replace(hole, place=place and printable(place), note=note and printable(note))
            # A time of day alone takes its date from this computer's clock, and must move with it.
            _enter(
                settings, [hole], now_s, is_dated=bool(at and not parse_clock(at)), report_only=report_only
            )
        elif report:
            _report(settings, as_csv=as_csv, as_json=as_json)
        elif show_list:
            _list(settings, now_s)
        else:
            _remove(settings, remove, now_s)


def _read_sheet(
    path: Path, now_s: float, unit_m: float | None, order: DateOrder | None, column: str | None
) -> list["Hole"]:
    from icemon.calibration.sheet import read_sheet

    sheet = read_sheet(path, now_s, unit_m=unit_m, order=order, column=column)
    if not sheet.holes:
        raise IcemonError("the file's column of thicknesses is empty")
    for note in sheet.notes:
        print(note)
    return sheet.holes


def _hole(unix_s: float, thickness: str, unit_m: float | None, white: str | None, snow: str | None) -> "Hole":
    """Return the hole as typed. A layer without a unit has that of the thickness."""
    from icemon.records import Hole

    thickness_m, length = layer_m(thickness, unit_m), parse_length(thickness)
    unit_m = unit_m or (length.unit_m if length else None)
    white_m, snow_m = (layer_m(text, unit_m) if text else None for text in (white, snow))
    return Hole(unix_s, thickness_m, white_m, snow_m)


def _names_a_file(text: str) -> bool:
    """Tell a file's name from a thickness, so that a mistake in either gets its own message."""
    return parse_length(text) is None and (
        os.path.lexists(text) or text.lower().endswith((".csv", ".tsv", ".txt")) or text.startswith("/")
    )


def _time_s(text: str, order: DateOrder | None, now_s: float) -> float:
    if clock := parse_clock(text):
        return When(local(now_s).date(), clock).unix_s(now_s)
    return parse_when(text, order or order_shown_by([text])).unix_s(now_s)


def _enter(
    settings: "Settings", holes: list["Hole"], now_s: float, *, is_dated: bool, report_only: bool
) -> None:
    from icemon.calibration import display
    from icemon.calibration.holes import fit_holes
    from icemon.store.observations import ObservationLog

    if (latest_s := max(hole.time_s for hole in holes)) > now_s + FUTURE_SLACK_S:
        raise IcemonError(
            f"nothing was saved, since {date_text(latest_s)} is in the future: it is now {date_text(now_s)}. "
            "Check the date. If this computer's clock is wrong, enter a new hole with no date"
        )
    display.warn_of_a_new_store(settings.data_dir)
    log = ObservationLog(settings.data_dir)
    known = {entry.number for entry in log.entries()}
    entries = {x.number: x for x in log.submit(holes, is_dated=is_dated, report_only=report_only)}
    new = [entry for entry in entries.values() if entry.number not in known]
    reasons = fit_holes(settings, list(entries.values()), again=entries.keys())
    lines = display.listing(settings, new, now_s)
    if len(new) < len(holes):
        lines.append(f"Already entered: {len(holes) - len(new)} of {len(holes)}. A hole counts once.")
    lines += [f"Entry {x} calibrates nothing: {why}" for x, why in islice(reasons.items(), MAX_REASONS_SHOWN)]
    print(*lines, *display.effect(settings, now_s), sep="\n")
    if new:
        print("Saved, and it counts towards the level. If it was a slip, --undo takes it back.")
        print("One hole is one spot: still test the ice where you go.")


def _fitted_log(settings: "Settings") -> list["LogEntry"]:
    """Return the log, after fitting the holes whose cracks were stored later than they were."""
    from icemon.calibration.holes import fit_holes
    from icemon.store.database import StoreError
    from icemon.store.observations import ObservationLog

    entries = ObservationLog(settings.data_dir).entries()
    with suppress(StoreError):  # a read-only store can still be shown
        fit_holes(settings, entries)
    return entries


def _list(settings: "Settings", now_s: float) -> None:
    from icemon.calibration import display

    lines = display.listing(settings, _fitted_log(settings), now_s)
    nothing = f"Nothing has been entered in {printable(settings.data_dir)}."
    print(*(lines or [nothing]), *display.effect(settings, now_s), sep="\n")


def _remove(settings: "Settings", number: int | None, now_s: float) -> None:
    from icemon.calibration import display
    from icemon.records import Hole
    from icemon.store.observations import MeasuredModulus, ObservationLog

    log = ObservationLog(settings.data_dir)
    entries = log.entries()
    if number is None:  # --undo must never lift a closure by surprise
        batches = [entry.batch for entry in entries if isinstance(entry.record, Hole | MeasuredModulus)]
        removed = log.undo(max(batches)) if batches else []
    else:
        removed = log.remove(number) if entries else []
    if not removed:
        raise IcemonError("there is nothing to undo" if number is None else f"--list has no entry {number}")
    print(*(display.removal(settings, each) for each in removed), *display.effect(settings, now_s), sep="\n")


def _report(settings: "Settings", *, as_csv: bool, as_json: bool) -> None:
    from icemon.calibration import display, report

    _fitted_log(settings)
    heard = display.comparisons(settings)
    if as_csv:
        report.write_csv(heard, sys.stdout)
        return
    modelled = [report.compare_model(hole, ice) for hole, ice in report.modelled_before_holes(settings)]
    if as_json:
        print(json.dumps(report.as_json(heard) | {"model": report.as_json(modelled)}))
    else:
        print(*display.validation(heard, modelled, settings.units), sep="\n")
