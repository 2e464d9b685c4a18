"""Which counts, of a thermometer and a weather service."""

import pytest

from icemon.records import Air, AirOrigin, Level
from tests.support.event_streams import DAY, air, live_monitor, play


def test_a_cold_thermometer_does_not_hide_a_thaw():
    service = air(9, 60, 2 * DAY, origin=AirOrigin.WEATHER)[::2]
    state = play(live_monitor(), air(-1, 0, 2 * DAY), service)[-1]
    assert (state.level, state.air_temp_c) == (Level.UNSAFE, pytest.approx(-1))


def test_a_thermometer_that_repeats_one_value_for_a_day_is_broken_until_it_moves():
    monitor = live_monitor()
    play(monitor, [Air(1800 * n, -5.0) for n in range(50)])
    assert (monitor.progress().is_thermometer_stuck, monitor.state.air_temp_c) == (True, None)
    monitor.apply(Air(1800 * 50, -5.1))
    assert (monitor.progress().is_thermometer_stuck, monitor.state.air_temp_c) == (False, -5.1)
