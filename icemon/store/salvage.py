"""Setting a corrupt store aside, and copying what can still be read into a new one."""

import itertools
import sqlite3
import time
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from icemon.store import observations, schema
from icemon.store.database import UNSALVAGED_NAME, database_path, run_script, transaction

_FIRST_FORMAT_WITH_A_LOG = 3


def set_aside(data_dir: Path) -> None:
    """Rename the store to the name under which it waits for `salvage`."""
    if not (waiting := data_dir / UNSALVAGED_NAME).exists():
        _rename(database_path(data_dir), waiting)
    else:  # the new store is damaged too, and has nothing in it yet
        _rename(database_path(data_dir), _free_name(data_dir))


def salvage(data_dir: Path, database: sqlite3.Connection) -> tuple[Path, int]:
    """Copy the waiting store's readable rows. Return its final name, and the number of rows saved.

    Until this has succeeded the damaged store keeps waiting, so a full disk or a crash loses nothing more.
    """
    damaged, before = data_dir / UNSALVAGED_NAME, database.total_changes
    tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    old = sqlite3.connect(f"{damaged.absolute().as_uri()}?mode=ro", uri=True)
    with closing(old), transaction(database):
        incomplete = [table for table in tables if not _copy(old, database, table, "ASC")]
        for table in incomplete:  # the rows beyond the damage can be reached from the other end
            _copy(old, database, table, "DESC")
        saved = database.total_changes - before
        run_script(database, schema.MOVE_CALIBRATIONS_TO_THE_LOG)
        if _table_of_holes(old) in incomplete:
            observations.append(database, [observations.LostEntries(time.time())])
    _rename(damaged, aside := _free_name(data_dir))
    return aside, saved


def _table_of_holes(old: sqlite3.Connection) -> str:
    with suppress(sqlite3.Error):
        if old.execute("PRAGMA user_version").fetchone()[0] < _FIRST_FORMAT_WITH_A_LOG:
            return "calibrations"
    return "observations"


def _free_name(data_dir: Path) -> Path:
    stamp = f"{datetime.now(UTC):%Y%m%d-%H%M%S}"
    names = (data_dir / f"damaged-{stamp}-{number}.sqlite3" for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def _rename(old: Path, new: Path) -> None:
    # The write-ahead log goes first: left behind, it would be played into a new file of the old name.
    for suffix in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            Path(f"{old}{suffix}").rename(f"{new}{suffix}")


def _copy(old: sqlite3.Connection, new: sqlite3.Connection, table: str, order: str) -> bool:
    """Return whether the whole table could be read. A failure to write is raised."""
    try:
        rows = old.execute(f"SELECT * FROM {table} ORDER BY rowid {order}")
        names = [f'"{name}"' for name, *_ in rows.description]  # an earlier format has fewer
        insert = f"INSERT OR IGNORE INTO {table} ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})"
        for values in rows:
            new.execute(insert, values)
    except (sqlite3.Error, UnicodeError) as error:
        if not new.in_transaction or getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL:
            raise
        return False
    return True
