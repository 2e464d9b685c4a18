from fractions import Fraction

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.ffmpeg import to_frames
from icemon.audio.files.recording import RecordingError, open_recording
from tests.support.media import encode
from tests.support.recordings import RATE_HZ, noise, pings

SOUND = pings(20)
FILM = {"picture": (64, 48), "tags": {"creation_time": "2024-01-15T06:30:00Z"}}


def read(path, **options):
    with open_recording(path, **options) as recording:
        return np.concatenate(list(recording.blocks())), recording


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", {}),
        ("a.mp4", {"movflags": "faststart"}),
        ("a.mov", {"codec": "alac"}),
        ("a.mov", {"codec": "pcm_s16le"}),
        ("a.mp4", {"movflags": "empty_moov", "frag_duration": "1000000"}),
        ("a.mp4", {"movflags": "empty_moov+default_base_moof", "frag_duration": "1000000"}),
        ("a.mp4", {"frag_duration": "1000000"}),
    ],
)
def test_hiding_the_pictures_index_loses_no_sample(tmp_path, name, options):
    path = encode(tmp_path / name, SOUND, **FILM, **options)
    with av.open(path, options={"ignore_editlist": "1"}) as file:
        whole = np.concatenate([to_frames(frame)[:, 0] for frame in file.decode(audio=0)])
    samples, recording = read(path)
    np.testing.assert_allclose(samples, whole, atol=1e-6)
    assert (recording.warnings, recording.start_time.hour) == ([], 6)


def test_a_long_video_states_its_whole_length_and_misses_its_end(tmp_path):
    path = encode(tmp_path / "a.mp4", SOUND, movflags="faststart", **FILM)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with open_recording(path) as recording:
        assert recording.duration_s == pytest.approx(20, abs=0.1)
        heard_s = sum(map(len, recording.blocks())) / RATE_HZ
    assert (heard_s, heard_s + recording.unread_s) == (pytest.approx(10, abs=1), pytest.approx(20, abs=0.1))


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return encode(tmp_path_factory.mktemp("video") / "a.mp4", SOUND[: 4 * RATE_HZ], **FILM).read_bytes()


@given(st.data())
def test_a_damaged_index_is_read_or_refused(tmp_path_factory, video, data):
    content, positions = bytearray(video), st.integers(video.index(b"moov") - 4, len(video) - 1)
    for position, value in data.draw(st.dictionaries(positions, st.integers(0, 255), max_size=9)).items():
        content[position] = value
    (path := tmp_path_factory.getbasetemp() / "damaged.mp4").write_bytes(content)
    try:
        outcome = len(read(path)[0]) > 0
    except RecordingError as error:
        outcome = "\n" not in str(error)
    assert outcome


def android_film(path, captured_fps, **film):
    tags = {"com.android.version": "14", "com.android.capture.fps": f"{captured_fps:f}"}
    return encode(
        path, SOUND[: 8 * RATE_HZ], picture=(16, 16), tags=tags, movflags="use_metadata_tags", **film
    )


@pytest.mark.parametrize(
    ("captured_fps", "film", "factor"),
    [
        (120, {"fps": 30}, 4),
        (240, {"fps": Fraction(30_000, 1001)}, 8),
        (60, {"fps": 24}, 2.5),
        (120, {"fps": 120}, 1),
        (120, {"fps": 100}, 1),  # some frames were dropped
        (30, {"fps": 15}, 1),  # in poor light
        (120, {"fps": 30, "picture_s": 32}, 1),  # only the picture was slowed
    ],
)
def test_androids_slow_motion_is_heard_at_its_true_speed(tmp_path, captured_fps, film, factor):
    samples, recording = read(android_film(tmp_path / "a.mp4", captured_fps, **film))
    pitch_hz = np.abs(np.fft.rfft(samples)).argmax() / recording.duration_s
    assert (pitch_hz, recording.duration_s) == pytest.approx((300 * factor, 8 / factor), rel=0.02)
    assert (recording.metadata.time_expansion, recording.is_speed_unverified) == (factor, False)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts"])
@pytest.mark.parametrize(
    ("film", "is_unverified"),
    [
        ({"picture_s": 10}, True),
        ({"picture_s": 10, "stamp_speed": 2}, True),
        ({"picture_s": 19}, False),
        ({"picture_s": 40}, False),
    ],
)
def test_sound_much_longer_than_its_picture_is_unverified(tmp_path, name, film, is_unverified):
    with open_recording(encode(tmp_path / name, SOUND, picture=(16, 16), **film)) as recording:
        assert {recording.is_speed_unverified for _ in recording.blocks()} == {is_unverified}
    assert any("read too thick" in warning for warning in recording.warnings) == is_unverified


def test_an_avi_that_understates_its_sound_is_found_out_while_it_is_read(tmp_path):
    path = encode(tmp_path / "a.avi", SOUND, codec="pcm_s16le", picture=(16, 16), picture_s=10)
    assert read(path)[1].is_speed_unverified


@pytest.mark.parametrize("name", ["a.mkv", "a.ts", "a.mp4"])
def test_joined_videos_are_not_taken_for_slowed(tmp_path, name):
    path = encode(tmp_path / name, SOUND, picture=(16, 16))
    path.write_bytes(2 * path.read_bytes())
    assert not read(path)[1].is_speed_unverified


def test_a_single_still_says_nothing_of_the_speed(tmp_path):
    assert read(encode(tmp_path / "a.mp4", SOUND, picture=(16, 16), picture_s=0.2))[1].warnings == []


ONE_CHIME = np.where(np.arange(len(SOUND)) // RATE_HZ == 1, 10 * SOUND, 0)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
@pytest.mark.parametrize(
    ("tracks", "heard"),
    [
        ([0 * SOUND, SOUND], 2),
        ([noise(20, level=0.1), SOUND], 2),
        ([ONE_CHIME, 0 * SOUND, np.column_stack([0 * SOUND, SOUND])], 3),
        ([0 * SOUND, noise(20)], 2),
        ([SOUND, SOUND], 1),
        ([noise(20), SOUND[: 8 * RATE_HZ]], 1),
    ],
    ids=["silence", "hiss", "a chime", "a quiet night", "a tie", "a short track"],
)
def test_the_track_with_passing_tones_is_heard(tmp_path, name, tracks, heard):
    samples, recording = read(encode(tmp_path / name, tracks, picture=(16, 16)))
    assert (recording.track, recording.track_count) == (heard, len(tracks))
    assert recording.channels_heard == [tracks[heard - 1].ndim]
    assert (samples.std(), recording.warnings) == (
        pytest.approx(np.abs(tracks[heard - 1]).max() / 6, rel=0.5),
        [],
    )


def test_a_track_can_be_chosen(tmp_path):
    path = encode(tmp_path / "a.mkv", [0 * SOUND, SOUND])
    assert not read(path, track=1)[0].any()
    with pytest.raises(RecordingError, match="no sound track 3"):
        read(path, track=3)
