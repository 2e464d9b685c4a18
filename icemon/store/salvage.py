"""Setting a corrupt store aside, and copying what can still be read into a new one."""

import itertools
import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from icemon.store.database import database_path, transaction


def set_aside(data_dir: Path) -> Path:
    """Rename the file and its log, over no other. Return the new name."""
    path, stamp = database_path(data_dir), f"{datetime.now(UTC):%Y%m%d-%H%M%S}"
    names = (path.with_name(f"damaged-{stamp}-{number}.sqlite3") for number in itertools.count(1))
    aside = next(name for name in names if not name.exists())
    # The log goes first: left behind, it would be played into the new file.
    for suffix in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
    return aside


def salvage(damaged: Path, database: sqlite3.Connection) -> int:
    """Read each table from both ends until the damage. Return the number of rows saved."""
    before = database.total_changes
    tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    old = sqlite3.connect(f"{damaged.absolute().as_uri()}?mode=ro", uri=True)
    with closing(old), transaction(database):
        for table in tables:
            if not _copy(old, database, table, "ASC"):
                _copy(old, database, table, "DESC")
    return database.total_changes - before


def _copy(old: sqlite3.Connection, new: sqlite3.Connection, table: str, order: str) -> bool:
    try:
        rows = old.execute(f"SELECT * FROM {table} ORDER BY rowid {order}")
        names = [f'"{name}"' for name, *_ in rows.description]  # an earlier format has fewer
        insert = f"INSERT OR IGNORE INTO {table} ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})"
        for values in rows:
            new.execute(insert, values)
    except (sqlite3.Error, UnicodeError):
        return False
    return True
