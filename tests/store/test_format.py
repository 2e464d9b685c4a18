"""Each version_N.sql is a store as a release wrote it. Never edit one: later releases must open it."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from icemon.clocks import Clocks
from icemon.records import Air, Alert, Event, Level, Source, State, Tone
from icemon.store import calibrations, schema
from icemon.store.database import ForeignStoreError, StoreError, database_path, reading, writing
from icemon.store.history import History
from icemon.store.journal import Journal
from icemon.store.notes import Notes
from icemon.store.observations import ObservationLog
from icemon.store.recall import queued_messages, recall
from icemon.store.salvage import set_aside
from tests.support.stores import files_in


def run_sql(data_dir, script):
    data_dir.mkdir(exist_ok=True)
    with closing(sqlite3.connect(database_path(data_dir))) as database:
        database.executescript(script)


def layout(data_dir):
    with writing(data_dir) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        indexes = {
            name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'index'")
        }
        return indexes, {
            name: list(map(tuple, database.execute(f"PRAGMA table_info({name})"))) for name in tables
        }


@pytest.fixture
def version_1(data_dir):
    run_sql(data_dir, Path(__file__).with_name("version_1.sql").read_text())
    return data_dir


@pytest.fixture
def version_2(data_dir):
    run_sql(data_dir, Path(__file__).with_name("version_2.sql").read_text())
    return data_dir


def rows_of(data_dir):
    with closing(sqlite3.connect(database_path(data_dir))) as database:
        database.row_factory = sqlite3.Row
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {name: list(map(dict, database.execute(f"SELECT * FROM {name}"))) for name in tables}


@pytest.mark.parametrize("version", ["version_1", "version_2"])
def test_an_upgrade_keeps_every_row_and_ends_like_a_new_store(request, version, tmp_path):
    data_dir = request.getfixturevalue(version)
    before = rows_of(data_dir)
    assert layout(data_dir) == layout(tmp_path / "new")
    after = rows_of(data_dir)
    assert [row["unix_s"] for row in after["observations"]] == [
        row["unix_s"] for row in before["calibrations"]
    ]
    before["calibrations"] = [row for row in before["calibrations"] if row["method"] != "hole"]  # had no fit
    for table in before.keys() - {"sqlite_sequence"}:
        assert all(old.items() <= new.items() for old, new in zip(before[table], after[table], strict=True))


@pytest.mark.parametrize("is_salvaged", [False, True])
def test_the_holes_of_a_version_2_store_become_its_log(version_2, is_salvaged):
    if is_salvaged:
        set_aside(version_2)
        Journal(version_2, "boot").release()
    log = ObservationLog(version_2)
    assert [(x.number, getattr(x.record, "thickness_m", None), x.report_only) for x in log.entries()] == [
        (3, 0.05, False),
        (4, 0.07, False),
        (1, 0.21, False),
        (2, 0.23, True),
        (5, None, False),
    ]
    fits = [(each.number, each.modulus_pa is not None) for each in calibrations.load(version_2)]
    assert fits == [(1, True), (2, False), (5, True)]
    assert [[entry.number for entry in log.undo()] for _ in range(2)] == [[5], [3, 4]]
    assert [row.record.is_chorus for row in History(version_2).latest(Event)] == [False] * 10


def test_a_locked_store_gets_its_own_advice(version_2, monkeypatch):
    monkeypatch.setattr("icemon.store.database.BUSY_S", 0.01)
    with writing(version_2), pytest.raises(StoreError, match=r"another program has .* locked"):
        ObservationLog(version_2).undo()


def test_a_version_1_store_gives_back_everything(version_1):
    history = History(version_1)
    assert [round(row.record.thickness_m, 2) for row in history.latest(Event)] == [0.06] * 6
    assert [row.record.state.level for row in history.latest(Alert)] == [Level.UNSAFE]
    assert {row.record.thaw_debt_degree_days for row in history.latest(State)} == {None}
    assert [each.modulus_pa for each in calibrations.load(version_1)] == [8e9]
    assert Notes(version_1).get("example") == {"kept": True}
    assert [message.type for message in queued_messages(version_1, Source.MICROPHONE)].count("event") == 6
    clocks = Clocks(boot_id="later", boot_s=30, unix_s=1_800_003_600, is_synchronised=True)
    past = recall(version_1, Source.MICROPHONE, clocks, 0.0)
    tones, air = ([each for each in past.inputs if isinstance(each, kind)] for kind in (Tone, Air))
    assert tones[-1].time_s == pytest.approx(61 - 3600, abs=1)
    assert (past.restart.last_level, air[0].air_temp_c) == (Level.UNSAFE, -4)


def test_a_writer_upgrades_the_file_and_a_reader_only_its_view(version_1, monkeypatch):
    steps = [*schema.MIGRATIONS, "ALTER TABLE events ADD COLUMN later TEXT DEFAULT 'a;b';"]
    monkeypatch.setattr(schema, "MIGRATIONS", steps)
    before = files_in(version_1)
    with reading(version_1) as database:
        assert database.execute("SELECT later FROM events").fetchone()["later"] == "a;b"
    assert files_in(version_1) == before
    with writing(version_1) as database:
        assert database.execute("PRAGMA user_version").fetchone()[0] == len(steps)


def test_an_upgrade_that_fails_changes_nothing(version_1, monkeypatch):
    steps = [*schema.MIGRATIONS, "DELETE FROM events; SELECT nonsense;"]
    with monkeypatch.context() as patch:
        patch.setattr(schema, "MIGRATIONS", steps)
        with pytest.raises(StoreError):
            layout(version_1)
    assert len(History(version_1).latest(Event)) == 6


@pytest.mark.parametrize(
    ("change", "words"), [("user_version = 999", "Upgrade icemon"), ("application_id = 7", "not icemon's")]
)
def test_a_later_format_or_another_programs_file_is_refused_untouched(version_1, change, words):
    run_sql(version_1, f"PRAGMA {change}")
    before = files_in(version_1)
    for use in (
        lambda: Journal(version_1, "boot"),
        lambda: History(version_1).latest(Event),
        lambda: layout(version_1),
    ):
        with pytest.raises(ForeignStoreError, match=words):
            use()
    Notes(version_1).set("key", 1)
    assert files_in(version_1) == before


def test_several_programs_may_create_the_store_at_once(tmp_path):
    data_dir = tmp_path / "a folder? with #odd% signs"
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda number: Notes(data_dir).set(str(number), number), range(6)))
    assert [Notes(data_dir).get(str(number)) for number in range(6)] == list(range(6))
