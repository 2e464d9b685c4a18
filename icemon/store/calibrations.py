"""The measurements that calibrate the station. Those of one command form a batch, which undo removes."""

import math
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from icemon.physics.growth import DAY_S
from icemon.store import database

DRILL = "drill"
UNFITTED = "hole"  # drilled, but not compared with any cracks; entering it again may yet fit it
# An age needs no hemisphere, and nearly all seasonal ice is gone for longer than this.
LIFE_S = 90 * DAY_S
SAME_WITHIN_S = DAY_S / 2  # a date alone means noon, so this joins it to any time of that day
SAME_WITHIN_M = 0.002  # allows for rounding between inches and centimetres


@dataclass(frozen=True, kw_only=True)
class Measurement:
    number: int | None = None  # given by the store
    unix_s: float
    method: str  # DRILL, UNFITTED, or the name of a survey method
    ice_key: str  # the ice settings that it was made for
    modulus_pa: float | None  # None for a hole that is kept for the report alone
    own_doubt: float  # standard deviation of the logarithm of the thickness; more measurements average it out
    shared_doubt: float = 0.0  # the same, for what they do not
    is_trial: bool = False  # fitted to a played recording or a simulation

    # For a hole. The estimate is always the uncalibrated one.
    drilled_m: float | None = None
    estimate_m: float | None = None
    estimate_low_m: float | None = None
    estimate_high_m: float | None = None
    cracks: int | None = None
    cracks_unix_s: float | None = None
    air_temp_c: float | None = None

    @property
    def is_hole(self) -> bool:
        return self.drilled_m is not None

    def is_same_hole(self, other: "Measurement") -> bool:
        if (
            self.drilled_m is None
            or other.drilled_m is None
            or abs(self.unix_s - other.unix_s) > SAME_WITHIN_S
        ):
            return False
        return abs(self.drilled_m - other.drilled_m) <= SAME_WITHIN_M

    def repeats(self, other: "Measurement") -> bool:
        """Whether this was entered before. Two equal holes of one day cannot be told from that."""
        if self.method == UNFITTED:
            return self.is_same_hole(other)
        if (self.method, self.ice_key, self.is_trial) != (other.method, other.ice_key, other.is_trial):
            return False
        if self.is_hole:
            return self.is_same_hole(other)
        # A survey is dated when it is saved, and the same data may be run again on a later day.
        same_modulus = math.isclose(self.modulus_pa or 0, other.modulus_pa or 0, rel_tol=0.001)
        return same_modulus and abs(self.unix_s - other.unix_s) < LIFE_S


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
                for other in known:
                    if other.method == UNFITTED and other.is_same_hole(measurement):
                        connection.execute("DELETE FROM calibrations WHERE number = ?", (other.number,))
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
