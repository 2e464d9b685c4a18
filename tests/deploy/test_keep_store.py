"""A failed upgrade must leave a store that the first release can open."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from deploy import keep_store
from icemon.store.database import database_path
from icemon.store.notes import Notes


@pytest.fixture
def keep(tmp_path):
    """Runs an action on a store of format 1, in a folder that the settings name."""
    with closing(sqlite3.connect(database_path(tmp_path))) as store:
        store.executescript((Path(__file__).parents[1] / "store/version_1.sql").read_text())
    settings = tmp_path / "icemon.toml"
    settings.write_text(f'data_dir = "{tmp_path}"')
    return lambda action: keep_store.main(action, str(settings), "/nowhere", str(tmp_path / "copy"))


def contents(data_dir):
    with closing(sqlite3.connect(database_path(data_dir))) as store:
        return keep_store.format_of(store), list(store.iterdump())


def test_a_change_of_format_is_taken_back(keep, tmp_path):
    before = contents(tmp_path)
    keep("save")
    Notes(tmp_path).set("by the new version", True)
    assert contents(tmp_path)[0] > before[0]
    keep("restore")
    assert contents(tmp_path) == before


def test_without_a_change_of_format_what_came_meanwhile_stays(keep, tmp_path):
    Notes(tmp_path).set("heard", 1)
    keep("save")
    Notes(tmp_path).set("heard", 2)
    keep("restore")
    assert Notes(tmp_path).get("heard") == 2
