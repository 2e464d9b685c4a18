"""Ready-made rows and stores."""

from icemon.records import Source
from icemon.store.filling import Filler
from icemon.store.rows import StoredEvent, StoredState
from tests.support.snapshots import a_state, an_event

_EVENT = an_event()


def a_stored_event(unix_s, source=Source.RECORDING):
    return StoredEvent.of(_EVENT, unix_s, source)


def a_stored_state(unix_s, is_turn=True, **changes):
    return StoredState.of(a_state(**changes), unix_s, Source.RECORDING, is_turn=is_turn)


def fill(data_dir, rows):
    with Filler(data_dir, Source.RECORDING) as filler:
        for row in rows:
            filler.add_row(row)
    return filler


def files_in(folder):
    """The store's own bytes. SQLite's log and its index come and go with any reader."""
    return {path.name: path.read_bytes() for path in folder.glob("*.sqlite3")}
