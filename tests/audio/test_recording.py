import os
import struct
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.files.decoders import Gap
from icemon.audio.files.recording import RecordingError, open_recording
from tests.support.recordings import RATE_HZ, chunk, noise, pings, save, triggered_bytes, wamd, wav_bytes

SOUND = pings(6)


def read(path, block_s=None, **options):
    with open_recording(path, **options) as recording:
        return np.concatenate(list(recording.blocks(block_s))), recording


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW"])
@pytest.mark.parametrize(
    ("container", "endian"), [("WAV", "LITTLE"), ("WAV", "BIG"), ("WAVEX", "FILE"), ("RF64", "FILE")]
)
def test_every_kind_of_wav_reads_as_libsndfile_reads_it(tmp_path, subtype, container, endian):
    endian = "FILE" if subtype == "ULAW" else endian  # FFmpeg reads no compressed RIFX
    three = np.column_stack([SOUND, -9 * SOUND, SOUND])[:-1]
    path = save(tmp_path / "a.wav", three, format=container, subtype=subtype, endian=endian)
    samples, recording = read(path, channel=2)
    np.testing.assert_allclose(samples, soundfile.read(path)[0][:, 1], atol=1e-7)
    assert recording.warnings == []


@pytest.mark.parametrize(("name", "subtype"), [("a.mp3", None), ("a.ogg", "VORBIS")])
def test_lossy_files_have_no_seams_between_reads(tmp_path, name, subtype):
    path = save(tmp_path / name, pings(20), subtype=subtype)
    np.testing.assert_allclose(read(path)[0], soundfile.read(path)[0], atol=1e-4)


