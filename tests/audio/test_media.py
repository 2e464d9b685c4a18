import socket
import struct
from pathlib import Path

import av
import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.ffmpeg import to_frames
from icemon.audio.files.decoders import Gap
from icemon.audio.files.recording import RecordingError, open_recording
from tests.support.media import encode, id3_tag
from tests.support.recordings import RATE_HZ, noise, save

JUNK = np.random.default_rng(0).bytes(60_000)
WRITERS = {
    "a.mp3": encode,
    "bare.mp3": lambda *what: encode(*what, write_xing="0", id3v2_version="0"),
    "lame.mp3": save,
    "a.aac": encode,
    "a.flac": encode,
    "a.ogg": save,
    "a.opus": encode,
    "a.m4a": lambda *what: encode(*what, movflags="faststart"),
    "alac.m4a": lambda *what: encode(*what, codec="alac", movflags="faststart"),
    "fragments.mp4": lambda *what: encode(*what, movflags="empty_moov", frag_duration="500000"),
    "a.webm": encode,
    "browser.webm": lambda *what: encode(*what, live="1", cluster_time_limit="500"),
    "a.ts": encode,
    "adpcm.wav": lambda *what: save(*what, subtype="IMA_ADPCM"),
    "a.wav": save,
    "a.aiff": save,
    "a.caf": save,
    "a.w64": save,
}
UNCOMPRESSED = ("adpcm.wav", "a.wav", "a.aiff", "a.caf", "a.w64")


def tone(pitch_hz, seconds, rate_hz=RATE_HZ):
    time_s = np.arange(seconds * rate_hz) / rate_hz
    return (0.2 * np.sin(2 * np.pi * pitch_hz * time_s) + noise(seconds, rate_hz=rate_hz)).astype(np.float32)


def written(folder, name, samples, rate_hz=RATE_HZ):
    return WRITERS[name](folder / name, samples, rate_hz).read_bytes()


def hear(path, content=None):
    """The recording, and the pitch of each whole second of it."""
    if content is not None:
        path.write_bytes(content)
    with open_recording(path) as recording:
        seconds = [block for block in recording.blocks(1) if len(block) > 0.7 * recording.sample_rate_hz]
    spectra = (np.abs(np.fft.rfft(second, recording.sample_rate_hz)) for second in seconds)
    return recording, [round(int(spectrum.argmax()), -1) for spectrum in spectra]


@pytest.mark.parametrize("name", WRITERS)
def test_a_whole_file_is_read_whole_with_no_warning(tmp_path, name):
    recording, pitches_hz = hear(tmp_path / name, written(tmp_path, name, tone(200, 4)))
    assert (pitches_hz, recording.warnings, recording.unread_s) == ([200] * 4, [], 0)


@pytest.mark.parametrize("name", WRITERS)
def test_joined_files_are_read_to_the_last_byte(tmp_path, name):
    content = written(tmp_path, name, tone(200, 4)) + written(tmp_path, name, tone(500, 3))
    recording, pitches_hz = hear(tmp_path / name, content)
    assert (pitches_hz, recording.warnings) == ([200] * 4 + [500] * 3, [])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *((name, name) for name in ("a.mp3", "bare.mp3", "lame.mp3", "a.aac", "a.flac", "a.ogg", "a.wav")),
        ("a.m4a", "alac.m4a"),
        ("a.ogg", "a.opus"),
        ("a.wav", "a.mp3"),
        ("a.mp3", "a.flac"),
    ],
)
def test_the_rate_the_channels_and_the_codec_may_change_at_a_join(tmp_path, first, second):
    stereo = np.column_stack([tone(500, 3, 48_000)] * 2)
    content = written(tmp_path, first, tone(200, 4)) + written(tmp_path, second, stereo, 48_000)
    recording, pitches_hz = hear(tmp_path / first, content)
    assert (pitches_hz, recording.warnings) == ([200] * 4 + [500] * 3, [])


