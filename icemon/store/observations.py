"""The log of what people report: holes, closures and surveys. It stores every report, and judges none.

An entry is dated as a crack is. It carries the boot in which it was made and the seconds since that boot, so
its age is known whatever the date said, and its date is mended when a time server corrects the clock.
"""

import sqlite3
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from icemon.clocks import Clocks, read_clocks
from icemon.records import Closure, Hole
from icemon.store import codec
from icemon.store.changes import DateBoot, boot_number
from icemon.store.codec import BadRecordError
from icemon.store.database import reading, writing

MAX_RECORDS = 500
MAX_ID_CHARACTERS = 100
LATE_S = 60.0  # a report that is older than this when it is entered is late


@dataclass(frozen=True, slots=True)
class MeasuredModulus:
    """A survey has measured the ice's stiffness. The figure itself is kept with the calibrations."""

    time_s: float
    note: str  # the name of the method

    def __str__(self) -> str:
        return f"A stiffness from the {self.note} survey"


@dataclass(frozen=True, slots=True)
class LostEntries:
    """The store was damaged where it kept this log, so holes or a closure may be missing."""

    time_s: float

    def __str__(self) -> str:
        return "Earlier holes or closures may have been lost with a damaged store"


Reported: TypeAlias = Hole | Closure | MeasuredModulus | LostEntries

_KINDS: dict[str, type] = {"hole": Hole, "closure": Closure, "modulus": MeasuredModulus, "loss": LostEntries}
_TYPES = {kind: name for name, kind in _KINDS.items()}


@dataclass(frozen=True, kw_only=True, slots=True)
class LogEntry:
    """One report. Its record's `time_s` is in Unix seconds."""

    number: int
    batch: int  # shared by the entries of one `submit`
    record: Reported
    entered_unix_s: float
    removed_unix_s: float | None = None
    report_only: bool = False  # a hole that is not to be used for calibration
    boot_id: str | None = None
    entered_boot_s: float | None = None

    @property
    def delay_s(self) -> float:
        """How old the report was when it was entered. One that is dated ahead counts from its entry."""
        return max(0.0, self.entered_unix_s - self.record.time_s)

    def age_s(self, clocks: Clocks) -> float:
        """Return the report's age: by the steady clock if it is from this boot, or else by the date."""
        if self.boot_id == clocks.boot_id and self.entered_boot_s is not None:
            return max(0.0, clocks.boot_s - self.entered_boot_s) + self.delay_s
        return max(0.0, clocks.unix_s - self.entered_unix_s) + self.delay_s


