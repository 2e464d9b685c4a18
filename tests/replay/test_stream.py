import shutil
from datetime import UTC, datetime

import numpy as np
import pytest
import soxr

from icemon.audio.files.recording import RecordingError
from icemon.calibration.saving import save_measured_modulus
from icemon.config import load_settings
from icemon.detection.detector import Detector
from icemon.records import Event, Level
from icemon.replay.entries import Finding, Notice, Summary, Take
from icemon.replay.stream import replay
from tests.support.lakes import RATE_HZ, THIN_M, thin_lake
from tests.support.recordings import audiomoth_bytes, noise, save

NOON_S = datetime(2024, 1, 15, 12, tzinfo=UTC).timestamp()


def run(*paths, air_temp_c=None, **options):
    return list(replay(paths, load_settings(overrides={"air.temp_c": air_temp_c}), **options))


def only(kind, entries):
    return [entry for entry in entries if isinstance(entry, kind)]


def records(entries):
    return [finding.record for finding in only(Finding, entries)]


@pytest.fixture(scope="module")
def sound():
    return thin_lake().samples[: 40 * RATE_HZ]


@pytest.fixture(scope="module")
def plain(tmp_path_factory, sound):
    path = save(tmp_path_factory.mktemp("lake") / "plain.wav", sound, subtype="FLOAT")
    [summary] = only(Summary, run(path))
    assert summary.state.thickness_m == pytest.approx(THIN_M, rel=0.06)
    return summary


def test_replay_finds_what_a_live_detector_finds(plain, sound):
    detector = Detector(RATE_HZ)
    live = detector.feed(sound) + detector.flush()
    replayed = only(Event, records(run(plain.last.path)))
    assert [event.time_s for event in replayed] == pytest.approx([each.offset_s for each in live], abs=1e-3)


def test_replay_reads_the_ice_as_calibrated(plain):
    save_measured_modulus(load_settings(), 9.6e9, 9.3e9, 9.9e9, "two-shot")
    [summary] = only(Summary, run(plain.last.path))
    assert summary.state.thickness_m < 0.99 * plain.state.thickness_m


@pytest.mark.parametrize(
    ("name", "rate_hz", "arrange", "options"),
    [
        ("8 bit.WAV", 8000, lambda sound: sound / np.abs(sound).max(), {"subtype": "PCM_U8"}),
        ("bats.wav", 384_000, np.asarray, {"format": "RF64"}),
        ("Sjø på is.flac", 44_100, np.asarray, {"subtype": "PCM_24"}),
        ("a.mp3", 22_050, np.asarray, {}),
        ("a.ogg", 16_000, np.asarray, {}),
        ("a.opus", 16_000, np.asarray, {"format": "OGG", "subtype": "OPUS"}),
        ("loud.wav", 16_000, lambda sound: sound * 2**31, {"subtype": "FLOAT"}),
        ("opposite.wav", 48_000, lambda sound: np.column_stack([sound, -sound]), {}),
        ("hiss.wav", 16_000, lambda sound: np.column_stack([noise(40, level=0.2), sound]), {}),
        ("nan.wav", 16_000, lambda sound: np.column_stack([sound * np.nan, sound]), {"subtype": "FLOAT"}),
    ],
)
def test_every_format_gives_the_same_answer(tmp_path, plain, sound, name, rate_hz, arrange, options):
    path = save(tmp_path / name, arrange(soxr.resample(sound, RATE_HZ, rate_hz)), rate_hz, **options)
    [summary] = only(Summary, run(path))
    assert summary.state.level is plain.state.level
    assert summary.state.thickness_m == pytest.approx(plain.state.thickness_m, rel=0.02)
    assert summary.events_accepted >= 0.7 * plain.events_accepted


@pytest.mark.parametrize("continuous", [False, True])
def test_several_jobs_give_what_one_gives(tmp_path, plain, sound, continuous):
    paths = plain.last.path, tmp_path / "missing.wav", save(tmp_path / "short.wav", sound[: 9 * RATE_HZ])
    one, three = (list(map(repr, run(*paths, continuous=continuous, jobs=jobs))) for jobs in (1, 3))
    assert one == three


def test_each_file_is_judged_alone(tmp_path, plain):
    entries = run(plain.last.path, tmp_path / "missing.wav", save(tmp_path / "quiet.wav", noise(2)))
    first, error, second = only(Summary | RecordingError, entries)
    assert (first, error.path.name, second.state.level) == (plain, "missing.wav", Level.UNKNOWN)


