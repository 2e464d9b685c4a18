"""Adding dated records in bulk, without repeating what the store already has."""

import sqlite3
from collections import Counter
from pathlib import Path
from typing import Self

from icemon.records import Dated, Event, Source, State
from icemon.store.database import explained, open_to_write, transaction
from icemon.store.history import REAL_ICE
from icemon.store.rows import STATE_INTERVAL_S, TABLES, Kept, Row, insert, is_worth_keeping

BATCH_ROWS = 2000  # a running daemon waits for one batch at most

# A row this near to one from before the fill is a repeat. Another coding of a file moves an event a little.
_SAME_WITHIN_S = {"events": 0.1, "states": STATE_INTERVAL_S, "air": 1.0}


class Filler:
    """A context manager. Give it records in order of time, with `time_s` in Unix seconds.

        with Filler(data_dir, Source.SIMULATION) as filler:
            for record in monitor.apply(Tone(unix_s, detection)):
                filler.add(record)

    Nothing added so is ever evidence for a station that listens to a microphone.
    """

    def __init__(self, data_dir: Path, source: Source) -> None:
        self.added = Counter[str]()  # by table
        self.repeated = Counter[str]()
        self._data_dir = data_dir
        self._source = source
        self._kept_state: State | None = None
        self._batch: list[Row] = []

    def __enter__(self) -> Self:
        with explained(self._data_dir):
            self._database = open_to_write(self._data_dir)
            self._last_numbers = {table: _last_number(self._database, table) for table in _SAME_WITHIN_S}
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None:
                self._flush()
        finally:
            self._database.close()

    def add(self, record: Kept, source: Source | None = None) -> None:
        """Queue a record.

        Rejected events are left out, and states thinned. `source` overrides the filler's.
        """
        if isinstance(record, Event) and not record.accepted:
            return
        if isinstance(record, State):
            if not is_worth_keeping(record, self._kept_state):
                return
            self._kept_state = record
        self._batch.append(Dated(record, record.time_s, source or self._source))
        if len(self._batch) >= BATCH_ROWS:
            self._flush()

    def _flush(self) -> None:
        with explained(self._data_dir), transaction(self._database):
            for row in self._batch:
                table = TABLES[type(row.record)]
                if self._is_repeat(row, table):
                    self.repeated[table] += 1
                else:
                    insert(self._database, row)
                    self.added[table] += 1
        self._batch.clear()

    def _is_repeat(self, row: Row, table: str) -> bool:
        if not self._last_numbers.get(table):
            return False
        within_s = _SAME_WITHIN_S[table]
        comparable = "source = 'simulation'" if row.source is Source.SIMULATION else REAL_ICE
        found = self._database.execute(
            f"SELECT 1 FROM {table} WHERE unix_s BETWEEN ? AND ? AND +number <= ? AND {comparable}",
            (row.unix_s - within_s, row.unix_s + within_s, self._last_numbers[table]),
        )
        return found.fetchone() is not None


def _last_number(database: sqlite3.Connection, table: str) -> int:
    return database.execute(f"SELECT max(number) FROM {table}").fetchone()[0] or 0
