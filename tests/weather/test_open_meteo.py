import json
import ssl
import time
import traceback
from datetime import UTC, datetime
from itertools import pairwise
from statistics import fmean

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from icemon.config import Settings
from icemon.config.weather import WeatherSettings
from icemon.weather.archive import Archive
from icemon.weather.open_meteo import MAX_REPLY_BYTES, OpenMeteo
from icemon.weather.report import UnreachableError, WeatherError
from tests.support.broker import Broker
from tests.support.programs import free_port
from tests.support.weather import (
    DAY_S,
    HOUR_S,
    KALLAVESI,
    Hour,
    WeatherService,
    iso_minute,
    real_winter,
    spells,
)

KEY = "s3cret/k+y"
NOON_S = datetime(2025, 2, 10, 12, tzinfo=UTC).timestamp()


def client(service, timeout_s=10, **changes):
    return OpenMeteo(WeatherSettings(**service.settings | changes), timeout_s=timeout_s)


def test_a_report_has_the_past_the_present_and_a_whole_week_ahead(service):
    late_s = NOON_S + 11.9 * HOUR_S
    service.clock = lambda: late_s
    service.weather = spells(Hour(-8), (late_s - 900, Hour(-3, wind_m_s=7)), (late_s + DAY_S, Hour(4)))
    report = client(service).report(past_days=28)
    assert (report.now.air_temp_c, report.now.wind_m_s, report.now.origin) == (-3, 7, "weather")
    assert 0 <= late_s - report.now.time_s < 900
    assert report.hours[0].time_s <= late_s - 28 * DAY_S < late_s + 7 * DAY_S <= report.hours[-1].time_s
    assert (report.hours[0].air_temp_c, report.hours[-1].air_temp_c) == (-8, 4)


def test_rain_and_snow_belong_to_the_hour_in_which_they_fell(service):
    service.clock = lambda: NOON_S + 1.5 * HOUR_S
    wet = Hour(1, rain_mm=2.5, snow_cm=0.7)
    service.weather = spells(Hour(), (NOON_S, wet), (NOON_S + HOUR_S, Hour()))
    report = client(service).report(past_days=1)
    wet_hours = [hour for hour in report.hours if hour.rain_mm_h or hour.snow_cm_h]
    assert [(hour.time_s, hour.rain_mm_h, hour.snow_cm_h) for hour in wet_hours] == [(NOON_S, 2.5, 0.7)]
    assert (report.now.air_temp_c, report.now.rain_mm_h) == (-8, 2.5)


@pytest.mark.parametrize(
    ("place", "sent"), [((62.89243, 27.67821), ("62.89", "27.68")), ((-0.001, -93.0), ("0.00", "-93.00"))]
)
def test_only_a_rounded_place_leaves_the_machine(service, place, sent):
    client(service, latitude=place[0], longitude=place[1]).report(past_days=1)
    assert [(each["latitude"], each["longitude"]) for each in service.requests] == [sent]


def test_without_a_place_the_error_names_the_settings(service):
    with pytest.raises(WeatherError, match=r"weather\.latitude"):
        OpenMeteo(WeatherSettings(url=service.url))


@pytest.mark.parametrize(
    ("given", "forecast", "archive"),
    [
        ({}, "https://api.open-meteo.com/v1/forecast", "https://archive-api.open-meteo.com/v1/archive"),
        (
            {"api_key": KEY},
            "https://customer-api.open-meteo.com/v1/forecast",
            "https://customer-archive-api.open-meteo.com/v1/archive",
        ),
        *(
            ({"url": f"http://nas:81/om{end}"}, "http://nas:81/om/v1/forecast", "http://nas:81/om/v1/archive")
            for end in ("", "/", "/v1", "/v1/forecast")
        ),
    ],
)
def test_the_endpoints_follow_from_the_settings(given, forecast, archive):
    unused = OpenMeteo(WeatherSettings(**KALLAVESI, **given))
    assert (unused.endpoint("forecast").geturl(), unused.endpoint("archive").geturl()) == (forecast, archive)


def test_local_iso_times_read_the_same_as_unix_times(service):
    def in_helsinki(reply):
        reply["utc_offset_seconds"] = 7200
        reply["current"]["time"] = iso_minute(reply["current"]["time"] + 7200)
        reply["hourly"]["time"] = [iso_minute(each + 7200) for each in reply["hourly"]["time"]]

    service.clock = lambda: NOON_S
    expected = client(service).report(past_days=1)
    service.edit = in_helsinki
    assert client(service).report(past_days=1) == expected


