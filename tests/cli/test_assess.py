import json
import subprocess
import sys
from datetime import datetime

import pytest
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.errors import IcemonError
from icemon.records import Alert, Level
from icemon.serialise import iso_utc
from tests.support.event_streams import DAY, HOUR
from tests.support.machine import Machine

START_S = 1_800_000_000


def icemon(*arguments, piped=None):
    app = build_app(("assess", "calibrate", "export"))
    return CliRunner().invoke(app, list(map(str, arguments)), input=piped, catch_exceptions=False)


def assessed(history, *flags, kind="state"):
    records = map(json.loads, icemon("assess", "-", "--json", *flags, piped=history).stdout.splitlines())
    return [each for each in records if each["type"] == kind]


def line(kind, time_s, source="microphone", **fields):
    return json.dumps({"type": kind, "time": iso_utc(START_S + time_s), "source": source, **fields}) + "\n"


@pytest.fixture
def station():
    """One that has found good ice, and then heard it fall."""
    machine = Machine()
    machine.true_unix_s = 1_700_000_000.0
    machine.start()
    machine.measure_air()
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE
    machine.hear_lake(0.06, cracks=10)
    machine.stop()
    return machine


def test_an_export_gives_the_alerts_that_the_station_raised(station):
    alerts = assessed(icemon("export", "all", "--json").stdout, kind="alert")
    raised = station.history.latest(Alert)
    assert [each["level"] for each in alerts] == [row.record.state.level for row in raised]
    times_s = [datetime.fromisoformat(each["time"]).timestamp() for each in alerts]
    assert times_s == pytest.approx([row.unix_s for row in raised], abs=0.01)


def test_other_settings_give_other_levels(station):
    history = icemon("export", "all", "--json").stdout
    assert {each["level"] for each in assessed(history, "--activity", "small_car")} == {"unknown", "unsafe"}


def test_an_exported_hole_counts(station):
    icemon("calibrate", "7cm", "--at", iso_utc(station.true_unix_s - DAY))
    [hole] = map(json.loads, icemon("export", "holes", "--json").stdout.splitlines())
    assert (hole["type"], hole["thickness_m"]) == ("hole", pytest.approx(0.07))
    assert "drilled hole" in icemon("assess", "-", piped=icemon("export", "all", "--json").stdout).stdout


def test_a_change_is_dated_when_it_took_effect():
    history = line("air", 0, air_temp_c=5) + line("air", 9 * DAY, air_temp_c=-5)
    assert assessed(history)[0]["time"] == iso_utc(START_S)
    [ban] = assessed(history, kind="alert")
    assert datetime.fromisoformat(ban["time"]).timestamp() - START_S == pytest.approx(DAY, abs=HOUR)


def test_the_table_has_a_row_for_each_spell(station):
    rows = icemon("assess", "-", piped=icemon("export", "all", "--json").stdout).stdout.splitlines()
    assert any("adequate" in row and "low estimate is thick enough" in row for row in rows)
    assert "to the end  unsafe" in rows[-3]


def test_only_the_microphone_speaks_for_a_station():
    history = line("air", 0, air_temp_c=-5) + line("air", 60, "simulation", air_temp_c=-30)
    assert {each["air_temp_c"] for each in assessed(history)} <= {None, -5}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    path = tmp_path / "history.jsonl"
    path.write_text(line("hole", 0, thickness_m=0.05) + "\n", encoding, newline="\r\n")
    assert "drilled hole was too thin" in icemon("assess", path).stdout


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ('{"type": "air", "ti', "not one whole JSON object"),
        ("[" * 50_000, "not one whole JSON object"),
        ("x" * 200_000, "longer than 100,000 characters"),
        (line("air", 1), "air_temp_c is missing"),
        (line("air", 1, air_temp_c=float("nan")), "air_temp_c must be a number"),
        (line("air", -DAY, air_temp_c=0), "oldest must come first"),
        (line("hole", 1, thickness_m="7 cm"), "thickness_m must be a number"),
        (line("hole", 1, thickness_m=0.1, white_ice_m=0.2), "more white ice than ice"),
        (line("hole", 1, thickness_m=0.1, place="x" * 61), "place must be text of at most 60"),
        (line("closure", 1, closed="no"), "closed must be true or false"),
        (line("event", 1, frequency_hz=200), "tone_duration_s .* is missing"),
        (line("hole", 1, "radio", thickness_m=0.1), "source must be one of"),
        ('{"type": "air", "time": "Monday"}', "time must be a date"),
    ],
    ids=range(13),
)
def test_a_bad_line_gets_its_number_and_the_cause(bad, cause):
    with pytest.raises(IcemonError, match=f"line 2: .*{cause}"):
        assessed(line("air", 0, air_temp_c=-5) + bad)


def test_an_endless_pipe_is_refused_at_its_first_line():
    with subprocess.Popen(["yes"], stdout=subprocess.PIPE) as endless:
        command = [sys.executable, "-m", "icemon", "assess", "-"]
        run = subprocess.run(command, stdin=endless.stdout, capture_output=True, text=True, timeout=60)
        endless.kill()
    assert "line 1: it is not one whole JSON object" in run.stderr


def test_every_story_of_a_winter_ends_as_it_must(corpus):
    scorer = [sys.executable, corpus.parent / "winters", "--part", "stories"]
    run = subprocess.run([*scorer, "--icemon", f"{sys.executable} -m icemon"], capture_output=True, text=True)
    assert run.stdout.endswith("all targets met\n"), run.stdout + run.stderr
