"""What `icemon doctor` says of the weather service."""

import time
from types import SimpleNamespace

import pytest

from icemon.config import Settings
from icemon.doctor.connections import check_thermometer, check_weather
from icemon.doctor.result import CheckStatus
from tests.support.weather import DAY_S, Hour, spells

THERMOMETER = {"air": {"mqtt_topic": "shore"}, "mqtt": {"host": "127.0.0.1"}}


def daemon(origin, problem=None):
    state = {"air_temp_c": origin and -8, "air_temp_origin": origin}
    return SimpleNamespace(state=state, problem_with={"weather": problem}.get)


def test_a_place_is_enough_and_is_shown_as_it_was_sent(service):
    settings = Settings(weather=service.settings)
    finding = check_weather(settings, daemon("weather"))
    assert (finding.status, check_thermometer(settings, None).status) == (CheckStatus.OK, CheckStatus.OK)
    assert finding.text.startswith("-8.0 °C at 62.89, 27.68, 82 m above the sea")
    assert "Weather data by Open-Meteo" in finding.text


def test_nothing_is_asked_without_a_place(service):
    assert check_weather(Settings(weather={"url": service.url}), None).status == CheckStatus.OK
    assert service.requests == []


FAULTS = {
    "key": ("api_key", "another", "API key is invalid", CheckStatus.FAIL),
    "stale": ("clock", lambda: time.time() - DAY_S, "not the present", CheckStatus.FAIL),
    "later null": (
        "weather",
        spells(Hour(), (time.time() + DAY_S, Hour(None))),
        "its hours",
        CheckStatus.WARN,
    ),
}


@pytest.mark.parametrize(("part", "fault", "cause", "status"), FAULTS.values(), ids=FAULTS)
def test_a_fault_fails_only_a_station_that_is_left_with_no_temperature(service, part, fault, cause, status):
    setattr(service, part, fault)
    alone, beside = (check_weather(Settings(weather=service.settings, **x), None) for x in ({}, THERMOMETER))
    assert (alone.status, beside.status) == (status, CheckStatus.WARN)
    assert cause in alone.text


def test_a_daemon_that_does_not_get_what_the_doctor_gets_is_named(service):
    settings = Settings(weather=service.settings)
    assert "cannot be reached" in check_weather(settings, daemon(None, "it cannot be reached")).text
    assert "restart" in check_weather(settings, daemon(None)).text
    with_thermometer = Settings(weather=service.settings, **THERMOMETER)
    assert "restart" in check_thermometer(with_thermometer, daemon("weather")).text
