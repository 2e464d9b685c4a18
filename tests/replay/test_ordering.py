import shutil
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from icemon.replay.ordering import put_in_order
from tests.support.media import encode
from tests.support.recordings import RATE_HZ, bext, noise, save, wav_bytes

TIME_S = np.arange(30 * RATE_HZ) / RATE_HZ
HUM = 0.05 * np.sin(2 * np.pi * 150 * TIME_S)


def lake(pitch_hz, seed, seconds=30):
    """Loud hum and noise, with a tone every 3 s."""
    tones = 0.2 * np.sin(2 * np.pi * pitch_hz * TIME_S) * (TIME_S % 3 > 2.7)
    return (noise(30, level=0.01, seed=seed) + HUM + tones)[: seconds * RATE_HZ].astype(np.float32)


def order_of(folder, timezone=None):
    order = put_in_order(sorted(folder.iterdir(), reverse=True), timezone)
    return order.placements, [problem.text for problem in order.problems]


def test_parts_with_one_start_time_go_by_their_names(tmp_path):
    names = ["20240115_120000", "20240115_120000-2", "20240115_120000-10"]
    for seed, name in enumerate(names):
        save(tmp_path / f"{name}.wav", lake(200 + 40 * seed, seed, 5))
    places, notices = order_of(tmp_path)
    assert [place.path.stem for place in places] == names
    assert (notices, any(place.has_time_conflict or place.repeated_s for place in places)) == ([], False)


def test_the_sample_count_of_a_bwf_orders_its_parts_before_their_names_do(tmp_path):
    for seed, name in enumerate("cab"):
        header = bext(b"2024-01-1512:00:00", first_sample=(43_200 + 2 * seed) * RATE_HZ)
        (tmp_path / f"{name}.wav").write_bytes(wav_bytes(lake(200 + 40 * seed, seed, 2), before=header))
    assert [place.path.stem for place in order_of(tmp_path)[0]] == list("cab")


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".mp3", ".m4a", ".opus"])
@pytest.mark.parametrize(
    "sound", [lake(200, 0, 12), noise(12), 0 * noise(12)], ids=["lake", "quiet", "silent"]
)
def test_a_copy_in_any_format_is_left_out(tmp_path, sound, suffix):
    original, copy = save(tmp_path / "20240115_120000.wav", sound), tmp_path / f"20240115_120000 copy{suffix}"
    shutil.copy(original, copy) if suffix == ".wav" else encode(copy, sound)
    places, [notice] = order_of(tmp_path)
    assert (len(places), notice) == (1, "it repeats another of the files, and is left out")


def test_only_the_overlap_of_an_excerpt_is_a_repeat_though_its_name_is_rounded(tmp_path):
    save(tmp_path / "20240115_120000.wav", lake(200, 0, 24))
    encode(tmp_path / "20240115_120010.mp3", lake(200, 0)[round(10.6 * RATE_HZ) :])
    (_, excerpt), _ = order_of(tmp_path)
    assert (excerpt.repeated_s, excerpt.has_time_conflict) == (pytest.approx(13.4, abs=0.05), False)


@pytest.mark.parametrize(
    "other",
    [noise(30, level=0.01, seed=1) + HUM, lake(500, 0), np.where(TIME_S < 26, lake(200, 0), lake(500, 0))],
    ids=["the same hum", "the same noise", "the same start"],
)
def test_sound_that_differs_is_never_taken_for_a_copy(tmp_path, other):
    save(tmp_path / "20240115_120000-1.wav", lake(200, 0))
    save(tmp_path / "20240115_120000-2.wav", other)
    assert [place.repeated_s for place in order_of(tmp_path)[0]] == [0, 0]


def test_with_a_timezone_the_hour_that_comes_twice_is_put_in_order(tmp_path):
    clocks = ["015950", "020010", "020030", "020005", "020025", "030000"]
    for seed, clock in enumerate(clocks):
        save(tmp_path / f"20241027_{clock}.wav", lake(200 + 40 * seed, seed, 20))
    places, notices = order_of(tmp_path, ZoneInfo("Europe/Oslo"))
    midnight_s = datetime(2024, 10, 27, tzinfo=UTC).timestamp()
    assert [place.start_s - midnight_s for place in places] == [-10, 10, 30, 3605, 3625, 7200]
    assert notices == []


def test_without_one_the_order_is_in_doubt(tmp_path):
    for seed, clock in enumerate(["023000", "023010"]):
        save(tmp_path / f"20241027_{clock}.wav", lake(200 + 40 * seed, seed))
    places, [notice] = order_of(tmp_path)
    assert [place.has_time_conflict for place in places] == [False, True]
    assert "--timezone" in notice
