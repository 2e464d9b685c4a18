"""Ready-made rows and stores."""

from dataclasses import replace

from icemon.records import Dated, Source
from icemon.store.database import writing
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


def files_in(folder):
    """The store's own bytes. SQLite's log and its index come and go with any reader."""
    return {path.name: path.read_bytes() for path in folder.glob("*.sqlite3")}
