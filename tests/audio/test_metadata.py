from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.files.metadata import read_metadata
from icemon.audio.files.recording import open_recording
from tests.support.media import encode
from tests.support.recordings import audiomoth_bytes, audiomoth_comment, chunk, noise, wamd, wav_bytes

MORNING = datetime(2024, 1, 15, 6, 30, tzinfo=UTC)
OSLO = ZoneInfo("Europe/Oslo")


@pytest.mark.parametrize(
    "stem",
    [
        "20240115_063000",
        "24A04D085FDF2C1B_20240115_063000",
        "S4A01234_0+1_20240115$063000",
        "Sjø 2024-01-15 06.30.00",
        "2024-01-15T06-30-00Z",
        "20240115T073000+0100_REC",
        "20240115T003000-0600",
        "2024-01-15-birdnet-06:30:00",
        "20240115063000",
        "12345678_20240115_063000",
        "65A4D0E8",
        "20240115T133000+07",
        "20240114T223000-08",
        "20240115_120000+0530",
        "20240115_003000-0600",
        "2024-01-15 00.30.00 UTC-6",
        "2024-01-15_03-00-00-03:30",
        "S20240115T133000.000000+0700_E20240115T133006.000000+0700",
        "2024-01-15-birdnet-RTSP_12-06:30:00",
        "20240115_063000T",
        "20240115_063000-02",
        "20240115T063000-0002",
        "20240115_063000-20240115_073000",
        "20240115_063000 Zoom",
        "20240115_063000000",
        "20240115_0630",
        "202401150630",
        "2024-01-15 06.30",
        "2024-01-15T07-30+01",
        "Recording 2024-01-15 at 6.30.00\u202fAM",
        "2024-01-15 6.30 a.m.",
        "20240115_063000 Pmod",
    ],
)
def test_the_start_time_is_read_from_a_name(stem):
    metadata = read_metadata(stem, {}, {})
    assert (metadata.start_time, metadata.start_time_source) == (MORNING, "file name")


@pytest.mark.parametrize(
    "stem",
    [
        "ZOOM0001",
        "19700101_000012",
        "20241315_063000",
        "2024-01-15",
        "DEADBEEF",
        "60000001",
        "20240115_0001",
        "20240115_20240116",
    ],
)
def test_a_name_without_a_plausible_time_gives_none(stem):
    assert read_metadata(stem, {}, {}).start_time is None


@pytest.mark.parametrize(
    ("stem", "clock"),
    [
        ("Recording 2024-01-15 at 11.46.51 PM", "23:46:51"),
        ("2024-01-15_09-46-51pm", "21:46:51"),
        ("2024-01-15 9.46 PM", "21:46:00"),
        ("2024-01-15 12.05.00 AM", "00:05:00"),
        ("2024-01-15 12.05.00 PM", "12:05:00"),
        ("2024-01-15 13.05.00 PM", "13:05:00"),
        ("20240115_120500_AM1", "12:05:00"),
        ("PXL_20240115_063000250.TS", "06:30:00.250"),
        ("20240115_0030", "00:30:00"),
    ],
)
def test_a_names_clock_is_read_in_any_style(stem, clock):
    assert read_metadata(stem, {}, {}).start_time == datetime.fromisoformat(f"2024-01-15T{clock}Z")


@pytest.mark.parametrize("mark", [{"firmware": "HD9.01.01.72.00"}, {"handler_name": "\tGoPro AAC"}])
def test_a_gopros_creation_time_is_local(mark):
    tags = {"creation_time": "2024-01-15T07:30:00.000000Z"} | mark
    assert read_metadata("GH010042", tags, {}, OSLO).start_time == MORNING
    assert read_metadata("GH010042", tags, {}).is_zone_assumed


@pytest.mark.parametrize(
    "when",
    [
        "06:30:00 15/01/2024",
        "06:30:00 15/01/2024 (UTC)",
        "07:30:00 15/01/2024 (UTC+1)",
        "03:00:00 15/01/2024 (UTC-3:30)",
    ],
)
def test_an_audiomoth_comment_wins_over_the_name(tmp_path, when):
    path = tmp_path / "20200101_000000.WAV"
    path.write_bytes(audiomoth_bytes(noise(0.1), when=when))
    with open_recording(path) as recording:
        assert (recording.start_time, recording.air_temp_c) == (MORNING, -7.5)


def test_guano_is_found_after_the_sound_and_its_outside_sensor_is_preferred(tmp_path):
    guano = (
        b"GUANO|Version: 1.0\nTimestamp: 2024-01-15T00:30:00-06:00\nTemperature Int: 2\nTemperature Ext:-9.5"
    )
    path = tmp_path / "a.wav"
    path.write_bytes(wav_bytes(noise(0.1), after=chunk(b"guan", guano)))
    with open_recording(path) as recording:
        assert (recording.start_time, recording.air_temp_c) == (MORNING, -9.5)
        assert recording.metadata.air_temp_source == "GUANO external sensor"


