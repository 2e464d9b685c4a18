"""Recordings, with the weather of their dates from a server on loopback."""

import json
import time
from datetime import UTC, datetime

import pytest
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.config.weather import WeatherSettings
from icemon.errors import IcemonError
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.weather.archive import Archive
from icemon.weather.open_meteo import OpenMeteo
from tests.support.recordings import RATE_HZ, audiomoth_bytes, noise, save
from tests.support.weather import DAY_S, HOUR_S, Hour, real_winter, spells

START_S = datetime(2024, 1, 15, 6, 30, tzinfo=UTC).timestamp()  # of `audiomoth_bytes`, which says -7.5 °C


@pytest.fixture
def icemon(service, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = build_app(["replay", "export", "assess"])
    return lambda *words, **more: CliRunner().invoke(app, words, env=service.variables, **more)


def quiet(folder, *names):
    return [save(folder / name, noise(1)).name for name in names]


def lines(result, kind):
    assert result.exit_code == 0, result.output
    return [each for each in map(json.loads, result.stdout.splitlines()) if each["type"] == kind]


def test_each_crack_is_read_in_the_air_of_its_hour_and_not_the_recorders(icemon, service, tmp_path):
    lake = Lake(thickness_m=0.12, air_temp_c=-10, cracks_per_minute=40)
    sound = simulate_scene(lake, duration_s=16, sample_rate_hz=RATE_HZ, seed=1).samples
    (tmp_path / "lake.wav").write_bytes(audiomoth_bytes(sound, when="06:59:52 15/01/2024 (UTC)"))
    service.weather = spells(Hour(-11), (START_S + HOUR_S / 2, Hour(-9)))
    result = icemon("replay", "lake.wav", "--weather", "--json")
    assert {(x["offset_s"] > 8, x["air_temp_c"]) for x in lines(result, "event")} == {
        (False, -11),
        (True, -9),
    }
    assert lines(result, "summary")[0]["air_temp_source"] == "weather"


def test_nothing_is_asked_without_the_flag(icemon, service, tmp_path):
    assert icemon("replay", *quiet(tmp_path, "20240115_063000.wav")).exit_code == 0
    assert service.requests == []


def test_files_of_a_real_winter_know_the_weeks_before_them_from_few_requests(
    icemon, service, corpus, tmp_path
):
    service.weather = real_winter(corpus)
    names = quiet(tmp_path, "20140201_080000.wav", "20140202_080000.wav", "20140420_080000.wav")
    february, _, april = lines(icemon("replay", *names, "--weather", "--json", "--jobs=1"), "summary")
    assert (february["level"], february["thaw_debt_degree_days"]) == ("unknown", 0)
    assert (april["level"], april["thaw_debt_degree_days"] > 8) == ("unsafe", True)
    assert len({each["start_date"] for each in service.requests}) == len(service.requests) <= 3
    assert "Open-Meteo.com (CC BY 4.0)" in icemon("replay", names[0], "--weather").stdout


def test_a_thaw_between_two_files_counts_and_is_stored_for_assess(icemon, service, tmp_path):
    service.weather = spells(Hour(), (START_S + DAY_S, Hour(3)), (START_S + 3 * DAY_S, Hour()))
    names = quiet(tmp_path, "20240115_063000.wav", "20240119_060000.wav")
    result = icemon("replay", *names, "--weather", "--continuous", "--store", "--json", "--jobs=1")
    unsafe = next(each for each in lines(result, "state") if each["level"] == "unsafe")
    assert unsafe["time"].startswith("2024-01-17T06:50")
    assessed = icemon("assess", "-", "--json", input=icemon("export", "all", "--json").stdout)
    last_states = lines(result, "summary")[0], lines(assessed, "state")[-1]
    assert [each["thaw_debt_degree_days"] for each in last_states] == [4.1, 4.1]


FAULTS = {
    "rate limit": ("answer", lambda handler: handler.refuse(429, "limit"), "too many requests"),
    "nulls": ("weather", spells(Hour(None)), "no temperature"),
}


@pytest.mark.parametrize(("part", "fault", "cause"), FAULTS.values(), ids=FAULTS)
def test_weather_that_fails_is_unknown_with_one_warning(icemon, service, tmp_path, part, fault, cause):
    setattr(service, part, fault)
    (tmp_path / "moth.wav").write_bytes(audiomoth_bytes(noise(1)))
    result = icemon(
        "replay", "moth.wav", *quiet(tmp_path, "20240115_080000.wav"), "--weather", "--json", "--jobs=1"
    )
    assert [each["air_temp_c"] for each in lines(result, "summary")] == [None, None]
    assert result.stderr.count(cause) == 1


@pytest.mark.parametrize(
    ("name", "cause"), [("lake.wav", "no date"), ("20900115_080000.wav", "in the future")]
)
def test_a_file_without_a_past_date_has_no_weather(icemon, service, tmp_path, name, cause):
    result = icemon("replay", *quiet(tmp_path, name), "--weather", "--json")
    assert (lines(result, "summary")[0]["air_temp_c"], service.requests) == (None, [])
    assert cause in result.stderr


def test_the_flag_needs_a_place_and_no_other_temperature(icemon, tmp_path):
    words = ["replay", *quiet(tmp_path, "20240115_080000.wav"), "--weather"]
    with pytest.raises(IcemonError, match="keep one"):
        icemon(*words, "--air-temp=-4", catch_exceptions=False)
    with pytest.raises(IcemonError, match="needs a place"):
        CliRunner().invoke(build_app(["replay"]), words, catch_exceptions=False)


def test_a_recording_of_this_hour_is_given_no_forecast(service):
    service.weather, now_s = spells(Hour(1, rain_mm=2)), time.time()
    *_, last, present = Archive(OpenMeteo(WeatherSettings(**service.settings))).hours(
        now_s - DAY_S, now_s + DAY_S
    )
    assert (last.rain_mm_h, present.rain_mm_h, present.air_temp_c) == (2, None, 1)
    assert present.time_s <= time.time()