def test_tags_and_covers_are_not_taken_for_damage(tmp_path):
    ape = b"APETAGEX" + struct.pack("<IIII8x", 2000, len(JUNK) + 32, 1, 0)
    old_tag = b"TAG" + b"A lake".ljust(125, b"\0")
    first, second = (written(tmp_path, "bare.mp3", tone(pitch_hz, 3)) for pitch_hz in (200, 500))
    content = (
        id3_tag(JUNK) + first + old_tag + second + JUNK + ape + old_tag + id3_tag(JUNK) + first + old_tag
    )
    recording, pitches_hz = hear(tmp_path / "a.mp3", content)
    assert (pitches_hz, recording.warnings) == ([200] * 3 + [500] * 3 + [200] * 3, [])


@pytest.mark.parametrize("order", [1, -1], ids=["quiet first", "loud first"])
def test_a_variable_rate_mp3_needs_no_header(tmp_path, order):
    sound = np.concatenate([np.zeros(10 * RATE_HZ, np.float32), noise(10, level=0.2)][::order])
    content = save(tmp_path / "a.mp3", sound, bitrate_mode="VARIABLE", compression_level=0.3).read_bytes()
    (tmp_path / "a.mp3").write_bytes(content.replace(b"Xing", bytes(4), 1))
    with open_recording(tmp_path / "a.mp3") as recording:
        assert recording.duration_s == pytest.approx(20, abs=0.2)
        assert sum(map(len, recording.blocks())) == pytest.approx(len(sound), rel=0.01)
    assert recording.warnings == []


@pytest.mark.parametrize("stated_bytes", [0, 1024])
@pytest.mark.parametrize(
    ("name", "before", "form"),
    [
        ("adpcm.wav", b"data", "<I"),
        ("a.aiff", b"SSND", ">I"),
        ("a.caf", b"data", ">Q"),
        ("a.w64", bytes.fromhex("64617461f3acd3118cd100c04f8edb8a"), "<Q"),
    ],
)
def test_a_stale_length_loses_no_sound(tmp_path, name, before, form, stated_bytes):
    content = bytearray(written(tmp_path, name, np.concatenate([tone(200, 2), tone(500, 2)])))
    struct.pack_into(form, content, content.index(before) + len(before), stated_bytes)
    recording, pitches_hz = hear(tmp_path / name, content)
    assert (pitches_hz, recording.unread_s) == ([200, 200, 500, 500], 0)


def test_an_aiff_that_was_never_closed_loses_no_sound(tmp_path):
    content = bytearray(written(tmp_path, "a.aiff", tone(200, 4)))
    for name in (b"FORM", b"SSND"):
        struct.pack_into(">I", content, content.index(name) + 4, 0)
    assert hear(tmp_path / "a.aiff", content)[1] == [200] * 4


def test_an_mp4_is_read_past_the_end_of_its_edit_list(tmp_path):
    content = bytearray(written(tmp_path, "a.m4a", tone(200, 4)))
    struct.pack_into(">I", content, content.index(b"elst") + 12, 1000)
    assert hear(tmp_path / "a.m4a", content)[1] == [200] * 4


@pytest.mark.parametrize(("name", "codec"), [("a.wv", "wavpack"), ("a.flv", "aac")])
def test_a_join_that_cannot_be_passed_is_reported(tmp_path, name, codec):
    content = encode(tmp_path / name, tone(200, 8), codec=codec).read_bytes()
    assert hear(tmp_path / name, 2 * content)[0].unread_s == pytest.approx(8, rel=0.1)


