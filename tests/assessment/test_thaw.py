import pytest

from icemon.assessment import levels
from icemon.records import Air, AirOrigin, Hearing, Level, Tick, TimeLost
from tests.support.event_streams import DAY, HOUR, MINUTE, Streams, air, level_changes, live_monitor, play


def lake(start_s, end_s, thickness_m=0.30):
    streams = Streams(int(start_s))
    return streams.lake(streams.times(40, end_s, start_s), thickness_m)


def on_good_ice(thickness_m=0.30, **policy):
    """A live station after its first, cold day."""
    monitor = live_monitor(**policy)
    assert play(monitor, air(-8, 0, DAY), lake(22 * HOUR, DAY, thickness_m))[-1].level is Level.ADEQUATE
    return monitor


def test_six_warm_hours_double_the_requirement():
    states = play(on_good_ice(0.16), air(2, DAY, DAY + 8 * HOUR))
    first = next(state for state in states if state.level is Level.UNSAFE)
    assert (first.required_m, first.time_s) == (0.20, pytest.approx(DAY + 6 * HOUR, abs=0.01))
    assert "thaw" in first.reason


def test_warm_spells_add_up_and_are_forgotten_after_a_day():
    spells = [(1, 0, 4), (-1, 4, 10), (1, 10, 13), (-1, 13, 48)]
    states = play(live_monitor(), *(air(each_c, start * HOUR, end * HOUR) for each_c, start, end in spells))
    doubled_h = [state.time_s / HOUR for state in states if state.required_m == 0.20]
    assert doubled_h[0] == pytest.approx(12, abs=0.01)
    assert next(
        x.time_s / HOUR for x in states if x.required_m == 0.1 and x.time_s > 13 * HOUR
    ) == pytest.approx(25)


def test_a_warm_day_is_unsafe_without_a_crack_or_a_microphone():
    states = play(live_monitor(), [Hearing(0, "Unplugged.")], air(0.5, 0, 2 * DAY))
    first = next(state for state in states if state.level is Level.UNSAFE)
    assert first.time_s == pytest.approx(DAY, abs=11 * MINUTE)
    assert set(first.activity_levels.values()) == {Level.UNSAFE}


def test_a_short_frost_does_not_end_a_long_thaw():
    monitor = on_good_ice()
    play(monitor, air(10, DAY, 6 * DAY))
    dip = [Air(6 * DAY, -0.1), *air(8, 6 * DAY + 11 * MINUTE, 7 * DAY)]
    assert level_changes(play(monitor, dip, lake(6 * DAY, 7 * DAY))) == [Level.UNSAFE]


@pytest.mark.parametrize("loss", [Air(3 * DAY, None), TimeLost(3 * DAY), Tick(3 * DAY)])
def test_a_dead_thermometer_or_a_power_cut_does_not_erase_a_thaw(loss):
    monitor = on_good_ice()
    debt = play(monitor, air(3, DAY, 3 * DAY))[-1].thaw_debt_degree_days
    play(monitor, [loss], lake(20 * DAY, 20.1 * DAY))
    assert (monitor.state.level, monitor.state.thaw_debt_degree_days >= debt) == (Level.UNSAFE, True)


def test_warm_days_with_cold_dawns_run_up_a_debt():
    days = [
        (air(-2, day * DAY, (day + 0.3) * DAY), air(9, (day + 0.3) * DAY, (day + 1) * DAY))
        for day in (1, 2, 3)
    ]
    states = play(on_good_ice(0.4), *(spell for day in days for spell in day), lake(DAY, 4 * DAY, 0.4))
    assert level_changes(states) == [Level.ADEQUATE, Level.MARGINAL]
    assert "rotted" in states[-1].reason


@pytest.mark.parametrize(("activity", "required_cm"), [("on_foot", 10), ("small_car", 25)])
def test_the_debt_is_capped_and_only_frost_repays_it(activity, required_cm):
    monitor, cap = live_monitor(activity=activity), (required_cm / 1.7) ** 2 / 4
    play(monitor, air(10, 0, 10 * DAY), air(0, 10 * DAY, 12 * DAY))
    assert monitor.state.thaw_debt_degree_days == pytest.approx(cap, abs=0.06)
    assert monitor.progress().frost_needed_degree_days == pytest.approx(4 * (cap - 4), abs=0.25)
    play(monitor, air(-8, 12 * DAY, 13 * DAY + 1))
    assert monitor.state.thaw_debt_degree_days == pytest.approx(cap - 2, abs=0.06)


def test_a_hard_frost_brings_good_news_back():
    states = play(on_good_ice(), air(3, DAY, 3 * DAY), air(-10, 3 * DAY, 5 * DAY), lake(3 * DAY, 5 * DAY))
    assert level_changes(states)[-3:] == [Level.UNSAFE, Level.MARGINAL, Level.ADEQUATE]


@pytest.mark.parametrize("given", [[], [Air(0, -8, AirOrigin.FIXED)]], ids=["none", "fixed"])
def test_without_a_measured_temperature_a_live_station_is_never_adequate(given):
    states = play(live_monitor(), given, lake(0, 2 * DAY))
    assert level_changes(states)[-1:] == [Level.MARGINAL]
    assert Level.ADEQUATE not in level_changes(states)
    assert "not measured" in states[-1].reason


def test_good_news_needs_most_of_a_days_temperatures_and_one_now():
    monitor = live_monitor()
    states = play(monitor, air(-8, 0, DAY), lake(0, 1.2 * DAY))
    good_s = [state.time_s for state in states if state.level is Level.ADEQUATE]
    assert good_s[0] == pytest.approx(18 * HOUR, abs=0.01)
    lapsed = next(state for state in states if state.time_s > good_s[-1])
    assert (lapsed.time_s, lapsed.air_temp_c) == (pytest.approx(DAY + HOUR / 2, abs=0.01), None)


def test_rain_adds_to_the_debt():
    last = play(live_monitor(), air(0, 0, 10 * HOUR + 1, rain_mm_h=1.0))[-1]
    assert last.thaw_debt_degree_days == 2.0


def test_fresh_snow_is_the_likely_reason_for_silence():
    assert play(on_good_ice(), air(-5, DAY, 3 * DAY, snow_cm_h=0.3))[-1].reason == levels.UNDER_SNOW


def test_wind_and_a_modelled_temperature_widen_the_interval_and_calm_does_not_narrow_it():
    def low_m(**more):
        return play(live_monitor(), air(-8, 0, HOUR, **more), lake(0, HOUR))[-1].thickness_low_m

    assert low_m(wind_m_s=0.0) == low_m(wind_m_s=5.0) == low_m()
    assert low_m(wind_m_s=200.0) < low_m(wind_m_s=12.0) < low_m(origin=AirOrigin.WEATHER) < low_m()
