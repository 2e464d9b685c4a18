"""Ready-made rows and stores."""

from dataclasses import replace

from icemon.records import Dated, Source
from icemon.store.database import PAGE_BYTES, database_path, writing
from icemon.store.rows import insert
from tests.support.snapshots import a_state, an_event

_EVENT = an_event()


def a_stored_event(unix_s, source=Source.RECORDING, **changes):
    return Dated(replace(_EVENT, time_s=unix_s, **changes), unix_s, source)


def a_stored_state(unix_s, **changes):
    return Dated(a_state(**changes), unix_s, Source.RECORDING)


def fill(data_dir, rows):
    with writing(data_dir) as database:
        for row in rows:
            insert(database, row)


def damage(data_dir, table):
    """Overwrite the page at which a table begins. No program may have the store open."""
    with writing(data_dir) as database:
        [page] = database.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone()
    with database_path(data_dir).open("r+b") as file:
        file.seek((page - 1) * PAGE_BYTES)
        file.write(b"\xff" * PAGE_BYTES)


def files_in(folder):
    """The store's own bytes. SQLite's log and its index come and go with any reader."""
    return {path.name: path.read_bytes() for path in folder.glob("*.sqlite3")}
