from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.metadata import read_metadata
from icemon.audio.recording import open_recording
from tests.support.recordings import audiomoth_bytes, audiomoth_comment, chunk, noise, wav_bytes

MORNING = datetime(2024, 1, 15, 6, 30, tzinfo=UTC)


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
    ],
)
def test_the_start_time_is_read_from_a_name(stem):
    metadata = read_metadata(stem, "", {})
    assert (metadata.start_time, metadata.start_time_source) == (MORNING, "file name")


@pytest.mark.parametrize(
    "stem", ["ZOOM0001", "19700101_000012", "20241315_063000", "2024-01-15", "DEADBEEF", "60000001"]
)
def test_a_name_without_a_plausible_time_gives_none(stem):
    assert read_metadata(stem, "", {}).start_time is None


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


@pytest.mark.parametrize("stamp", [b"2024-01-1506:30:00", b"2024:01:1506-30-00", b"2024/01/1506.30.00"])
def test_bwf_dates_come_with_any_separator(stamp):
    assert read_metadata("a", "", {b"bext": bytes(320) + stamp + bytes(264)}).start_time == MORNING


@pytest.mark.parametrize("temp_c", [85.0, 31.2, -127.0])
def test_an_absurd_temperature_is_dropped_and_reported(temp_c):
    metadata = read_metadata("a", audiomoth_comment(temp_c=temp_c), {})
    assert (metadata.air_temp_c, metadata.air_temp_source) == (None, None)
    assert f"{temp_c:g} °C" in metadata.warnings[0]


@given(st.text(), st.from_regex(r"\d\d:\d\d:\d\d \d\d/\d\d/\d{4} \(UTC[+-]\d\d\)"), st.binary())
def test_any_text_gives_a_time_in_utc_or_none(stem, when, junk):
    chunks = {b"guan": b"Timestamp:" + junk, b"bext": bytes(320) + junk}
    start_time = read_metadata(stem, audiomoth_comment(when), chunks).start_time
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
