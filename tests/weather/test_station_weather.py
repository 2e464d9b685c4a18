"""A real station and store, on clocks that the tests move, with the weather from a server on loopback."""

import json
from itertools import pairwise
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from icemon.assessment import levels
from icemon.cli.main import build_app
from icemon.daemon import conditions, station
from icemon.records import Air, AirOrigin, Level, Source, Tick
from tests.support.machine import TRUE_START_UNIX_S, Machine
from tests.support.weather import DAY_S, HOUR_S, Hour, real_winter, spells

START_S = TRUE_START_UNIX_S  # a Friday, at 08:00 UTC
FROST, THAW = Hour(-8), Hour(5)


class Shore(Machine):
    def __init__(self, service, monkeypatch):
        super().__init__()
        self.service, self.thermometer_c, self.has_thermometer = service, None, False
        self.looks_ahead = False  # playing the forecast at every step would take most of these tests' time
        foresee = conditions.foresee
        monkeypatch.setattr(
            conditions, "foresee", lambda *given: foresee(*given) if self.looks_ahead else None
        )
        service.clock = lambda: self.true_unix_s
        sensor = SimpleNamespace(reading_c=lambda: self.thermometer_c, problem=lambda: None, run=print)
        monkeypatch.setattr(station, "open_thermometer", lambda _: sensor if self.has_thermometer else None)

    def fit_thermometer(self, reading_c):
        self.has_thermometer, self.thermometer_c = True, reading_c

    def switch_on(self, **overrides):
        self.start(**{f"weather__{key}": value for key, value in self.service.settings.items()}, **overrides)
        self.run(1)

    def run(self, duration_s, step_s=900):
        for _ in range(max(1, round(duration_s / step_s))):
            self.apply(Tick(0), after_s=min(step_s, duration_s))
            if self.station.weather:
                self.station.weather.poll()
            self.station.conditions.poll()

    def hear(self, thickness_m=0.18):
        """Three quarters of an hour of cracks."""
        for tone in self._streams.lake(range(45), thickness_m, air_temp_c=self.state.air_temp_c):
            self.apply(tone, 60 * self._streams.rng.uniform(0.1, 1.9))
        self.run(1)
        return self.state.level

    @property
    def snapshot(self):
        return self.station.snapshot()

    @property
    def stored_air(self):
        self.station.journal.wait_until_written()
        return [row.record for row in self.history.latest(Air)]

    @property
    def stored_weather(self):
        return [air for air in self.stored_air if air.origin is AirOrigin.WEATHER]


@pytest.fixture
def shore(service, monkeypatch, utc):
    shore = Shore(service, monkeypatch)
    yield shore
    shore.stop()


def thaw_between(start_s, end_s, thaw=THAW):
    return spells(FROST, (start_s, thaw), (end_s, FROST))


def test_a_new_station_with_only_a_place_can_say_adequate_within_its_first_hour(shore):
    shore.looks_ahead = True
    shore.switch_on()
    assert shore.hear() is Level.ADEQUATE
    snapshot = shore.snapshot
    assert (snapshot.state.air_temp_c, snapshot.progress.air_origin) == (-8, AirOrigin.WEATHER)
    assert (snapshot.problems, snapshot.forecast_warning) == ([], None)
    assert "Open-Meteo" in snapshot.weather_credit.text


@pytest.mark.parametrize("source", [Source.RECORDING, Source.SIMULATION])
def test_only_a_live_microphone_is_given_todays_weather(shore, source):
    shore.switch_on(source=source)
    assert (shore.service.requests, shore.state.air_temp_c, shore.snapshot.weather_credit) == ([], None, None)


