import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.files import mp4
from icemon.audio.files.media import to_frames
from icemon.audio.files.recording import RecordingError, open_recording
from tests.support.media import encode
from tests.support.recordings import RATE_HZ, pings

SOUND = pings(20)
FILM = {"picture": (64, 48), "tags": {"creation_time": "2024-01-15T06:30:00Z"}}


@pytest.fixture(scope="module", autouse=True)
def a_few_seconds_count_as_long():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mp4, "_SMALL_INDEX_BYTES", 700)
        patch.setattr(mp4, "_PACKETS_IN_A_VIEW", 20)
        yield


def read(path):
    with open_recording(path) as recording:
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
def test_the_views_give_every_sample_once(tmp_path, monkeypatch, name, options):
    path = encode(tmp_path / name, SOUND, **FILM, **options)
    with av.open(path, options={"ignore_editlist": "1"}) as file:
        whole = np.concatenate([to_frames(frame)[:, 0] for frame in file.decode(audio=0)])
    opened, real_open = [], av.open
    monkeypatch.setattr(
        av, "open", lambda view, *rest, **more: opened.append(1) or real_open(view, *rest, **more)
    )
    samples, recording = read(path)
    np.testing.assert_allclose(samples, whole, atol=1e-6)
    assert (len(opened) > 3, recording.warnings, recording.start_time.hour) == (True, [], 6)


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
