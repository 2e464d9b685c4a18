"""The measurements that calibrate the station. Those of one command form a batch, which undo removes."""

import sqlite3
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path

from icemon.calibration.measurement import Measurement
from icemon.store import database

TABLES = """
CREATE TABLE calibrations (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    batch INTEGER NOT NULL,
    unix_s REAL NOT NULL,
    method TEXT NOT NULL,
    ice_key TEXT NOT NULL,
    modulus_pa REAL,
    own_doubt REAL NOT NULL,
    shared_doubt REAL NOT NULL,
    is_trial INTEGER NOT NULL,
    drilled_m REAL,
    estimate_m REAL,
    estimate_low_m REAL,
    estimate_high_m REAL,
    cracks INTEGER,
    cracks_unix_s REAL,
    air_temp_c REAL
);
"""

_COLUMNS = [field.name for field in fields(Measurement)]


def load(data_dir: Path) -> list[Measurement]:
    """All of them, oldest first."""
    with database.reading(data_dir) as connection:
        return _select(connection, "1")


def add(data_dir: Path, measurements: Sequence[Measurement]) -> list[Measurement]:
    """Store one batch, and return it with its numbers. Any that the store already has are left out."""
    insert = (
        f"INSERT INTO calibrations (batch, {', '.join(_COLUMNS)}) VALUES (:batch, :{', :'.join(_COLUMNS)})"
    )
    with database.writing(data_dir) as connection:
        batch, known = _last_batch(connection) + 1, _select(connection, "1")
        for measurement in measurements:
            if not any(measurement.repeats(other) for other in known):
                connection.execute(insert, {**asdict(measurement), "batch": batch})
                known.append(measurement)
        return _select(connection, "batch = ?", batch)


def remove(data_dir: Path, number: int | None = None) -> list[Measurement]:
    """Remove one measurement, or else the last batch, and return what was removed."""
    with database.writing(data_dir) as connection:
        where, value = ("batch = ?", _last_batch(connection)) if number is None else ("number = ?", number)
        removed = _select(connection, where, value)
        connection.execute(f"DELETE FROM calibrations WHERE {where}", (value,))
        return removed


def _last_batch(connection: sqlite3.Connection) -> int:
    return connection.execute("SELECT max(batch) FROM calibrations").fetchone()[0] or 0


def _select(connection: sqlite3.Connection, where: str, *values: int) -> list[Measurement]:
    query = f"SELECT {', '.join(_COLUMNS)} FROM calibrations WHERE {where} ORDER BY unix_s, number"
    rows = connection.execute(query, values)
    return [Measurement(**{**dict(row), "is_trial": bool(row["is_trial"])}) for row in rows]