@pytest.mark.parametrize("temp_c", [None, -999, 271.3, float("nan")])
def test_a_null_or_impossible_temperature_is_unknown_and_spoils_no_other_hour(service, temp_c):
    service.clock = lambda: NOON_S
    service.weather = spells(Hour(), (NOON_S, Hour(temp_c, None, None, None)), (NOON_S + HOUR_S, Hour()))
    report = client(service).report(past_days=1)
    assert report.now.air_temp_c is None
    assert [hour.time_s for hour in report.hours if hour.air_temp_c != -8] == [NOON_S]
    assert {hour.air_temp_c for hour in report.hours} == {-8, None}


@pytest.mark.parametrize(
    ("temp_c", "water_mm", "snow_cm", "expected"),
    [
        (-3, 1.0, 0.7, (0, 0.7)),
        (-3, 0.3, 0.18, (0, 0.18)),  # the two are rounded apart
        (-3, 0.2, 0.7, (0, 0.7)),
        (-3, 1.0, 0.0, (1, 0)),  # freezing rain
        (-3, 1.0, None, (0, 0.7)),
        (2, 1.0, None, (1, 0)),
        (2, None, 0.0, (None, 0)),
    ],
)
def test_rain_is_the_precipitation_that_is_not_snow(service, temp_c, water_mm, snow_cm, expected):
    def fill(reply):
        count = len(reply["hourly"]["time"])
        reply["hourly"].update(precipitation=[water_mm] * count, snowfall=[snow_cm] * count)

    service.weather, service.edit = spells(Hour(temp_c)), fill
    now = client(service).report(past_days=1).now
    assert (now.rain_mm_h, now.snow_cm_h) == expected


@pytest.mark.parametrize(
    ("ice", "given", "elevation_m"),
    [("lake", {}, 82), ("lake", {"elevation_m": 3}, 3), ("sea", {}, 0), ("sea", {"elevation_m": 3}, 3)],
)
def test_the_temperature_is_asked_for_at_the_waters_height(service, ice, given, elevation_m):
    weather = Settings(ice={"preset": ice}, weather=service.settings | given).weather
    assert OpenMeteo(weather).report(past_days=1).elevation_m == elevation_m


def test_real_days_of_2014_come_from_the_archive(service, corpus):
    service.weather = real_winter(corpus)
    hours = Archive(client(service)).hours(1394323199, 1394406000)
    assert [each["path"] for each in service.requests] == ["/v1/archive"]
    assert [hour.time_s for hour in hours[::23]] == [1394323200, 1394406000]
    row = next(line for line in (corpus / "winters/kallavesi.csv").open() if line.startswith("2014-03-09"))
    assert fmean(hour.air_temp_c for hour in hours) == pytest.approx(float(row.split(",")[1]), abs=0.05)


@pytest.mark.parametrize("kept_days", [10, 92])
def test_days_up_to_today_come_whole_however_few_the_forecast_api_keeps(service, kept_days):
    def forget(reply):
        hourly, is_archive = reply["hourly"], service.requests[-1]["path"] == "/v1/archive"
        for index, time_s in enumerate(hourly["time"]):
            age_days = (now_s - time_s) / DAY_S
            if age_days < 5 if is_archive else age_days > kept_days:
                hourly["temperature_2m"][index] = None

    service.edit, now_s = forget, time.time()
    archive = Archive(client(service))
    hours = archive.hours(now_s - 120 * DAY_S, now_s)
    assert [hour.air_temp_c for hour in hours] == [-8] * 24 * 120
    assert {later.time_s - earlier.time_s for earlier, later in pairwise(hours)} == {HOUR_S}
    assert archive.new_problems() == []


def test_a_key_that_the_archive_refuses_still_gets_the_recent_days():
    with WeatherService(api_key=KEY) as service:
        service.is_standard_plan, now_s = True, time.time()
        archive = Archive(client(service, api_key=KEY))
        assert len(archive.hours(now_s - 120 * DAY_S, now_s)) == 24 * 90
        [problem] = archive.new_problems()
        assert "Professional plan" in problem


def trickle(start):
    def answer(handler):
        handler.wfile.write(start)
        while not handler.server.service.closing.wait(0.02):
            handler.wfile.write(b"x")

    return answer


