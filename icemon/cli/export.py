"""`icemon export`: the station's history as CSV or JSON Lines."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from enum import StrEnum
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, TextIO

import typer

from icemon.cli.options import ConfigOption
from icemon.cli.piping import printing
from icemon.errors import IcemonError
from icemon.text import printable, quoted

_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


class What(StrEnum):
    EVENTS = "events"
    STATES = "states"
    ALERTS = "alerts"
    AIR = "air"
    HOLES = "holes"
    CLOSURES = "closures"
    ALL = "all"


def command(
    what: Annotated[What, typer.Argument(help="Which records.")] = What.EVENTS,
    as_json: Annotated[bool, typer.Option("--json", help="JSON Lines instead of CSV.")] = False,
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="From 2027-01-15 or 2027-01-15T08:00, in UTC.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Up to, and not including, this.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save to a .csv or .jsonl file.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Print the station's stored history, oldest first. The daemon may be running."""
    from icemon.config import load_settings
    from icemon.store import export
    from icemon.store.history import History

    data_dir = load_settings(config).data_dir
    span = _unix_s("--since", since, -math.inf), _unix_s("--until", until, math.inf)
    if span[0] >= span[1]:
        raise IcemonError("--since must be before --until; for one day, give the next day as --until")
    _require_store(data_dir)
    if output is not None:
        _require_harmless(output, data_dir, config)
        as_json = as_json or output.suffix.lower() in _JSON_SUFFIXES
    kinds = list(export.KINDS) if what is What.ALL else [what.value]
    rows = export.rows_in_order(History(data_dir), kinds, *span)
    rows = chain(list(islice(rows, 1)), rows)  # a store that cannot be read must not leave a header behind
    with _saved(output, as_json) if output else _printed() as out:
        count = export.write_json_lines(rows, out) if as_json else export.write_csv(rows, kinds, out)
    if output or not count:
        print(f"icemon: exported {count} record{'' if count == 1 else 's'}", file=sys.stderr)


def _unix_s(flag: str, text: str | None, default: float) -> float:
    if text is None:
        return default
    try:
        date = datetime.fromisoformat(text.strip())
    except ValueError:
        raise IcemonError(
            f"{flag} must be a date such as 2027-01-15, 2027-01-15T08:00 or 2027-01-15T09:00+01:00, "
            f"not {quoted(text)}"
        ) from None
    return (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()


def _require_store(data_dir: Path) -> None:
    from icemon.store.database import database_path, explained

    with explained(data_dir):
        if not database_path(data_dir).exists():
            raise IcemonError(
                f"there is no store in {printable(data_dir)}. `icemon run` makes one; "
                "if the daemon uses another data_dir, give its settings with --config."
            )


def _require_harmless(output: Path, data_dir: Path, config: Path | None) -> None:
    from icemon.output_files import require_writable

    require_writable(output, [*data_dir.glob("*.sqlite3*"), *([config] if config else [])])


@contextmanager
def _saved(path: Path, as_json: bool) -> Iterator[TextIO]:
    from icemon.output_files import writing_text

    try:
        with writing_text(path, "utf-8" if as_json else "utf-8-sig") as text:
            yield text
    except OSError as error:
        raise IcemonError(f"cannot write {printable(path)}: {error.strerror}") from error


@contextmanager
def _printed() -> Iterator[TextIO]:
    with printing("export"):
        yield sys.stdout
