from itertools import pairwise

import pytest

from icemon.config.weather import WeatherSettings
from icemon.weather.open_meteo import OpenMeteo
from icemon.weather.polling import WeatherPoller
from tests.support.programs import free_port
from tests.support.weather import DAY_S, HOUR_S, Hour, spells

START_S = 1_739_188_800


class Station:
    """A poller on a clock that the test moves, which the service shares."""

    def __init__(self, service, **changes):
        self.now_s = START_S
        service.clock = lambda: self.now_s
        self.poller = WeatherPoller(OpenMeteo(WeatherSettings(**service.settings | changes)), service.clock)

    def run(self, minutes):
        for _ in range(minutes):
            self.poller.poll()
            self.now_s += 60

    @property
    def report(self):
        return self.poller.report(self.now_s)

    @property
    def problem(self):
        return self.poller.problem(self.now_s)


@pytest.mark.parametrize("answer", [None, lambda handler: handler.refuse(429, "limit"), lambda handler: None])
def test_the_service_is_asked_four_times_an_hour_whatever_it_answers(service, answer):
    service.answer = answer
    Station(service).run(minutes=60)
    assert len(service.requests) == 4


def test_a_network_that_comes_up_late_costs_a_minute(service):
    port = free_port()
    station = Station(service, url=f"http://127.0.0.1:{port}")
    station.run(minutes=1)
    assert station.report is None
    assert "cannot be reached" in station.problem
    with type(service)(port=port) as late:
        late.clock = service.clock
        station.run(minutes=1)
    assert (station.report.now.air_temp_c, station.problem) == (-8, None)


def test_a_failure_is_listed_at_once_and_logged_once_and_the_weather_lasts_an_hour(service, caplog):
    station = Station(service)
    station.run(minutes=1)
    service.answer = lambda handler: handler.send(503, b"")
    station.run(minutes=50)
    assert station.report.now.air_temp_c == -8
    assert "status 503" in station.problem
    station.run(minutes=10)
    assert station.report is None
    assert caplog.text.count("status 503") == 1
    service.answer = None
    station.run(minutes=15)
    assert (station.report.now.air_temp_c, station.problem) == (-8, None)


@pytest.mark.parametrize("behind_s", [3 * HOUR_S, -3 * HOUR_S])
def test_weather_of_another_time_is_not_used(service, behind_s):
    station = Station(service)
    service.clock = lambda: station.now_s - behind_s
    station.run(minutes=1)
    assert station.report is None
    assert "not the present" in station.problem
    assert station.poller.report(station.now_s - behind_s), "it counts as soon as our clock is put right"


@pytest.mark.parametrize(("gap_s", "cause"), [(0, "for now"), (-5 * HOUR_S, "1 of its"), (DAY_S, "1 of its")])
def test_a_null_among_the_hours_is_a_problem(service, gap_s, cause):
    service.weather = spells(Hour(), (START_S + gap_s, Hour(None)), (START_S + gap_s + HOUR_S, Hour()))
    station = Station(service)
    station.run(minutes=1)
    assert cause in station.problem


def test_the_past_weeks_are_fetched_once_and_kept_whole_across_an_outage(service):
    station = Station(service)
    station.run(minutes=16)
    service.weather = spells(Hour(), (START_S + DAY_S, Hour(5)))
    station.now_s += 5.5 * DAY_S
    station.run(minutes=1)
    assert [each["past_days"] for each in service.requests] == ["28", "1", "6"]
    hours = station.report.hours
    assert {later.time_s - earlier.time_s for earlier, later in pairwise(hours)} == {HOUR_S}
    assert 28 <= (station.now_s - hours[0].time_s) / DAY_S <= 30
    assert all(hour.air_temp_c == service.weather(hour.time_s).temp_c for hour in hours)


def test_an_old_forecast_never_passes_for_the_past(service):
    station = Station(service)
    station.run(minutes=1)
    service.weather = spells(Hour(), (START_S, Hour(5)))
    station.now_s += 30 * DAY_S
    station.run(minutes=1)
    assert {hour.air_temp_c for hour in station.report.past_hours} == {5}


def cut(reply, hours):
    reply["hourly"] = {name: column[hours] for name, column in reply["hourly"].items()}


GAPS = {
    "past left out": (lambda reply: cut(reply, slice(-10 * 24, None)), "no temperature for 6"),
    "no rain": (lambda reply: reply["hourly"].pop("precipitation"), "no rain or snow"),
    "short forecast": (lambda reply: cut(reply, slice(-7 * 24)), "forecast lacks"),
}


@pytest.mark.parametrize(("edit", "cause"), GAPS.values(), ids=GAPS)
def test_a_gap_is_a_problem_until_the_service_fills_it(service, edit, cause):
    service.edit = edit
    station = Station(service)
    station.run(minutes=31)
    assert cause in station.problem
    service.edit = None
    station.run(minutes=15)
    assert station.problem is None
    assert [(hour.air_temp_c, hour.rain_mm_h) for hour in station.report.past_hours[-672:]] == [(-8, 0)] * 672


def test_a_model_that_ends_after_a_few_days_gives_a_shorter_forecast_and_no_problem(service):
    service.weather = spells(Hour(), (START_S + 5 * DAY_S, Hour(None, None, None, None)))
    station = Station(service)
    station.run(minutes=1)
    assert (station.report.hours[-1].time_s, station.problem) == (START_S + 5 * DAY_S - HOUR_S, None)
