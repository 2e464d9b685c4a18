"""Phone videos, damaged files and simulated lakes, from the command line."""

import json
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from icemon.cli.main import COMMANDS, build_app
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.store.database import database_path
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.media import encode
from tests.support.recordings import noise, save


def icemon(*words):
    return CliRunner().invoke(build_app(COMMANDS), list(map(str, words)))


def replay(*words):
    run = icemon("replay", "--json", "--jobs=1", "--air-temp=-4", *words)
    return json.loads(run.stdout.splitlines()[-1]), run


@pytest.fixture(scope="module")
def thick_ice():
    lake = Lake(thickness_m=0.2, air_temp_c=-4, cracks_per_minute=25)
    return simulate_scene(lake, duration_s=150, sample_rate_hz=8000, seed=1).samples


def test_a_short_video_shows_its_cracks_and_how_to_get_more(tmp_path):
    film = encode(tmp_path / "film.mp4", thin_lake().samples[: 6 * RATE_HZ], picture=(64, 48))
    summary, _ = replay(film)
    text = " ".join(icemon("replay", film).stdout.split())
    assert (summary["level"], summary["cracks_needed"]) == ("unknown", 6)
    assert text.count(" cm ") - 1 == summary["events_accepted"] == summary["agreeing_cracks"] > 1
    assert f"a thickness takes at least {6 - summary['agreeing_cracks']} more." in text
    assert "stay on the shore, and throw" in text


def test_thick_ice_is_not_adequate_once_its_file_is_cut_short(tmp_path, thick_ice):
    path = save(tmp_path / "lake.wav", thick_ice, 8000)
    assert replay(path)[0]["level"] == "adequate"
    path.write_bytes(path.read_bytes()[:-32_000])
    summary, run = replay(path)
    assert (summary["level"], run.exit_code) == ("marginal", 0)
    assert "could not be read" in summary["reason"]
    assert "about 2.0 s could not be" in run.stderr


@pytest.mark.parametrize(
    ("broken", "level"),
    [("20240110_120000", "adequate"), ("20240115_121000", "marginal"), ("film", "marginal")],
)
def test_a_file_that_will_not_open_counts_as_lost_at_the_time_in_its_name(tmp_path, thick_ice, broken, level):
    save(tmp_path / "20240111_120000.wav", noise(1))
    save(tmp_path / "20240115_120000.wav", thick_ice, 8000)
    (tmp_path / f"{broken}.wav").touch()
    summary, run = replay("--continuous", tmp_path)
    assert (summary["level"], run.exit_code, run.stderr.count("is empty")) == (level, 1, 1)


def test_a_local_time_is_in_the_zone_given(tmp_path):
    path = save(tmp_path / "20240115_120000.wav", noise(1))
    assert replay(path, "--timezone", "America/Denver")[0]["start_time"] == "2024-01-15T19:00:00.000Z"
    assert "give --timezone" in " ".join(icemon("replay", path).stdout.split())
    assert "--timezone" not in icemon("replay", path, "--timezone", "UTC").stdout


def test_a_simulated_lake_says_so_everywhere(tmp_path, monkeypatch):
    monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path / "data"))
    path = tmp_path / "20240115_120000.wav"
    icemon("simulate", path, "--thickness-cm", 8, "--duration-s", 15, "--per-minute", 40)
    _, run = replay(path, "--continuous", "--store")
    assert {json.loads(line)["source"] for line in run.stdout.splitlines()} == {"simulation"}
    assert "This rests on simulated sound" in icemon("replay", path).stdout
    with closing(sqlite3.connect(database_path(tmp_path / "data"))) as store:
        stored = store.execute("SELECT source FROM events UNION SELECT source FROM states").fetchall()
    assert stored == [("simulation",)]
