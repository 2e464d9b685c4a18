"""The ice model as the Monitor steps it, and the week that a forecast gives."""

from itertools import pairwise

import pytest

from icemon.assessment.forecast import foresee
from icemon.records import Air, AirOrigin, Date, HeardIce, Hole, Level, Position, Tick
from tests.support.event_streams import DAY, HOUR, Streams, live_monitor, play, round_of_holes
from tests.support.zones import local_zone

JANUARY_S, APRIL_S = 1_799_971_200.0, 1_808_524_800.0


def weather(air_temp_c, start_s, end_s, snow_cm_h=0.0):
    times_s = range(round(start_s), round(end_s), 3600)
    return [Air(x, air_temp_c, AirOrigin.WEATHER, snow_cm_h=snow_cm_h) for x in times_s]


def drilled(thickness_m, *, unix_s=JANUARY_S, **policy):
    """A station that has had a cold day, and has just had a round of holes."""
    monitor = live_monitor(max_evidence_age_s=7 * DAY, **policy)
    place = [Date(0, unix_s), Position(0, 62.9, 27.7)] if unix_s else []
    play(monitor, place, weather(-5, 0, DAY + 1), round_of_holes(23.5 * HOUR, thickness_m, snow_m=0.0))
    return monitor


def test_frost_grows_the_model_with_few_states_and_raises_no_bound():
    monitor = drilled(0.11)
    states = play(monitor, weather(-15, DAY, 7 * DAY))
    assert 0.18 < monitor.state.modelled_m < 0.3
    assert {(x.level, round(x.effective_low_m, 4)) for x in states} == {(Level.MARGINAL, 0.0935)}
    assert len(states) < 40
    assert max(later.time_s - earlier.time_s for earlier, later in pairwise(states)) <= DAY


def test_heavy_snow_makes_white_ice_which_lowers_the_level():
    monitor = drilled(0.13)
    assert monitor.state.level is Level.ADEQUATE
    play(monitor, weather(-10, DAY, 2 * DAY, snow_cm_h=2.5), weather(-10, 2 * DAY, 7 * DAY))
    assert (monitor.state.level, monitor.state.modelled_white_m > 0.03) == (Level.MARGINAL, True)


def test_the_spring_sun_melts_ice_in_a_slight_frost():
    spring, winter = (drilled(0.3, unix_s=each) for each in (APRIL_S + 30 * DAY, JANUARY_S))
    for monitor in (spring, winter):
        play(monitor, weather(-0.5, DAY, 6 * DAY))
    assert spring.state.effective_low_m < winter.state.effective_low_m == pytest.approx(0.255)


def test_the_range_is_wider_without_a_latitude_or_without_snowfall():
    def width_m(unix_s, snow_cm_h):
        state = play(drilled(0.3, unix_s=unix_s), weather(-5, DAY, 9 * DAY, snow_cm_h))[-1]
        return state.modelled_high_m - state.modelled_low_m

    assert width_m(JANUARY_S, 0.04) < min(width_m(None, 0.04), width_m(JANUARY_S, None))


def test_a_summer_ends_the_ice_and_its_bad_news():
    monitor = drilled(0.05)
    monitor.recall([*weather(20, DAY, 18 * DAY), *weather(-1, 18 * DAY, 19 * DAY)])
    assert (monitor.state.level, monitor.state.modelled_m) == (Level.UNKNOWN, None)


def test_a_recalled_tone_restores_the_model_and_the_bad_news():
    streams, live, restarted = Streams(0), live_monitor(), live_monitor()
    cold = weather(-0.5, 0, 12 * DAY)
    play(live, cold, streams.lake(streams.times(60, HOUR), 0.05))
    assert isinstance(live.state.last_heard, HeardIce)
    restarted.recall([cold[0], live.state.last_heard, *cold[1:]])
    assert (restarted.state.level, restarted.state.thickness_m) == (Level.UNSAFE, None)
    assert restarted.state.modelled_m == pytest.approx(live.modelled_ice().thickness_m, rel=0.03)


def test_a_long_silence_costs_no_more_than_a_season():
    monitor = live_monitor()
    play(monitor, [Hole(0, 0.3), Tick(1e11)])
    assert monitor.state.modelled_m is None


def forecast(monitor, *days_c):
    hours = [
        x
        for day, c in enumerate(days_c)
        for x in weather(c, JANUARY_S + day * DAY, JANUARY_S + (day + 1) * DAY)
    ]
    return foresee(monitor, hours, JANUARY_S)


def test_a_day_of_bearing_is_by_the_lower_end_of_the_range():
    week = forecast(drilled(0.17), *[-15] * 8)
    bears_s = week.outlooks["snowmobile"].bears_unix_s
    assert all((each.low_m >= 0.18) == (each.time_s >= bears_s) for each in week.ice)
    assert week.ice[-1].time_s == JANUARY_S + 7 * DAY
    assert week.outlooks["on_foot"].bears_unix_s is week.outlooks["small_car"].bears_unix_s is None


def test_a_thaw_is_told_on_unsafe_ice_too_and_nothing_hopeful_with_it():
    week = forecast(drilled(0.09), -20, -20, -20, -20, 5)
    with local_zone("UTC"):
        assert week.thaw_sentence(JANUARY_S) == "A thaw from Tuesday is expected to weaken the ice."
    assert not any(each.bears_unix_s for each in week.outlooks.values())


def test_each_activity_has_its_own_day_of_loss():
    week = forecast(drilled(0.3), -5, 2, 2, -5)
    hours = {name: (each.loss.lost_unix_s - JANUARY_S) / HOUR for name, each in week.outlooks.items()}
    assert (hours["small_car"], hours["on_foot"]) == pytest.approx((30, 48), abs=1)