def test_the_thermometer_comes_first_and_the_service_stands_in_while_it_fails(shore):
    shore.service.weather = spells(Hour(-8, wind_m_s=9, snow_cm=0.5))
    shore.fit_thermometer(-5)
    shore.switch_on()
    seen = []
    for shore.thermometer_c in (-5, None, -6):
        shore.run(60)
        air = shore.stored_weather[-1]
        seen.append((shore.state.air_temp_c, shore.snapshot.progress.air_origin, air.wind_m_s, air.snow_cm_h))
    assert seen == [(-5, "thermometer", 9, 0.5), (-8, "weather", 9, 0.5), (-6, "thermometer", 9, 0.5)]


def test_a_thermometer_that_disagrees_for_hours_is_a_problem_until_it_agrees_well(shore):
    shore.fit_thermometer(2)
    shore.switch_on()
    shore.run(2.5 * HOUR_S)
    assert shore.snapshot.problems == []
    shore.run(HOUR_S)
    assert "thermometer: it has read far warmer than the weather service" in shore.snapshot.problems[0]
    assert shore.state.air_temp_c == 2
    for shore.thermometer_c, count in ((-3, 1), (-7, 0)):
        shore.run(60)
        assert len(shore.snapshot.problems) == count


def test_a_model_or_a_strong_wind_widens_the_interval_and_a_calm_does_not_narrow_it(shore):
    def low_share(wind_m_s):
        shore.service.weather = spells(Hour(-8, wind_m_s=wind_m_s))
        shore.run(900)
        shore.apply(shore._streams.lake([0], 0.18, scatter=0)[0])
        crack = heard[-1]
        return crack.thickness_low_m / crack.thickness_m

    shore.fit_thermometer(-8)
    shore.switch_on()
    heard = []
    inbox = SimpleNamespace(put=lambda x: hasattr(x.record, "frequency_hz") and heard.append(x.record))
    shore.station.outputs = [SimpleNamespace(inbox=inbox)]
    calm, breeze, gale = map(low_share, (0, 5, 15))
    shore.thermometer_c = None
    assert calm == breeze > low_share(5) > gale


def test_rain_adds_to_the_debt_beside_a_thermometer_too(shore):
    shore.fit_thermometer(1)
    shore.switch_on()
    shore.run(6 * HOUR_S)
    dry = shore.state.thaw_debt_degree_days
    shore.service.weather = spells(Hour(1, rain_mm=2))
    shore.run(6 * HOUR_S)
    assert shore.state.thaw_debt_degree_days - 2 * dry == pytest.approx(0.2 * 2 * 6, abs=0.25)


@pytest.mark.parametrize(("snow_cm", "reason"), [(0.5, levels.UNDER_SNOW), (0, levels.TOO_OLD)])
def test_fresh_snow_is_named_when_the_lake_falls_silent(shore, snow_cm, reason):
    shore.switch_on()
    shore.hear()
    shore.service.weather = spells(Hour(-8, snow_cm=snow_cm))
    shore.run(26 * HOUR_S, step_s=HOUR_S)
    assert (shore.state.level, shore.state.reason) == (Level.UNKNOWN, reason)


FAULTS = {
    "rate limit": ("answer", lambda handler: handler.refuse(429, "limit"), "too many requests"),
    "garbled": ("answer", lambda handler: handler.send(200, b"<html>"), "other than weather"),
    "stale": ("clock", lambda: START_S, "not the present"),
    "null": ("weather", spells(FROST, (START_S + HOUR_S, Hour(None))), "no temperature"),
}


