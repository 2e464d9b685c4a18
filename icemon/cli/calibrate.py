"""`icemon calibrate`: fit the site's stiffness to drilled holes, and compare estimate with drill."""

import json
import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from icemon.calibration.dates import DateOrder, When, local, order_shown_by, parse_clock, parse_when
from icemon.calibration.lengths import drilled_m, parse_length, parse_unit
from icemon.cli.options import ConfigOption, IceOption
from icemon.errors import IcemonError
from icemon.printable import printable

if TYPE_CHECKING:
    from icemon.calibration.sheet import Sheet
    from icemon.config import Settings

_MAX_NUMBER = 2**31


def command(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[THICKNESS | FILE]", help="Such as 12.5cm or 5in, or a CSV of dated holes."),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When it was drilled: 14:30 or '2026-01-31 14:30'. Default: now."),
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="cm|mm|m|in|ft", help="The unit of thicknesses that have none.")
    ] = None,
    dates: Annotated[DateOrder | None, typer.Option(help="The order in dates such as 01/02/2026.")] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The file's column of thicknesses, by name or number.")
    ] = None,
    report_only: Annotated[
        bool, typer.Option("--report-only", help="Keep the holes for --report, and fit nothing to them.")
    ] = False,
    show_list: Annotated[
        bool, typer.Option("--list", help="Show every entry, and which are in use.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Remove the last hole or file entered.")] = False,
    remove: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=_MAX_NUMBER, help="Remove entry N of --list.")
    ] = None,
    report: Annotated[
        bool, typer.Option("--report", help="Compare the uncalibrated estimates with the drill.")
    ] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the report as CSV.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    ice: IceOption = None,
    config: ConfigOption = None,
) -> None:
    """Fit the ice's stiffness to holes that you drilled. A running station follows within seconds."""
    from icemon.config import load_settings

    if sum([bool(words), show_list, undo, remove is not None, report]) != 1:
        raise IcemonError(
            "give one of: a thickness such as 12.5cm, a CSV file, --list, --undo, --remove N or --report"
        )
    if not words and (at or unit or dates or column or report_only):
        raise IcemonError("--at, --unit, --dates, --column and --report-only go with a thickness or a file")
    if as_csv + as_json > report:
        raise IcemonError("--csv or --json, but not both, goes with --report")

    settings, now_s = load_settings(config, {"ice.preset": ice}), time.time()
    if words:
        sheet = _holes(" ".join(words), now_s, at=at, unit=unit, order=dates, column=column)
        _enter(settings, sheet, now_s, report_only=report_only)
    elif report:
        _report(settings, as_csv=as_csv, as_json=as_json)
    elif show_list:
        _list(settings, now_s)
    else:
        _remove(settings, remove, now_s)


def _holes(
    text: str, now_s: float, *, at: str | None, unit: str | None, order: DateOrder | None, column: str | None
) -> "Sheet":
    from icemon.calibration.holes import EnteredHole
    from icemon.calibration.sheet import Sheet, read_sheet

    unit_m = parse_unit(unit) if unit else None
    if _names_a_file(text):
        if at:
            raise IcemonError("--at goes with one thickness. A file gives its own dates")
        return read_sheet(Path(text), now_s, unit_m=unit_m, order=order, column=column)
    return Sheet([EnteredHole(_time_s(at, order, now_s) if at else now_s, drilled_m(text, unit_m))])


def _names_a_file(text: str) -> bool:
    """A mistyped thickness and a missing file each get their own message."""
    return parse_length(text) is None and (
        os.path.lexists(text) or text.lower().endswith((".csv", ".tsv", ".txt")) or text.startswith("/")
    )


def _time_s(text: str, order: DateOrder | None, now_s: float) -> float:
    if clock := parse_clock(text):
        return When(local(now_s).date(), clock).unix_s(now_s)
    return parse_when(text, order or order_shown_by([text])).unix_s(now_s)


def _enter(settings: "Settings", sheet: "Sheet", now_s: float, *, report_only: bool) -> None:
    from icemon.calibration import display
    from icemon.calibration.entering import enter_holes

    if not sheet.holes:
        raise IcemonError("the file's column of thicknesses is empty")
    entered = enter_holes(settings, sheet.holes, now_s, report_only=report_only)
    lines = [*sheet.notes, *entered.notes, *display.listing(settings, entered.saved, now_s)]
    print(*lines, *display.effect(settings, now_s), sep="\n")
    if entered.saved:
        print("Saved; --undo takes it back. One hole is one spot: still test the ice where you go.")


def _list(settings: "Settings", now_s: float) -> None:
    from icemon.calibration import display
    from icemon.store import calibrations

    lines = display.listing(settings, calibrations.load(settings.data_dir), now_s)
    nothing = f"Nothing has been entered in {printable(settings.data_dir)}."
    print(*(lines or [nothing]), *display.effect(settings, now_s), sep="\n")


def _remove(settings: "Settings", number: int | None, now_s: float) -> None:
    from icemon.calibration import display
    from icemon.store import calibrations

    removed = calibrations.load(settings.data_dir) and calibrations.remove(settings.data_dir, number)
    if not removed:
        raise IcemonError("there is nothing to undo" if number is None else f"--list has no entry {number}")
    print(*(display.removal(settings, each) for each in removed), *display.effect(settings, now_s), sep="\n")


def _report(settings: "Settings", *, as_csv: bool, as_json: bool) -> None:
    from icemon.calibration import display, report

    holes = display.reported_holes(settings)
    if as_csv:
        report.write_csv(display.comparisons(settings, holes), sys.stdout)
    elif as_json:
        print(json.dumps(report.as_json(display.comparisons(settings, holes))))
    else:
        print(*display.validation(settings, holes), sep="\n")