@pytest.mark.parametrize(
    ("name", "options"), [("a.avi", {"codec": "pcm_s16le"}), ("a.mp4", {"movflags": "empty_moov"})]
)
def test_a_cut_shows_in_the_lengths_of_the_chunks(tmp_path, name, options):
    content = encode(tmp_path / name, tone(200, 8), **options).read_bytes()
    assert hear(tmp_path / name, content)[0].unread_s == 0
    assert hear(tmp_path / name, content[: len(content) // 2])[0].unread_s == pytest.approx(4, abs=0.5)


def test_a_flac_is_read_past_its_stated_length(tmp_path):
    content = bytearray(written(tmp_path, "a.flac", tone(200, 4)))
    content[22:26] = RATE_HZ.to_bytes(4)  # the total of samples in STREAMINFO
    assert hear(tmp_path / "a.flac", content)[1] == [200] * 4


@pytest.mark.parametrize("filler", [JUNK, bytes(len(JUNK))], ids=["junk", "zeros"])
@pytest.mark.parametrize("end", [0.8, 1], ids=["middle", "end"])
@pytest.mark.parametrize("name", [name for name in WRITERS if name not in UNCOMPRESSED])
def test_a_spoilt_stretch_is_reported(tmp_path, name, end, filler):
    content = bytearray(written(tmp_path, name, tone(200, 8)))
    first, last = len(content) // 2, round(end * len(content))
    content[first:last] = (filler * 9)[: last - first]
    recording, _ = hear(tmp_path / name, content)
    assert recording.unread_s > 1
    assert "cut short or damaged" in recording.warnings[0]


def test_a_loss_is_known_before_the_sound_after_it_is_given(tmp_path):
    content = bytearray(written(tmp_path, "a.flac", tone(200, 70)))
    content[len(content) // 20] ^= 1
    (tmp_path / "a.flac").write_bytes(content)
    with open_recording(tmp_path / "a.flac") as recording:
        assert all([recording.unread_s > 0 for _ in recording.blocks(1)][5:])


def test_one_bad_frame_of_a_flac_is_reported(tmp_path):
    content = bytearray(written(tmp_path, "a.flac", tone(200, 4)))
    content[len(content) // 2] ^= 1
    assert 0 < hear(tmp_path / "a.flac", content)[0].unread_s < 0.5


@pytest.mark.parametrize("name", ["a.opus", "a.m4a", "a.webm"])
def test_sound_after_a_spoilt_stretch_keeps_its_time(tmp_path, name):
    content = bytearray(written(tmp_path, name, np.concatenate([tone(200, 12), tone(500, 2)])))
    content[len(content) // 5 : len(content) // 3] = bytes(len(content) // 3 - len(content) // 5)
    assert hear(tmp_path / name, content)[1][11:] == [200, 500, 500]


@pytest.mark.parametrize("name", ["a.mp3", "a.flac", "a.ogg", "a.opus", "a.m4a", "a.webm", *UNCOMPRESSED])
def test_a_file_that_was_cut_short_gives_what_it_holds_and_is_reported(tmp_path, name):
    content = written(tmp_path, name, tone(200, 12))
    recording, pitches_hz = hear(tmp_path / name, content[: len(content) * 2 // 3])
    assert pitches_hz[:6] == [200] * 6
    assert recording.unread_s > 0


def test_a_joined_file_that_cannot_be_opened_is_reported(tmp_path):
    second = encode(tmp_path / "b.m4a", tone(500, 4)).read_bytes()
    content = written(tmp_path, "a.m4a", tone(200, 4)) + second[: second.index(b"moov") - 4]
    recording, pitches_hz = hear(tmp_path / "a.m4a", content)
    assert (pitches_hz, recording.unread_s) == ([200] * 4, pytest.approx(4, abs=0.5))


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.webm", "a.mkv", "a.ts"])
def test_the_sound_of_a_video_is_read(tmp_path, name):
    sound = soxr.resample(np.column_stack([tone(200, 3)] * 2), RATE_HZ, 48_000)
    recording, pitches_hz = hear(encode(tmp_path / name, sound, 48_000, picture=(64, 48)))
    assert (pitches_hz, recording.warnings) == ([200] * 3, [])


def test_a_video_with_no_sound_is_refused_with_the_cause(tmp_path):
    with pytest.raises(RecordingError, match="no sound track"):
        hear(encode(tmp_path / "a.mp4", None, picture=(64, 48)))


@pytest.mark.parametrize("name", ["list.m3u8", "list.mp4", "list.mp3"])
@pytest.mark.parametrize(
    "playlist",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nhttp://127.0.0.1:{port}/a.ts\n#EXT-X-ENDLIST\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{folder}/a.ts\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile a.ts\n",
        "v=0\no=- 0 0 IN IP4 127.0.0.1\ns=a\nc=IN IP4 127.0.0.1\nt=0 0\nm=audio {port} RTP/AVP 8\n",
    ],
    ids=["address", "path", "concat", "sdp"],
)
def test_a_playlist_is_refused_and_opens_nothing(tmp_path, monkeypatch, playlist, name):
    monkeypatch.chdir(tmp_path)
    encode(tmp_path / "a.ts", tone(200, 2))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        with pytest.raises(RecordingError, match="not audio"):
            hear(tmp_path / name, playlist.format(port=server.getsockname()[1], folder=tmp_path).encode())
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_name_that_looks_like_an_address_is_only_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    encode(tmp_path / "a.mp3", tone(500, 2))
    encode(tmp_path / "b.mp3", tone(200, 2)).rename("concat:a.mp3")
    assert hear(Path("concat:a.mp3"))[1] == [200, 200]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return [written(folder, name, tone(200, 1)) for name in WRITERS]


@given(st.data())
def test_any_damage_is_read_or_refused_in_one_line(tmp_path_factory, samples, data):
    content = bytearray(data.draw(st.sampled_from(samples)))
    positions = st.integers(0, 600) | st.integers(0, len(content) - 1)
    for position, value in data.draw(st.dictionaries(positions, st.integers(0, 255), max_size=9)).items():
        content[position] = value
    content = content[: data.draw(st.none() | positions)]
    try:
        outcome = hear(tmp_path_factory.getbasetemp() / "damaged", content)[0].duration_s > 0
    except RecordingError as error:
        outcome = "\n" not in str(error)
    assert outcome


@pytest.mark.parametrize("sample_format", ["u8", "s16", "s16p", "s32", "flt", "fltp", "dblp"])
def test_every_sample_format_gives_the_same_frames(sample_format):
    planes = np.array([tone(200, 1), tone(500, 1)])
    frame = av.AudioFrame.from_ndarray(planes, "fltp", "stereo")
    frame.rate = RATE_HZ
    [converted] = av.AudioResampler(sample_format).resample(frame)
    np.testing.assert_allclose(to_frames(converted), planes.T, atol=0.005)


@pytest.mark.parametrize(
    ("magic", "speech", "comfort_noise"),
    [
        (b"#!AMR\n", b"\x3c" + JUNK[:31], b"\x44" + bytes(5)),
        (b"#!AMR-WB\n", b"\x14" + JUNK[:32], b"\x4c" + bytes(5)),
    ],
    ids=["narrow band", "wide band"],
)
def test_amrs_silence_frames_take_their_time_and_are_no_damage(tmp_path, magic, speech, comfort_noise):
    no_data = b"\x7c"
    (tmp_path / "a.amr").write_bytes(magic + 50 * speech + 25 * (comfort_noise + 7 * no_data) + 50 * speech)
    with open_recording(tmp_path / "a.amr") as recording:
        levels = [second.std() for second in recording.blocks(1)]
    assert (recording.duration_s, recording.warnings) == (6, [])
    assert [level > 1e-4 for level in levels] == [True, False, False, False, False, True]


@pytest.mark.parametrize("joined", [1, 2])
@pytest.mark.parametrize("name", ["a.wav", "a.flac", "bare.mp3", "a.ogg", "a.m4a", "a.ts"])
def test_reading_can_start_late_and_keeps_the_time(tmp_path, name, joined):
    sound = np.concatenate([np.zeros(38 * 8000, np.float32), tone(500, 2, 8000)])
    (tmp_path / name).write_bytes(joined * written(tmp_path, name, sound, 8000))
    with open_recording(tmp_path / name) as recording:
        whole = np.concatenate(list(recording.blocks()))
    start_s = 40 * joined - 5
    with open_recording(tmp_path / name) as recording:
        gap, *rest = recording.blocks_and_gaps(start_s)
    assert isinstance(gap, Gap)
    assert start_s - 25 < gap.duration_s <= start_s
    samples = np.concatenate(rest)
    assert gap.duration_s + len(samples) / 8000 == pytest.approx(len(whole) / 8000, abs=0.01)
    np.testing.assert_allclose(samples[-8000:], whole[-8000:], atol=0.01)
