"""Files that follow each other are one sound."""

from functools import cache
from itertools import pairwise

import pytest

from icemon.config import load_settings
from icemon.records import Event
from icemon.replay.entries import Finding, Summary
from icemon.replay.ordering import put_in_order
from icemon.replay.stream import replay
from icemon.simulation.scenes import Lake, simulate_scene
from tests.support.recordings import save

RATE_HZ = 16_000


@cache
def singing():
    lake = Lake(thickness_m=0.11, cracks_per_minute=12, chorus=0.3)
    return simulate_scene(lake, duration_s=110, sample_rate_hz=RATE_HZ, seed=0)


def cut(folder, edges_s, pause_s=0):
    paths = []
    for number, (start_s, end_s) in enumerate(pairwise(edges_s)):
        minutes, seconds = divmod(int(start_s + number * pause_s), 60)
        samples = singing().samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]
        paths.append(save(folder / f"20260131_14{minutes:02}{seconds:02}.wav", samples, subtype="FLOAT"))
    return paths


def heard(paths, jobs=1):
    entries = list(replay(paths, load_settings(), continuous=True, jobs=jobs))
    events = [x.record for x in entries if isinstance(x, Finding) and isinstance(x.record, Event)]
    [summary] = (each for each in entries if isinstance(each, Summary))
    return [each for each in events if each.accepted], summary


@pytest.mark.parametrize("jobs", [1, 3])
def test_gapless_files_give_the_cracks_and_choruses_of_one_file(tmp_path, jobs):
    whole, _ = heard(cut(tmp_path, [0, 110]))
    in_a_tone_s = next(each.offset_s for each in whole if each.offset_s > 30 and not each.is_chorus) - 0.02
    parts, summary = heard(cut(tmp_path, [0, 7, 22, in_a_tone_s, 66, 90, 110]), jobs)
    assert sum(each.is_chorus for each in whole) >= 5
    assert [x.frequency_hz for x in parts] == pytest.approx([x.frequency_hz for x in whole], rel=1e-3)
    assert summary.duration_s == pytest.approx(110)


def test_clips_too_short_for_a_chorus_add_up_within_one_visit(tmp_path):
    for name, pause_s, is_heard in (("visit", 120, True), ("apart", 0, False)):
        (folder := tmp_path / name).mkdir()
        paths = cut(folder, [0, 8, 16, 24, 32], pause_s)
        found = heard(paths)[0] if is_heard else [each for path in paths for each in heard([path])[0]]
        assert any(each.is_chorus for each in found) == is_heard


def test_files_far_apart_or_of_another_rate_are_not_joined(tmp_path):
    sound = singing().samples[: 5 * RATE_HZ]
    paths = [
        save(tmp_path / "20260131_140000.wav", sound),
        save(tmp_path / "20260131_140005.wav", 0.9 * sound, rate_hz=8000),
        save(tmp_path / "20260131_160000.wav", 0.8 * sound, rate_hz=8000),
    ]
    assert not any(x.neighbours.before or x.neighbours.after for x in put_in_order(paths, None).placements)
