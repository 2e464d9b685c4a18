import json

import pytest
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.errors import IcemonError
from icemon.simulation.scenes import Lake, simulate_scene
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.recordings import save


def replay(*words):
    run = CliRunner().invoke(build_app(["replay"]), ["replay", *map(str, words)], catch_exceptions=False)
    assert run.exit_code == 0, run.stderr
    return run


def heard(*words):
    records = [json.loads(line) for line in replay(*words, "--json").stdout.splitlines()]
    return [(x["file"], x["offset_s"]) for x in records if x.get("accepted")], records[-1]


@pytest.fixture
def lake(tmp_path):
    return save(tmp_path / "lake.wav", thin_lake().samples[: 18 * RATE_HZ])


def test_audacitys_labels_end_at_the_air_wave_and_give_the_band(lake, tmp_path):
    events, _ = heard(lake, "--labels", tmp_path / "labels.txt")
    rows = [line.split("\t") for line in (tmp_path / "labels.txt").read_text().splitlines()]
    assert [float(row[1]) for row in rows[::2]] == pytest.approx([end_s for _, end_s in events], abs=1e-3)
    assert all(row[0] == "\\" and float(row[1]) < 520 < float(row[2]) * 1.05 for row in rows[1::2])


@pytest.mark.parametrize(
    "resave",
    [
        lambda lines: "\n".join(lines).encode(),
        lambda lines: "\n".join(lines[::2]).encode(),  # Audacity's default leaves the bands out
        lambda lines: "\r\n".join(lines).replace(".", ",").encode("utf-16"),
    ],
)
def test_events_that_are_struck_out_no_longer_count(lake, tmp_path, resave):
    labels = tmp_path / "labels.txt"
    events, whole = heard(lake, "--labels", labels)
    labels.write_bytes(resave(labels.read_text().splitlines()[4:12]))
    kept, edited = heard(lake, "--only", labels)
    assert kept == events[2:6]
    assert (whole["edited"], whole["level"]) == (False, "unsafe")
    assert (edited["edited"], edited["level"]) == (True, "unknown")
    assert "This is edited" in replay(lake, "--only", labels).stdout


def test_a_raven_table_spans_files_of_one_name_and_survives_ravens_second_view(tmp_path):
    sound, table = thin_lake().samples, tmp_path / "all.selections.txt"
    files = [save(tmp_path / f"day{n}/lake.wav", sound[n * 9 * RATE_HZ :][: 9 * RATE_HZ]) for n in (0, 1)]
    events, _ = heard(*files, "--labels", table)
    heading, *rows = table.read_text().splitlines()
    assert float(rows[-1].split("\t")[4]) == pytest.approx(9 + events[-1][1], abs=1e-3)
    kept = rows[1:-1]
    table.write_text("\n".join([heading, *kept, *(row.replace("Spectrogram", "Waveform") for row in kept)]))
    assert heard(*files, "--only", table)[0] == events[1:-1]


def test_a_chorus_that_is_struck_out_leaves_no_provisional_thickness(tmp_path):
    lake = Lake(thickness_m=0.11, cracks_per_minute=0, chorus=1)
    path = save(
        tmp_path / "a.wav", simulate_scene(lake, duration_s=25, sample_rate_hz=RATE_HZ, seed=0).samples
    )
    events, summary = heard(path, "--labels", tmp_path / "labels.txt")
    assert summary["thickness_m"]
    assert heard(path, "--only", tmp_path / "labels.txt")[0] == events
    (tmp_path / "labels.txt").write_text("")
    _, summary = heard(path, "--only", tmp_path / "labels.txt")
    assert summary["thickness_m"] is summary["provisional_thickness_m"] is None


def test_a_label_that_marks_nothing_is_reported(lake, tmp_path):
    (tmp_path / "labels.txt").write_text("0.1\t0.2\tmine\n")
    assert "were ignored (1)" in replay(lake, "--only", tmp_path / "labels.txt").stderr


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("1.0\tsoon\tcrack\n", [], "line 1 has 'soon'"),
        ("Begin Time (s)\tEnd Time (s)\tBegin File\n1\t2\tother.wav\n", [], "other.wav, which is not among"),
        ("1\t2\n", ["other.wav"], "give one recording"),
        ("1\t2\n", ["--continuous", "--store"], "cannot go with --only"),
    ],
)
def test_labels_that_cannot_be_used_are_refused(lake, tmp_path, text, words, cause):
    (tmp_path / "labels.txt").write_text(text)
    with pytest.raises(IcemonError, match=cause):
        replay(lake, *words, "--only", tmp_path / "labels.txt")