@pytest.mark.parametrize("stated_bytes", [0, 36, 1000, 1001, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_length_left_wrong_by_a_power_cut_loses_no_sound(tmp_path, stated_bytes):
    path = tmp_path / "cut.wav"
    path.write_bytes(wav_bytes(SOUND, stated_bytes=stated_bytes) + b"\1")
    samples, recording = read(path)
    np.testing.assert_allclose(samples, SOUND, atol=1e-4)
    assert (recording.duration_s, recording.unread_s) == (6, 0)
    assert "wrong length" in recording.warnings[0]


def test_an_rf64_that_was_never_closed_loses_no_sound(tmp_path):
    path = save(tmp_path / "cut.wav", SOUND, format="RF64")
    content = bytearray(path.read_bytes())
    sizes = content.index(b"ds64") + 8
    content[sizes : sizes + 24] = bytes(24)
    path.write_bytes(content)
    assert len(read(path)[0]) == len(SOUND)


@pytest.mark.parametrize(
    "after",
    [chunk(b"iXML", b"<x/>" * 99), b"TAG" + b"A lake".ljust(125, b"\0"), chunk(b"guan", b"x" * 99)[:50]],
    ids=["chunk", "ID3 tag", "half a chunk"],
)
def test_what_follows_the_sound_is_not_played(tmp_path, after):
    path = tmp_path / "tagged.wav"
    path.write_bytes(wav_bytes(SOUND, before=chunk(b"junk", b"odd"), after=after))
    assert len(read(path)[0]) == len(SOUND)


def test_a_wav_that_holds_less_than_it_states_has_lost_sound(tmp_path):
    path = save(tmp_path / "a.wav", SOUND)
    os.truncate(path, path.stat().st_size // 3)
    _, recording = read(path)
    assert (recording.duration_s, recording.unread_s) == pytest.approx((2, 4), abs=0.01)
    assert recording.warnings == ["it is cut short or damaged: 2.0 s were read, and about 4.0 s could not be"]


@pytest.mark.parametrize("name", ["20240115_063000T.WAV", "renamed.wav"])
def test_the_quiet_spells_of_a_triggered_audiomoth_take_their_true_time(tmp_path, name):
    spell = SOUND[: 64 * 256]
    (tmp_path / name).write_bytes(triggered_bytes(125, spell, 6250, spell))
    with open_recording(tmp_path / name) as recording:
        assert recording.duration_s == pytest.approx(102 + 2 * 1.024, abs=0.001)
        gaps = [each for each in recording.blocks_and_gaps() if isinstance(each, Gap)]
    assert (gaps, recording.warnings) == ([Gap(2), Gap(100)], [])
    expected = np.concatenate([np.zeros(12 + 2 * RATE_HZ), spell, np.zeros(100 * RATE_HZ), spell])
    np.testing.assert_allclose(read(tmp_path / name)[0], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("after", "factor", "rate_hz"),
    [
        (chunk(b"guan", b"GUANO|Version:1.0\nTE: 2\n"), 2, 32_000),
        (wamd({0x0F: b"\x0a\0"}), 10, 160_000),
        (chunk(b"guan", b"TE:30"), 30, 384_000),
        (chunk(b"guan", b"TE:0"), 1, 16_000),
    ],
)
def test_time_expansion_is_undone(tmp_path, after, factor, rate_hz):
    (tmp_path / "a.wav").write_bytes(wav_bytes(SOUND, after=after))
    samples, recording = read(tmp_path / "a.wav")
    pitch_hz = np.abs(np.fft.rfft(samples)).argmax() / recording.duration_s
    assert (recording.sample_rate_hz, recording.duration_s) == (rate_hz, pytest.approx(6 / factor))
    assert pitch_hz == pytest.approx(300 * factor, rel=0.01)


def test_a_flac_that_was_never_closed_has_its_length_measured(tmp_path):
    path = save(tmp_path / "a.flac", SOUND)
    content = bytearray(path.read_bytes())
    content[22:26] = bytes(4)  # the total of samples in STREAMINFO
    path.write_bytes(content)
    with open_recording(path) as recording:
        assert recording.duration_s == 6
        assert sum(map(len, recording.blocks())) == len(SOUND)


def test_a_few_nans_and_glitches_become_silence(tmp_path):
    spoilt, expected = SOUND.copy(), SOUND.copy()
    spoilt[[7, 700, 7000]], expected[[7, 700, 7000]] = (np.nan, -np.inf, 1e30), 0
    samples, recording = read(save(tmp_path / "a.wav", spoilt, subtype="FLOAT"))
    np.testing.assert_array_equal(samples, expected)
    assert "NaN" in recording.warnings[0]


@pytest.mark.parametrize("scale", [32768, 2**31, 1e30])
def test_floats_far_beyond_full_scale_are_scaled_and_not_clipped(tmp_path, scale):
    sound = pings(40)
    samples, _ = read(save(tmp_path / "a.wav", sound * np.float32(scale), subtype="FLOAT"))
    assert 0.01 < samples.max() < 1
    np.testing.assert_allclose(samples / samples.max(), sound / sound.max(), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.wav", lambda path: None, "No such file"),
        ("a.wav", lambda path: path.touch(), "empty"),
        ("a.wav", lambda path: save(path, SOUND[:0]), "no sound"),
        ("a.wav", os.mkfifo, "not a sound file"),
        ("a.wav", lambda path: path.write_text("notes\n" * 99), "not audio"),
        ("a.mp3", lambda path: path.write_text("notes\n" * 99), "not audio"),
        ("a.raw", lambda path: path.write_bytes(bytes(999)), "not audio"),
        ("a.m4a", lambda path: path.write_bytes(b"\0\0\0 ftypM4A " + bytes(99)), "before its index"),
        ("a.wav", lambda path: path.write_bytes(wav_bytes(SOUND)[:30]), "damaged"),
        ("a.wav", lambda path: save(path, SOUND * np.nan, subtype="FLOAT"), "NaN"),
        ("a.wav", lambda path: save(path, SOUND, 4000), "4000 Hz is not from 8000 to 384000"),
        ("a.wav", lambda path: save(path, np.zeros((9, 65))), "65 channels"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, name, make, cause):
    make(tmp_path / name)
    with pytest.raises(RecordingError) as refusal:
        read(tmp_path / name)
    assert str(refusal.value).startswith(f"{tmp_path / name}: ")
    assert cause in refusal.value.cause


def test_a_missing_channel_is_refused(tmp_path):
    with pytest.raises(RecordingError, match="no channel 2"):
        read(save(tmp_path / "a.wav", SOUND), channel=2)


@given(st.dictionaries(st.integers(0, 70), st.integers(0, 255), max_size=4), st.integers(0, 900))
def test_a_damaged_header_is_read_or_refused(tmp_path_factory, changes, length):
    content = bytearray(wav_bytes(SOUND[:400], before=chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"lake"))))
    for position, value in changes.items():
        content[position] = value
    path = tmp_path_factory.getbasetemp() / "damaged.wav"
    path.write_bytes(content[: len(content) - length])
    try:
        outcome = np.isfinite(read(path)[0]).all()
    except RecordingError as error:
        outcome = "\n" not in str(error)
    assert outcome


@pytest.mark.parametrize("block_s", [0.013, 1, 17, 100])
def test_the_samples_do_not_depend_on_the_block_size(tmp_path, block_s):
    first, second = pings(50), pings(50)
    first[20 * RATE_HZ :] = 0
    second[: 15 * RATE_HZ] = 0
    path = save(tmp_path / "a.wav", np.column_stack([first, second]))
    np.testing.assert_array_equal(read(path, block_s)[0], read(path)[0])


def test_memory_does_not_follow_the_rate_or_the_channels(tmp_path):
    path = save(tmp_path / "wide.wav", np.tile(noise(1)[:, None], 8), 384_000)
    content = path.read_bytes()
    path.write_bytes(content[:40] + struct.pack("<I", 0) + content[44:] * 400)
    tracemalloc.start()
    with open_recording(path) as recording:
        assert sum(map(len, recording.blocks())) == 400 * RATE_HZ
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 30e6


def test_files_from_real_recorders_and_editors_are_read_or_refused_with_the_cause(corpus):
    refused = {}
    for path in (corpus / "formats").glob("*/*.wav"):
        try:
            samples, recording = read(path, channel=1)
        except RecordingError as error:
            refused[path.stem.rpartition("-")[2]] = error.cause
            continue
        np.testing.assert_allclose(samples, soundfile.read(path, always_2d=True)[0][:, 0], atol=1e-7)
        assert recording.warnings == []
    assert "1234 Hz" in refused.pop("extra")
    assert sorted(refused) == ["36bit", "45bit", "53bit", "64bit"]
    assert all("not supported" in cause for cause in refused.values())
