"""What each hole or survey of the log says of the ice's stiffness."""

import math
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from icemon.physics.growth import DAY_S
from icemon.store import database, observations
from icemon.store.observations import MeasuredModulus

DRILL = "drill"
IMPLAUSIBLE = "implausible"  # a hole that no real ice's stiffness would fit
# An age needs no hemisphere, and nearly all seasonal ice is gone for longer than this.
LIFE_S = 90 * DAY_S
SAME_WITHIN_S = DAY_S / 2  # a date alone means noon, so this joins it to any time of that day
SAME_WITHIN_M = 0.002  # allows for rounding between inches and centimetres


@dataclass(frozen=True, kw_only=True)
class ModulusFit:
    """The Young's modulus that one hole or survey gives. The fields are named as the table's columns."""

    number: int | None = None  # of its entry in the log
    unix_s: float
    method: str  # DRILL, IMPLAUSIBLE, or the name of a survey method
    ice_key: str  # the ice settings that it was made for
    modulus_pa: float | None  # None for a hole that is kept for the report alone
    own_doubt: float  # standard deviation of the logarithm of the thickness; more measurements average it out
    shared_doubt: float = 0.0  # the same, for what they do not
    is_trial: bool = False  # fitted to a played recording or a simulation

    # For a hole. The estimate is always the uncalibrated one.
    place: str | None = None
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

    def repeats(self, other: "ModulusFit") -> bool:
        """Whether the two are one measurement, entered twice, as equal holes of one place and day are."""
        if (self.method, self.ice_key, self.is_trial) != (other.method, other.ice_key, other.is_trial):
            return False
        apart_s = abs(self.unix_s - other.unix_s)
        if self.drilled_m is not None and other.drilled_m is not None:
            return (
                (self.place or "").casefold() == (other.place or "").casefold()
                and apart_s <= SAME_WITHIN_S
                and abs(self.drilled_m - other.drilled_m) <= SAME_WITHIN_M
            )
        # A survey is dated when it is saved, and the same data may be run again on a later day.
        return math.isclose(self.modulus_pa or 0, other.modulus_pa or 0, rel_tol=0.001) and apart_s < LIFE_S


_FROM_THE_LOG = ("number", "unix_s", "place")
_OWN_COLUMNS = [field.name for field in fields(ModulusFit) if field.name not in _FROM_THE_LOG]


def load(data_dir: Path) -> list[ModulusFit]:
    """Return those whose entries still stand, oldest first."""
    with database.reading(data_dir) as connection:
        return _select(connection)


def add_holes(data_dir: Path, measurements: Sequence[ModulusFit]) -> None:
    """Store the fits of the log's holes. Each replaces an earlier fit for the same ice settings."""
    with database.writing(data_dir) as connection:
        for each in measurements:
            where = "observation = ? AND ice_key = ?"
            connection.execute(f"DELETE FROM calibrations WHERE {where}", (each.number, each.ice_key))
            _insert(connection, each, each.number)


def add_survey(data_dir: Path, measurement: ModulusFit) -> bool:
    """Enter a survey's modulus in the log, and return True unless it was there already."""
    with database.writing(data_dir) as connection:
        if any(measurement.repeats(other) for other in _select(connection)):
            return False
        [entry] = observations.append(connection, [MeasuredModulus(measurement.unix_s, measurement.method)])
        _insert(connection, measurement, entry.number)
    return True


def _insert(connection: sqlite3.Connection, measurement: ModulusFit, entry_number: int | None) -> None:
    # Since format 3 the log has the batch and the date, but their columns here must still be filled.
    connection.execute(
        f"INSERT INTO calibrations (observation, batch, unix_s, {', '.join(_OWN_COLUMNS)}) "
        f"VALUES (:observation, 0, :unix_s, :{', :'.join(_OWN_COLUMNS)})",
        {**asdict(measurement), "observation": entry_number},
    )


def _select(connection: sqlite3.Connection) -> list[ModulusFit]:
    columns = [*(f"entry.{name}" for name in _FROM_THE_LOG), *(f"fit.{name}" for name in _OWN_COLUMNS)]
    rows = connection.execute(
        f"SELECT {', '.join(columns)} FROM calibrations AS fit "
        "JOIN observations AS entry ON entry.number = fit.observation "
        "WHERE entry.removed_unix_s IS NULL ORDER BY entry.unix_s, entry.number, fit.number"
    )
    return [ModulusFit(**{**dict(row), "is_trial": bool(row["is_trial"])}) for row in rows]