def test_undated_files_follow_each_other(tmp_path, plain):
    entries = run(save(tmp_path / "z.wav", noise(5)), plain.last.path, continuous=True)
    [summary] = only(Summary, entries)
    assert [take.start_s for take in only(Take, entries)] == [0, 5]
    assert (summary.files, summary.duration_s, summary.events_accepted) == (2, 45, plain.events_accepted)


@pytest.mark.parametrize(("later", "is_fresh"), [("20240115_130000", True), ("20240127_120000", False)])
def test_dated_files_are_sorted_and_a_gap_ages_the_evidence(tmp_path, sound, later, is_fresh):
    paths = save(tmp_path / f"{later}.wav", noise(2)), save(tmp_path / "20240115_120000.wav", sound)
    entries = run(*paths, continuous=True)
    [summary] = only(Summary, entries)
    times_s = [record.time_s for record in records(entries)]
    assert times_s == sorted(times_s)
    assert (summary.first.start_s, summary.duration_s, summary.state.level) == (NOON_S, 42, "unsafe")
    assert (summary.state.thickness_m is not None) == is_fresh


def test_undated_files_never_displace_dated_ones(tmp_path):
    names = "a", "20240115_120000", "b", "20240115_120002"
    paths = [save(tmp_path / f"{name}.wav", noise(2, seed=seed)) for seed, name in enumerate(names)]
    entries = run(*paths, continuous=True)
    places = {take.path.stem: take.start_s - NOON_S for take in only(Take, entries)}
    assert places == {"a": -2, names[1]: 0, names[3]: 2, "b": 4}
    assert [notice.path.stem for notice in only(Notice, entries)] == ["a", "b"]


def test_the_same_sound_twice_counts_once(tmp_path, plain):
    copy = tmp_path / "copy.wav"
    shutil.copy(plain.last.path, copy)
    entries = run(plain.last.path, copy, plain.last.path, continuous=True)
    assert only(Summary, entries) == [plain]
    assert len(only(Notice, entries)) == 2


def test_overlapping_files_count_each_crack_once(tmp_path, plain, sound):
    first = save(tmp_path / "20240115_120000.wav", sound[: 30 * RATE_HZ])
    entries = run(
        first, first, save(tmp_path / "20240115_120010.wav", sound[10 * RATE_HZ :]), continuous=True
    )
    [summary] = only(Summary, entries)
    assert summary.duration_s == 40
    assert abs(summary.events_accepted - plain.events_accepted) <= 2
    assert "first 20 s overlap" in only(Notice, entries)[-1].text


@pytest.mark.parametrize(
    ("recorded_c", "flag_c", "used_c", "source"),
    [(-7.5, None, -7.5, "AudioMoth comment"), (-7.5, 0, 0, "setting"), (48.0, None, None, None)],
)
def test_the_flag_wins_over_the_recorders_temperature(tmp_path, sound, recorded_c, flag_c, used_c, source):
    path = tmp_path / "a.wav"
    path.write_bytes(audiomoth_bytes(sound[: 10 * RATE_HZ], temp_c=recorded_c))
    entries = run(path, air_temp_c=flag_c)
    assert {record.air_temp_c for record in records(entries)} == {used_c}
    assert entries[-1].last.air_temp_source == source
    assert len(only(Notice, entries)) == (used_c is None)


def test_a_thaw_is_not_erased_by_a_long_gap(tmp_path):
    for day, temp_c in ((15, 4.0), (25, -9.0)):
        content = audiomoth_bytes(noise(1), when=f"12:00:00 {day}/01/2024 (UTC)", temp_c=temp_c)
        (tmp_path / f"{day}.wav").write_bytes(content)
    states = records(run(*tmp_path.iterdir(), continuous=True))
    assert [state.air_temp_c for state in states[-2:]] == [None, -9]
    assert (states[-1].level, states[-1].thaw_debt_degree_days) == (Level.UNSAFE, 4)


def test_progress_rises_to_the_whole(tmp_path, plain):
    shares = []
    run(plain.last.path, save(tmp_path / "b.wav", noise(2)), jobs=2, on_progress=shares.append)
    assert shares == sorted(shares)
    assert (len(set(shares)) > 3, shares[-1]) == (True, pytest.approx(1))