class ObservationLog:
    """Reads and writes the log from any thread, even beside a running daemon.

    A failing disk raises StoreError. `on_change` is called after each write, before the call that made it
    returns.
    """

    def __init__(
        self,
        data_dir: Path,
        *,
        read_clocks: Callable[[], Clocks] = read_clocks,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self._data_dir = data_dir
        self._read_clocks = read_clocks
        self._on_change = on_change

    def now_unix_s(self) -> float:
        return self._read_clocks().unix_s

    def submit(
        self,
        records: Sequence[Reported],
        *,
        id: str | None = None,
        is_dated: bool = False,
        report_only: bool = False,
    ) -> list[LogEntry]:
        """Store the records as one batch, and return their entries once they are on the disk.

        Each `time_s` is in Unix seconds. With `is_dated` it is a date that someone stated, which stays fixed.
        Otherwise it was read from this machine's clock, and moves if that clock is corrected.

        Sending again is safe. A known `id` stores nothing and returns the first entries, even if they have
        been removed since. A dated record that is already in the log is returned, and not stored twice.
        """
        if len(records) > MAX_RECORDS:
            raise BadRecordError(f"at most {MAX_RECORDS} records can be entered at once")
        if id is not None and not (0 < len(id) <= MAX_ID_CHARACTERS and id.isprintable()):
            raise BadRecordError(f"id must be 1 to {MAX_ID_CHARACTERS} printable characters")
        records = [_checked(record) for record in records]
        clocks = self._read_clocks()
        with writing(self._data_dir) as database:
            entries = select(database, "id = ?", id) or append(
                database, records, clocks, id=id, is_dated=is_dated, report_only=report_only
            )
        self._on_change()
        return entries

    def entries(self, *, with_removed: bool = False) -> list[LogEntry]:
        """Return the log, oldest first."""
        with reading(self._data_dir) as database:
            return select(database, "1" if with_removed else "removed_unix_s IS NULL")

    def places(self) -> list[str]:
        """Return the places that have been drilled, the latest first."""
        holes = [entry.record for entry in reversed(self.entries()) if isinstance(entry.record, Hole)]
        spellings: dict[str, str] = {}
        for place in filter(None, (hole.place for hole in holes)):
            spellings.setdefault(place.casefold(), place)
        return list(spellings.values())

    def closure(self) -> LogEntry | None:
        """Return the closure in force, if there is one."""
        latest = latest_closure(self.entries())
        return latest if latest and isinstance(latest.record, Closure) and latest.record.closed else None

    def remove(self, number: int) -> list[LogEntry]:
        """Take back one entry, and return it. The list is empty if there is no such entry."""
        return self._remove("number = ?", number)

    def undo(self, batch: int | None = None) -> list[LogEntry]:
        """Take back a batch, by default the last that still stands, and return its entries."""
        last = "SELECT max(batch) FROM observations WHERE removed_unix_s IS NULL"
        return self._remove(f"batch = coalesce(?, ({last}))", batch)

    def _remove(self, where: str, value: int | None) -> list[LogEntry]:
        now_s = self.now_unix_s()
        with writing(self._data_dir) as database:
            removed = select(database, f"removed_unix_s IS NULL AND {where}", value)
            database.executemany(
                "UPDATE observations SET removed_unix_s = ? WHERE number = ?",
                [(now_s, entry.number) for entry in removed],
            )
        self._on_change()
        return [replace(entry, removed_unix_s=now_s) for entry in removed]


def latest_closure(entries: Sequence[LogEntry]) -> LogEntry | None:
    """Return the last closing or reopening that stands.

    The order of entry decides, since a clock can be wrong. Only one that arrives late, as from a phone that
    had no signal, is placed by its date.
    """
    latest = None
    for entry in sorted(entries, key=lambda entry: entry.number):
        if isinstance(entry.record, Closure) and entry.removed_unix_s is None:
            is_overtaken = latest and entry.delay_s > LATE_S and entry.record.time_s < latest.record.time_s
            latest = latest if is_overtaken else entry
    return latest


def select(database: sqlite3.Connection, where: str = "1", *values: object) -> list[LogEntry]:
    query = f"SELECT * FROM observations WHERE {where} ORDER BY unix_s, number"
    return [_entry(row) for row in database.execute(query, values)]


def append(
    database: sqlite3.Connection,
    records: Sequence[Reported],
    clocks: Clocks | None = None,
    *,
    id: str | None = None,
    is_dated: bool = False,
    report_only: bool = False,
) -> list[LogEntry]:
    """Do the work of `submit` inside a transaction that the caller holds.

    Without `clocks`, the entries have only the system's date.
    """
    shared = {
        "batch": database.execute("SELECT coalesce(max(batch), 0) + 1 FROM observations").fetchone()[0],
        "id": id,
        "is_dated": is_dated,
        "report_only": report_only,
        "entered_unix_s": clocks.unix_s if clocks else time.time(),
    }
    if clocks and clocks.is_boot_known:
        shared |= {"boot_id": clocks.boot_id, "entered_boot_s": clocks.boot_s}
        boot = boot_number(database, clocks.boot_id)
        if clocks.is_synchronised:
            DateBoot(clocks.unix_s - clocks.boot_s).apply(database, boot)
    entries = []
    for record in records:
        same_date = (
            select(database, "unix_s = ? AND removed_unix_s IS NULL", record.time_s) if is_dated else []
        )
        found = [each for each in same_date if (each.record, each.report_only) == (record, report_only)][:1]
        if not found:
            row = shared | {"type": _TYPES[type(record)], "unix_s": record.time_s} | codec.fields_of(record)
            insert = f"INSERT INTO observations ({', '.join(row)}) VALUES (:{', :'.join(row)})"
            found = select(database, "number = ?", database.execute(insert, row).lastrowid)
        entries += found
    return entries


def _checked(record: Reported) -> Reported:
    if isinstance(record, Hole | Closure):
        record = codec.parse_input(type(record), codec.fields_of(record), record.time_s)
    return record


def _entry(row: sqlite3.Row) -> LogEntry:
    values = dict(row) | {"closed": bool(row["closed"])}
    return LogEntry(
        record=codec.input_from(_KINDS[row["type"]], values, row["unix_s"]),
        report_only=bool(row["report_only"]),
        **{
            name: row[name]
            for name in ("number", "batch", "entered_unix_s", "removed_unix_s", "boot_id", "entered_boot_s")
        },
    )
