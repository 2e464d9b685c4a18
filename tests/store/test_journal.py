import math
import shutil
import threading
from contextlib import contextmanager

import pytest

from icemon.records import Event
from icemon.store import journal as journal_module
from icemon.store.changes import AddRow
from icemon.store.database import PAGE_BYTES, DamagedStoreError, database_path, writing
from icemon.store.history import History
from icemon.store.journal import Journal
from icemon.store.notes import Notes
from icemon.store.writer import FolderInUseError
from tests.support.stores import a_stored_event, fill
from tests.support.waiting import wait_for


@contextmanager
def running(data_dir):
    journal = Journal(data_dir, "boot")
    thread = threading.Thread(target=journal.run, daemon=True)
    thread.start()
    yield journal
    journal.close()
    thread.join(30)


def add_events(journal, *dates):
    journal.add([AddRow(a_stored_event(unix_s), 1.0) for unix_s in dates])
    journal.wait_until_written()


def stored_dates(data_dir):
    return [event.unix_s for event in History(data_dir).latest(Event)]


def test_the_folder_has_one_journal_at_a_time(data_dir):
    with running(data_dir), pytest.raises(FolderInUseError, match="already running"):
        Journal(data_dir, "boot")
    Journal(data_dir, "boot").release()


def test_the_newest_changes_wait_for_the_disk_to_mend(data_dir, monkeypatch):
    monkeypatch.setattr(journal_module, "RETRY_S", 0.1)
    monkeypatch.setattr(journal_module, "CAPACITY", 3)
    data_dir.write_text("a file in the folder's place")
    with running(data_dir) as journal:
        add_events(journal, 1, 2, 3, 4)
        assert "data_dir" in journal.health().problem
        data_dir.unlink()
        wait_for(lambda: journal.health().problem is None, journal.health)
        assert (stored_dates(data_dir), journal.health().dropped) == ([2, 3, 4], 1)


def test_a_store_that_does_not_answer_holds_messages_up_only_once(data_dir, monkeypatch):
    with running(data_dir) as journal:
        with writing(data_dir):
            monkeypatch.setattr(journal_module, "PATIENCE_S", 0.1)
            add_events(journal, 1)
            monkeypatch.setattr(journal_module, "PATIENCE_S", 600)
            add_events(journal, 2)
            assert journal.health().problem
        wait_for(
            lambda: journal.health().problem is None and stored_dates(data_dir) == [1, 2], journal.health
        )


def test_a_row_unfit_to_store_does_not_block_the_rest(data_dir):
    with running(data_dir) as journal:
        journal.add([AddRow(a_stored_event(1, frequency_hz=math.nan), 1.0)])
        add_events(journal, 2)
    assert (stored_dates(data_dir), journal.health().dropped) == ([2], 1)


def test_a_deleted_data_folder_is_made_again_and_still_locked(data_dir):
    with running(data_dir) as journal:
        shutil.rmtree(data_dir)
        add_events(journal, 1)
        wait_for(lambda: stored_dates(data_dir) == [1], "the new store")
        with pytest.raises(FolderInUseError):
            Journal(data_dir, "boot")


def test_each_corrupt_file_is_set_aside_whole(data_dir):
    data_dir.mkdir()
    contents = [b"first nonsense" * 500, b"second nonsense" * 500]
    for content in contents:
        database_path(data_dir).write_bytes(content)
        with running(data_dir) as journal:
            add_events(journal, 1)
            assert "set aside" in journal.health().problem
        assert stored_dates(data_dir) == [1]
    assert sorted(path.read_bytes() for path in data_dir.glob("damaged-*.sqlite3")) == contents


def test_damage_that_only_a_reader_meets_is_repaired_with_little_loss(data_dir):
    events = [a_stored_event(unix_s) for unix_s in range(1000)]
    fill(data_dir, events)
    Notes(data_dir).set("kept", True)
    content = bytearray(database_path(data_dir).read_bytes())
    page_start = content.index(events[500].id.encode()) // PAGE_BYTES * PAGE_BYTES
    content[page_start : page_start + PAGE_BYTES] = b"\xff" * PAGE_BYTES
    database_path(data_dir).write_bytes(content)

    with running(data_dir) as journal:
        with pytest.raises(DamagedStoreError):
            History(data_dir, on_damage=journal.suspect_damage).latest(Event)
        wait_for(lambda: journal.health().problem, "the repair")
    assert 970 < len(stored_dates(data_dir)) < 1000
    assert Notes(data_dir).get("kept")