def flood(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    while True:
        handler.wfile.write(b" " * MAX_REPLY_BYTES)


BAD_ANSWERS = {
    "silent": (lambda handler: handler.server.service.closing.wait(), "no answer within"),
    "trickling header": (trickle(b"HTTP/1.0 200 OK\r\nX: "), "no answer within"),
    "trickling body": (trickle(b"HTTP/1.0 200 OK\r\n\r\n"), "no answer within"),
    "endless": (flood, "over 1 MB"),
    "hung up": (lambda handler: None, "breaks off"),
    "not HTTP": (lambda handler: handler.wfile.write(handler.path.encode()), "breaks off"),
    "cut short": (lambda handler: handler.send(200, b'{"hourly": {"time": [1'), "other than weather"),
    "login page": (lambda handler: handler.send(200, b"<html>\xff"), "other than weather"),
    "deeply nested": (lambda handler: handler.send(200, b"[" * 100_000), "other than weather"),
    "rate limit": (lambda handler: handler.refuse(429, "Daily API request limit exceeded."), "too many"),
    "out of order": (lambda handler: handler.send(502, b"Bad Gateway"), "status 502"),
    "redirect": (lambda handler: handler.send(302, b"", Location="/v1/archive"), "302; check weather.url"),
    "forbidden": (lambda handler: handler.send(403, b""), "check weather.api_key"),
    "quotes the key": (lambda handler: handler.refuse(400, f"{KEY} is\nwrong"), r"\*\*\* is\\nwrong"),
    "quotes the request": (lambda handler: handler.refuse(400, handler.path[-40:]), r"apikey=\*\*\*"),
}


@pytest.mark.parametrize(("answer", "cause"), BAD_ANSWERS.values(), ids=BAD_ANSWERS)
def test_a_bad_answer_is_named_after_one_request_and_without_the_key(service, answer, cause):
    service.answer = answer
    with pytest.raises(WeatherError, match=cause) as caught:
        client(service, timeout_s=0.3 if "within" in cause else 10, api_key=KEY).report(past_days=1)
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))
    assert not isinstance(caught.value, UnreachableError)
    assert len(service.requests) <= 1


BAD_EDITS = {
    "km/h": (lambda reply: reply["hourly_units"].update(wind_speed_10m="km/h"), "not in m/s"),
    "°F": (lambda reply: reply["current_units"].update(temperature_2m="°F"), "not in °C"),
    "short column": (lambda reply: reply["hourly"]["snowfall"].pop(), "snowfall does not match"),
    "backwards": (lambda reply: reply["hourly"]["time"].reverse(), "out of order"),
    "no hours": (lambda reply: reply["hourly"].update(time=[]), "missing"),
    "no present": (lambda reply: reply.pop("current"), "leaves out the weather now"),
    "other days": (lambda reply: reply["current"].update(time=86_400), "do not reach the present"),
    "true for 1": (lambda reply: reply["current"].update(temperature_2m=True), "other than weather"),
}


@pytest.mark.parametrize(("edit", "cause"), BAD_EDITS.values(), ids=BAD_EDITS)
def test_a_reply_that_could_be_misread_is_refused(service, edit, cause):
    service.edit = edit
    with pytest.raises(WeatherError, match=cause):
        client(service).report(past_days=1)


JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(junk=JSON, random=st.randoms(use_true_random=True))
def test_junk_anywhere_in_a_reply_gives_possible_weather_or_a_clear_error(service, junk, random):
    def spoil(part):
        key = random.choice(list(part)) if isinstance(part, dict) else random.randrange(len(part))
        if isinstance(part[key], dict | list) and random.random() < 0.8:
            spoil(part[key])
        else:
            part[key] = junk

    service.edit = spoil
    try:
        report = client(service).report(past_days=1)
    except WeatherError:
        return
    assert all(air.air_temp_c is None or -60 <= air.air_temp_c <= 45 for air in (report.now, *report.hours))
    json.dumps([(air.wind_m_s, air.rain_mm_h, air.snow_cm_h) for air in report.hours], allow_nan=False)
    assert abs(report.now.time_s - time.time()) < 7 * DAY_S


def test_the_key_reaches_a_service_that_asks_for_one():
    with WeatherService(api_key=KEY) as service:
        assert client(service, api_key=f" {KEY}\n").report(past_days=1).now.air_temp_c == -8
        with pytest.raises(WeatherError, match="API key is invalid"):
            client(service).report(past_days=1)


def test_an_absent_service_is_told_from_one_that_was_asked(service):
    with pytest.raises(UnreachableError, match="cannot be reached"):
        client(service, url=f"http://127.0.0.1:{free_port()}").report(past_days=1)


def test_https_is_used_only_with_a_certificate_that_the_machine_trusts(tmp_path, monkeypatch):
    certificate, key = Broker(tmp_path).require_tls()
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with WeatherService(tls=tls) as service:
        with pytest.raises(UnreachableError, match="no trusted connection"):
            client(service).report(past_days=1)
        assert service.requests == []
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert client(service).report(past_days=1).now.air_temp_c == -8
        service.answer = BAD_ANSWERS["trickling body"][0]
        with pytest.raises(WeatherError, match="no answer within"):
            client(service, timeout_s=0.5).report(past_days=1)
