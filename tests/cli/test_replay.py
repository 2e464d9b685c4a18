import csv
import io
import json
import os
import signal
import subprocess
import sys

import pytest

from tests.support.lakes import RATE_HZ, THIN_M, thin_lake
from tests.support.recordings import audiomoth_bytes, noise, save

COMMAND = [sys.executable, "-m", "icemon", "replay"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def icemon_replay(tmp_path):
    """Runs in a folder that holds lake.wav and quiet.wav."""
    (tmp_path / "lake.wav").write_bytes(audiomoth_bytes(thin_lake().samples[: 40 * RATE_HZ]))
    save(tmp_path / "quiet.wav", noise(2))
    return lambda *words: subprocess.run([*COMMAND, *words], cwd=tmp_path, timeout=120, **PIPES)


def test_the_table_ends_with_the_verdict_and_the_caution(icemon_replay):
    run = icemon_replay("lake.wav")
    text = " ".join(run.stdout.split())
    assert (run.returncode, run.stderr) == (0, "")
    assert "Starts 2024-01-15 06:30:00 UTC (AudioMoth comment)" in text
    assert "UNSAFE: " in text
    assert "Required: 10 cm (on foot)" in text
    assert "Air -7.5 °C, from the recorder" in text
    assert text.endswith("Always test the ice where you go.")


def test_json_has_events_states_and_a_summary_for_each_file(icemon_replay):
    *found, lake, quiet = map(
        json.loads, icemon_replay("--json", "lake.wav", "quiet.wav").stdout.splitlines()
    )
    last_state = [line for line in found if line["type"] == "state"][-1]
    assert lake["thickness_m"] == pytest.approx(THIN_M, rel=0.06)
    assert all(lake[key] == last_state[key] for key in last_state.keys() - {"type", "time"})
    assert lake["events_accepted"] == sum(line.get("accepted", False) for line in found)
    assert (lake["type"], lake["file"], lake["duration_s"]) == ("summary", "lake.wav", 40)
    assert (lake["start_time"], lake["air_temp_c"]) == ("2024-01-15T06:30:00.000Z", -7.5)
    assert (quiet["level"], quiet["thickness_m"], quiet["start_time"]) == ("unknown", None, None)


@pytest.mark.parametrize("mode", ["--jobs=1", "--jobs=2", "--continuous"])
def test_each_bad_file_gets_one_line_and_the_rest_go_on(icemon_replay, tmp_path, mode):
    (tmp_path / "empty\n.wav").touch()
    (tmp_path / "notes.mp3").write_text("not sound\n" * 999)
    run = icemon_replay("--json", mode, "empty\n.wav", "notes.mp3", "quiet.wav")
    assert run.returncode == 1
    assert [line.split(": ")[1] for line in run.stderr.splitlines()] == ["empty\\n.wav", "notes.mp3"]
    assert json.loads(run.stdout)["file"] == "quiet.wav"


def test_names_stay_text_in_the_table_the_csv_and_the_plot(icemon_replay, tmp_path):
    name = os.fsdecode("=1+1;@x [red]$\\a$\x1b[2J 氷 ".encode() + b"\xe5.flac")
    save(tmp_path / "a.flac", noise(2)).rename(tmp_path / name)
    run = icemon_replay(name, "--csv", "out.csv", "--plot", "out.svg")
    [row] = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig")))
    assert (run.returncode, run.stderr) == (0, "")
    assert "=1+1;@x [red]$\\a$\\x1b[2J 氷 \\xe5.flac" in run.stdout
    assert row["file"].startswith("'=1+1;'@x")
    assert "[red]$\\a$" in (tmp_path / "out.svg").read_text()


def test_csv_can_be_printed_and_keeps_negative_numbers(icemon_replay):
    *events, summary = csv.DictReader(io.StringIO(icemon_replay("lake.wav", "--csv", "-").stdout))
    assert (summary["type"], summary["level"], summary["air_temp_c"]) == ("summary", "unsafe", "-7.5")
    assert sum(event["accepted"] == "true" for event in events) == int(summary["events_accepted"])


@pytest.mark.parametrize(
    ("mode", "names"), [("--jobs=2", ["p-1-lake.png", "p-2-quiet.png"]), ("--continuous", ["p.png"])]
)
def test_each_timeline_gets_a_plot(icemon_replay, tmp_path, mode, names):
    icemon_replay("lake.wav", "quiet.wav", mode, "--plot", "p.png")
    plots = {path.name: path.read_bytes()[:4] for path in tmp_path.glob("*.png")}
    assert plots == dict.fromkeys(names, b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--csv", "quiet.wav"], "name of a recording"),
        (["--csv", "link.csv"], "one of the inputs"),
        (["--csv", "."], "is a folder"),
        (["--csv", "nowhere/a.csv"], "folder does not exist"),
        (["--csv", "-", "--json"], "both use standard output"),
        (["--csv", "a.png", "--plot", "a.png"], "same file"),
        (["--plot", "a.doc"], ".png"),
        (["--air-temp", "99"], "from -60 to 45"),
    ],
)
def test_a_bad_destination_or_flag_is_refused_before_the_work(icemon_replay, tmp_path, words, cause):
    (tmp_path / "link.csv").symlink_to("lake.wav")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = icemon_replay("lake.wav", *words)
    assert (run.returncode, run.stdout) == (1, "")
    assert cause in run.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_old_csv_outlives_a_replay_that_read_nothing(icemon_replay, tmp_path):
    (tmp_path / "old.csv").write_text("kept")
    assert icemon_replay("mistyped.wav", "--csv", "old.csv").returncode == 1
    assert (tmp_path / "old.csv").read_text() == "kept"


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize(
    ("cut_off", "status"),
    [(lambda run: run.stdout.close(), 141), (lambda run: os.killpg(run.pid, signal.SIGINT), 130)],
    ids=["closed pipe", "Ctrl-C"],
)
def test_being_cut_off_is_quiet_and_leaves_nothing_behind(icemon_replay, tmp_path, jobs, cut_off, status):
    (tmp_path / "old.csv").write_text("kept")
    words = [*COMMAND, "--json", "--jobs", jobs, "--csv", "old.csv", *["lake.wav"] * 999]
    with subprocess.Popen(words, cwd=tmp_path, start_new_session=True, **PIPES) as run:
        run.stdout.readline()
        cut_off(run)
        # Standard error closes only when every worker has gone too.
        assert (run.communicate(timeout=120)[1], run.returncode) == ("", status)
    assert (tmp_path / "old.csv").read_text() == "kept"


def test_replay_imports_nothing_heavy(icemon_replay, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    imported = {line.rpartition("|")[2].strip() for line in icemon_replay("lake.wav").stderr.splitlines()}
    assert "soxr" in imported
    assert not imported & {"av", "matplotlib", "scipy.signal", "scipy.stats", "scipy.optimize", "sounddevice"}


def test_a_few_agreeing_cracks_give_a_provisional_thickness_and_no_level(tmp_path, icemon_replay):
    path = save(tmp_path / "short.wav", thin_lake().samples[: 8 * RATE_HZ])
    summary = json.loads(icemon_replay(path, "--json").stdout.splitlines()[-1])
    assert (summary["level"], summary["thickness_m"]) == ("unknown", None)
    assert summary["provisional_thickness_m"] == pytest.approx(THIN_M, rel=0.08)
    assert "If this is ice: about 6 cm, unconfirmed" in icemon_replay(path).stdout