@pytest.mark.parametrize(("part", "fault", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_failing_service_leaves_the_temperature_unknown_and_is_listed(shore, part, fault, cause):
    shore.looks_ahead = True
    shore.switch_on()
    assert shore.hear() is Level.ADEQUATE
    setattr(shore.service, part, fault)
    shore.run(1.5 * HOUR_S)
    assert (shore.state.level, shore.state.air_temp_c) == (Level.MARGINAL, None)
    assert [cause in problem for problem in shore.snapshot.problems] == [True]
    assert shore.snapshot.forecast_warning is None


def test_a_thaw_during_an_outage_of_the_service_is_learned_when_it_is_back(shore):
    shore.service.weather = thaw_between(START_S + DAY_S, START_S + 3 * DAY_S)
    shore.switch_on()
    shore.service.answer = lambda handler: handler.send(503, b"")
    shore.run(4 * DAY_S, step_s=2 * HOUR_S)
    assert shore.state.thaw_debt_degree_days == 0
    shore.service.answer = None
    shore.run(900)
    assert shore.state.thaw_debt_degree_days == pytest.approx(8.7 - 2, abs=0.2)


@pytest.mark.parametrize(("today", "is_sound"), [("2014-02-01", True), ("2014-04-03", False)])
def test_a_station_installed_in_a_real_april_knows_that_the_ice_is_rotting(shore, corpus, today, is_sound):
    shore.service.weather = real_winter(corpus, today, START_S)
    shore.switch_on()
    assert (shore.hear(0.3) is Level.ADEQUATE) == is_sound
    assert is_sound or "rotted" in shore.state.reason


def off_through_a_thaw(shore, **reboot):
    """A day of measured frost, five days off of which the last three thaw, and then the frost is back."""
    back_s = START_S + 6 * DAY_S
    shore.service.weather = thaw_between(back_s - 3.5 * DAY_S, back_s - DAY_S / 2)
    shore.fit_thermometer(-6)
    shore.switch_on()
    for shore.thermometer_c in (-6.4, -6):  # one value all day would be a broken sensor
        shore.run(DAY_S / 2, step_s=1800)
    shore.reboot(off_s=5 * DAY_S, **reboot)
    shore.switch_on()


def assert_no_hour_is_stored_twice_or_before_its_time(shore):
    air = shore.stored_weather
    # The service's past hours begin on the hour, and what the running station stores is a second later.
    filled = [pair for pair in pairwise(air) if any(round(each.time_s) % HOUR_S == 0 for each in pair)]
    assert len(filled) > 4 * 24
    assert min(later.time_s - earlier.time_s for earlier, later in filled) > HOUR_S / 2
    assert max(later.time_s - earlier.time_s for earlier, later in pairwise(air)) <= 2 * HOUR_S
    assert air[-1].time_s <= shore.true_unix_s + 1


DEBT = pytest.approx(8.7 - 1, abs=0.2)  # its cap, less half a day of frost


def test_a_station_that_was_off_learns_of_the_thaw_once_and_keeps_it_without_the_service(shore):
    off_through_a_thaw(shore)
    assert shore.state.thaw_debt_degree_days == DEBT
    shore.switch_on()
    assert_no_hour_is_stored_twice_or_before_its_time(shore)
    shore.service.answer = lambda handler: None
    shore.reboot(off_s=60, date_error_s=-60, is_synchronised=False)
    shore.switch_on()
    assert shore.state.thaw_debt_degree_days == DEBT


def test_a_wrong_clock_gets_no_weather_until_it_is_put_right(shore):
    off_through_a_thaw(shore, date_error_s=-5 * DAY_S, is_synchronised=False)
    shore.looks_ahead = True
    shore.run(900)
    assert "not the present" in shore.snapshot.problems[0]
    assert shore.snapshot.forecast is None
    shore.date_error_s, shore.is_synchronised = 0, True
    shore.run(1)
    assert (shore.state.thaw_debt_degree_days, shore.snapshot.problems) == (DEBT, [])
    assert_no_hour_is_stored_twice_or_before_its_time(shore)


def test_a_right_clock_that_nobody_vouches_for_learns_of_the_thaw_and_stores_it_later(shore):
    off_through_a_thaw(shore, is_synchronised=False)
    assert shore.state.thaw_debt_degree_days == DEBT
    assert all(air.air_temp_c < 0 for air in shore.stored_air)
    shore.is_synchronised = True
    shore.run(1)
    assert shore.state.thaw_debt_degree_days == DEBT
    assert_no_hour_is_stored_twice_or_before_its_time(shore)


def test_frost_from_a_boot_that_never_had_the_date_does_not_hide_the_thaw_since(shore):
    shore.service.weather = thaw_between(START_S + 4.5 * DAY_S, START_S + 7.5 * DAY_S)
    shore.is_synchronised = False
    shore.fit_thermometer(-20)
    shore.start()
    shore.run(4 * DAY_S, step_s=1800)
    shore.reboot(off_s=4 * DAY_S)
    shore.switch_on()
    assert shore.state.thaw_debt_degree_days == DEBT
    assert shore.start().thaw_debt_degree_days == DEBT


def test_the_fixed_temperature_that_a_station_used_to_have_does_not_hide_the_thaw(shore):
    shore.service.weather = thaw_between(START_S, START_S + 2 * DAY_S)
    shore.start(air__temp_c=-5)
    shore.run(2.5 * DAY_S)
    shore.switch_on()
    assert shore.state.thaw_debt_degree_days == DEBT


def test_the_export_gives_assess_what_the_station_said(shore):
    off_through_a_thaw(shore)
    shore.service.weather = spells(Hour(-8, wind_m_s=12, rain_mm=0.3))
    shore.run(HOUR_S)
    shore.hear()
    said = shore.snapshot.state_fields()
    shore.stop()
    app = build_app(["export", "assess"])
    exported = CliRunner().invoke(app, ["export", "all", "--json"]).stdout
    lines = CliRunner().invoke(app, ["assess", "-", "--json"], input=exported).stdout.splitlines()
    assessed = json.loads(lines[-1])
    assert (assessed["level"], assessed["reason"]) == (said["level"], said["reason"])
    for name in ("thickness_m", "thickness_low_m", "air_temp_c", "thaw_debt_degree_days"):
        assert assessed[name] == pytest.approx(said[name], rel=1e-4), name


def test_a_forecast_thaw_is_a_warning_that_changes_no_level_and_is_not_stored(shore):
    shore.looks_ahead = True
    shore.service.weather = spells(FROST, (START_S + 2 * DAY_S, THAW))
    shore.switch_on()
    assert shore.hear(0.3) is Level.ADEQUATE
    assert (
        shore.snapshot.forecast_warning == "A thaw from Sunday is expected to make the ice unsafe by Monday."
    )
    assert shore.state.thaw_debt_degree_days == 0
    assert {air.air_temp_c for air in shore.stored_air} == {-8}
    shore.service.weather = spells(FROST)
    shore.run(900)
    assert shore.snapshot.forecast_warning is None


def test_the_warning_for_a_real_thaw_comes_true_if_the_forecast_does(shore, corpus):
    shore.looks_ahead = True
    shore.service.weather = real_winter(corpus, "2005-03-23", START_S)
    shore.switch_on(safety__max_evidence_age_h=96)
    assert shore.hear(0.3) is Level.ADEQUATE
    lost_s = shore.snapshot.coming_thaw.lost_unix_s
    shore.looks_ahead = False
    while shore.state.level is Level.ADEQUATE:
        shore.run(1800, step_s=1800)
    assert shore.true_unix_s == pytest.approx(lost_s, abs=1.5 * HOUR_S)
    assert shore.true_unix_s > START_S + DAY_S


def test_the_warmer_source_counts_while_running_and_after_a_restart(shore):
    """A thermometer in a cold hollow, or under snow, must not hide the service's thaw."""
    shore.service.weather = spells(Hour(-8), (shore.true_unix_s + 2 * HOUR_S, Hour(9)))
    shore.fit_thermometer(-1)
    shore.switch_on()
    assert shore.hear(0.3) is Level.ADEQUATE
    for shore.thermometer_c in (-1.1, -0.9, -1.0):
        shore.run(DAY_S / 2, step_s=1800)
    assert (shore.state.air_temp_c, shore.state.level) == (-1.0, Level.UNSAFE)
    assert shore.start().level is Level.UNSAFE
