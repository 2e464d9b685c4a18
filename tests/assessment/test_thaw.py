import pytest

from icemon.records import Level
from tests.support.event_streams import (
    DAY,
    HOUR,
    MINUTE,
    Streams,
    assessor_on_good_ice,
    level_changes,
    new_assessor,
)


def test_six_warm_hours_double_the_requirement():
    assessor = assessor_on_good_ice(Streams(0), 0.16)
    assessor.set_air_temp(2, HOUR)
    [state] = assessor.advance(8 * HOUR)
    assert (state.level, state.required_m) == (Level.UNSAFE, 0.20)
    assert state.time_s == pytest.approx(7 * HOUR, abs=MINUTE)
    assert "thaw" in state.reason


def test_warm_spells_add_up_and_are_forgotten_after_a_day():
    assessor = new_assessor()
    for hour, air_temp_c in [(0, 1), (4, -1), (10, 1), (13, -1)]:
        assessor.set_air_temp(air_temp_c, hour * HOUR)
    assert assessor.state.required_m == 0.20
    [state] = assessor.advance(3 * DAY)
    assert state.required_m == 0.10
    assert state.time_s == pytest.approx(25 * HOUR, abs=2 * MINUTE)


def test_a_warm_day_is_unsafe_however_thick_the_ice():
    assessor = assessor_on_good_ice(Streams(0), 0.50, max_evidence_age_s=3 * DAY)
    assessor.set_air_temp(0.5, HOUR)
    assessor.advance(DAY + HOUR - MINUTE)
    assert assessor.state.level is Level.ADEQUATE
    assessor.advance(DAY + HOUR + MINUTE)
    assert assessor.state.level is Level.UNSAFE


def test_a_warm_day_is_unsafe_without_a_crack_or_a_microphone():
    assessor = new_assessor(air_temp_c=3)
    assessor.set_microphone_fault("unplugged", 0)
    assert assessor.advance(2 * DAY)[-1].level is Level.UNSAFE


def test_a_brief_frost_does_not_end_a_thaw_but_a_long_one_does():
    assessor = new_assessor(air_temp_c=3)
    assessor.advance(0)
    assessor.advance(2 * DAY)
    states = assessor.set_air_temp(-1, 2 * DAY) + assessor.set_air_temp(1, 2 * DAY + 5 * MINUTE)
    assert level_changes(states) == [Level.UNSAFE]
    assessor.set_air_temp(-1, 3 * DAY)
    assert level_changes(assessor.advance(3 * DAY + HOUR)) == [Level.UNKNOWN]


def test_a_failed_thermometer_does_not_end_a_thaw():
    assessor = new_assessor(air_temp_c=3)
    assessor.advance(0)
    assessor.set_air_temp(None, 2 * HOUR)
    assessor.advance(7 * HOUR)
    assert assessor.state.required_m == 0.20