@pytest.mark.parametrize(
    "stamp", ["2024-01-14 22:30:00-8:00", "2024-01-15 13:30:00+07:00", "2024-01-15T12:00:00.000+5:30"]
)
@pytest.mark.parametrize("source", ["GUANO", "wamd"])
def test_a_song_meters_zone_is_used(tmp_path, source, stamp):
    guano, own = chunk(b"guan", f"Timestamp:{stamp}".encode()), wamd({1: b"SM4", 5: stamp.encode()})
    path = tmp_path / "LAKE_20240115_133000.wav"
    path.write_bytes(wav_bytes(noise(0.1), after=guano if source == "GUANO" else own))
    with open_recording(path, timezone=OSLO) as recording:
        assert (recording.start_time, recording.metadata.start_time_source) == (MORNING, source)


@pytest.mark.parametrize(
    ("name", "tags"),
    [
        ("memo.m4a", {"creation_time": "2024-01-15T06:30:00Z"}),
        ("memo.webm", {"creation_time": "2024-01-15T06:30:00Z"}),
        ("memo.flac", {"DATE": "2024-01-15T07:30:00+01:00"}),
        ("VID_20240115_073000.mp4", {"creation_time": "2024-01-15T06:30:02Z", "com.android.version": "14"}),
        ("exported 20240115_063000.mp4", {"creation_time": "2024-03-01T12:00:00Z"}),
        ("unset 20240115_063000.mp4", {"creation_time": "1970-01-01T00:00:09Z"}),
        (
            "IMG_0001.mov",
            {
                "creation_time": "2024-01-15T09:00:00Z",
                "com.apple.quicktime.creationdate": "2024-01-15T07:30:00+0100",
            },
        ),
    ],
)
def test_a_phones_file_is_dated_from_its_metadata(tmp_path, name, tags):
    with open_recording(
        encode(tmp_path / name, noise(2), tags=tags, movflags="use_metadata_tags")
    ) as recording:
        # The length that is taken off an Android's stamp may include the encoder's lead-in.
        assert abs((recording.start_time - MORNING).total_seconds()) < 0.1


@pytest.mark.parametrize(
    ("stem", "comment"),
    [
        ("20240115_073000", ""),
        ("20240115T063000Z", ""),
        ("65A4D0E8", ""),
        ("PXL_20240115_063000000", ""),
        ("a", audiomoth_comment()),
    ],
)
def test_the_timezone_is_only_for_a_time_that_has_none(stem, comment):
    assert read_metadata(stem, {"comment": comment}, {}, OSLO).start_time == MORNING


def test_a_zone_in_the_name_beats_a_header_without_one():
    assert (
        read_metadata("20240115T073000+01", {}, {b"guan": b"Timestamp:2024-01-15T07:30:00"}).start_time
        == MORNING
    )


def test_a_time_in_the_hour_that_comes_twice_has_two_readings():
    twice, once = (read_metadata(f"20241027_{clock}", {}, {}, OSLO) for clock in ("023000", "033000"))
    assert twice.start_time == datetime(2024, 10, 27, 0, 30, tzinfo=UTC)
    assert (twice.other_start_time - twice.start_time, once.other_start_time) == (timedelta(hours=1), None)


@pytest.mark.parametrize("stamp", [b"2024-01-1506:30:00", b"2024:01:1506-30-00", b"2024/01/1506.30.00"])
def test_bwf_dates_come_with_any_separator(stamp):
    assert read_metadata("a", {}, {b"bext": bytes(320) + stamp + bytes(264)}).start_time == MORNING


@pytest.mark.parametrize("temp_c", [85.0, 31.2, -127.0])
def test_an_absurd_temperature_is_dropped_and_reported(temp_c):
    metadata = read_metadata("a", {"comment": audiomoth_comment(temp_c=temp_c)}, {})
    assert (metadata.air_temp_c, metadata.air_temp_source) == (None, None)
    assert f"{temp_c:g} °C" in metadata.warnings[0]


@given(st.text(), st.from_regex(r"\d\d:\d\d:\d\d \d\d/\d\d/\d{4} \(UTC[+-]\d\d\)"), st.binary())
def test_any_text_gives_a_time_in_utc_or_none(stem, when, junk):
    chunks = {b"guan": b"Timestamp:" + junk, b"bext": bytes(320) + junk, b"wamd": junk}
    start_time = read_metadata(stem, {"comment": audiomoth_comment(when)}, chunks).start_time
    assert start_time is None or start_time.tzinfo is UTC


@pytest.mark.parametrize(
    ("name", "start", "temp_c"),
    [
        ("opensoundscape/audiomoth_gps.wav", "2024-05-28T10:00:00Z", 12.8),
        ("opensoundscape/LOCA_2021_09_24_652_3.wav", "2021-09-24T06:52:00Z", None),
        ("wavinfo/sounddevices_a101_3.wav", "2018-12-31T12:40:06Z", None),
    ],
)
def test_real_files_give_their_time_and_temperature(corpus, name, start, temp_c):
    with open_recording(corpus / "formats" / name) as recording:
        assert (recording.start_time, recording.air_temp_c) == (datetime.fromisoformat(start), temp_c)
