import shutil
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.audio.live.recent import RecentAudio
from icemon.config import load_settings
from icemon.outputs import clips
from icemon.outputs.clips import ClipOutput
from icemon.store.clips import CLIP_LEAD_S, ClipFolder, NoRoomError, clips_folder
from icemon.store.history import History
from tests.support.snapshots import a_message, a_state, an_event
from tests.support.waiting import wait_for

RATE_HZ = 48_000
CLICK = np.arange(10 * RATE_HZ) == 5 * RATE_HZ


def clip_all(records, *, sound=CLICK, is_rationed=False, **overrides):
    """Return the output, and each record's clip or None."""
    own = load_settings(overrides={"clips.min_free_mb": 0, **overrides})
    recent = RecentAudio()
    recent.start(0.0, RATE_HZ)
    recent.append(sound.astype(np.float32))
    output = ClipOutput(own, recent, is_rationed=is_rationed)
    messages = [a_message(record) for record in records]
    for message in messages:
        output.inbox.put(message)
    recent.start(10.0, RATE_HZ)  # the sound moves on before the disk gets its turn
    output.inbox.close()
    output.run()
    return output, [History(own.data_dir).clip_path(message.id) for message in messages]


def test_a_clip_is_three_seconds_around_the_air_wave_and_only_events_have_one():
    _, (of_event, of_state) = clip_all([an_event(5.0), a_state(time_s=5.0)])
    samples, rate_hz = soundfile.read(of_event)
    assert (len(samples) / rate_hz, samples.argmax() / rate_hz) == (3, CLIP_LEAD_S)
    assert of_state is None


def clip_of(sound):
    _, (path,) = clip_all([an_event(CLIP_LEAD_S)], sound=sound)
    return soundfile.read(path)[0]


def tone(rate_hz):
    time_s = np.arange(3 * rate_hz) / rate_hz
    return np.sin(2 * np.pi * 200 * time_s) * np.exp(-(((time_s - 1.5) / 0.2) ** 2))


@pytest.mark.parametrize(("peak", "offset"), [(1e-4, -0.05), (0.02, 0), (0.7, 0.3), (4, 0)])
def test_a_faint_offset_or_loud_tone_gives_the_same_clean_clip(peak, offset):
    assert clip_of(peak * tone(RATE_HZ) + offset) == pytest.approx(0.9 * tone(8000), abs=0.003)


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_no_sound_gives_a_silent_clip(value):
    assert not clip_of(np.full(3 * RATE_HZ, value)).any()


def test_a_swarm_is_rationed(monkeypatch):
    monkeypatch.setattr(clips, "BURST_CLIPS", 2)
    monkeypatch.setattr(clips, "RATION_S", 4)
    _, paths = clip_all(map(an_event, [1, 2, 3, 4, 5.5, 6]), is_rationed=True)
    assert [path is not None for path in paths] == [True, True, False, False, True, False]


def test_no_clip_is_saved_below_the_floor_and_the_output_says_why():
    output, paths = clip_all([an_event(5.0)], **{"clips.min_free_mb": 10_000_000})
    assert paths == [None]
    assert "clips.min_free_mb" in output.health().problem


def test_a_lack_of_room_is_listed_while_it_holds_though_no_crack_comes(monkeypatch):
    disk = SimpleNamespace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    monkeypatch.setattr(clips, "ROOM_CHECK_S", 0.01)
    output = ClipOutput(load_settings(), RecentAudio(), is_rationed=True)
    threading.Thread(target=output.run, daemon=True).start()
    wait_for(lambda: "free some space" in (output.health().problem or ""), "the problem")
    disk.free = 10**12
    wait_for(lambda: output.health().problem is None, "its end")
    output.inbox.close()


def test_a_file_in_the_folders_place_is_reported():
    data_dir = load_settings().data_dir
    data_dir.mkdir()
    clips_folder(data_dir).touch()
    output, _ = clip_all([an_event(5.0)])
    assert "cannot save" in output.health().problem


@settings(max_examples=15)
@given(st.lists(st.integers(1, 100), min_size=1, max_size=12))
def test_the_newest_clips_fill_the_cap_and_strays_are_left_alone(tmp_path_factory, sizes):
    data_dir = tmp_path_factory.mktemp("data")
    folder = clips_folder(data_dir)
    (folder / f"{'f' * 32}.wav").mkdir(parents=True)
    (folder / "holiday.wav").write_bytes(bytes(1000))
    (folder / f"{'e' * 32}.wav").symlink_to("nowhere")
    strays = set(folder.iterdir())

    clip_folder = ClipFolder(data_dir, max_bytes=200, min_free_bytes=0)
    for number, size in enumerate(sizes):
        clip_folder.save(f"{number:032x}", bytes(size))
    first_kept = next(first for first in range(len(sizes)) if sum(sizes[first:]) <= 200)
    assert set(folder.iterdir()) == strays | {folder / f"{n:032x}.wav" for n in range(first_kept, len(sizes))}


def test_a_lower_cap_applies_at_the_next_start_and_a_filling_disk_takes_the_oldest(tmp_path, monkeypatch):
    first_run = ClipFolder(tmp_path, max_bytes=1000, min_free_bytes=0)
    for number in range(5):
        first_run.save(f"{number:032x}", bytes(100))
    folder = clips_folder(tmp_path)
    second_run = ClipFolder(tmp_path, max_bytes=400, min_free_bytes=1000)
    second_run.tidy()
    assert len(list(folder.iterdir())) == 4

    def disk_of(size_bytes):
        return lambda _: SimpleNamespace(free=size_bytes - 100 * len(list(folder.iterdir())))

    monkeypatch.setattr(shutil, "disk_usage", disk_of(1200))
    second_run.save("a" * 32, bytes(100))
    assert len(list(folder.iterdir())) == 2
    monkeypatch.setattr(shutil, "disk_usage", disk_of(900))
    with pytest.raises(NoRoomError):
        second_run.save("b" * 32, bytes(100))
    assert list(folder.iterdir()) == []
