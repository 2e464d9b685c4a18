from dataclasses import replace

import pytest

from icemon.assessment.activities import activity_verdicts
from icemon.records import Level
from tests.support.event_streams import DAY, HOUR, Streams, assessor_on_good_ice, new_assessor, play


def levels(assessor, state=None):
    return {each.activity: each.level for each in activity_verdicts(state or assessor.state, assessor.policy)}


@pytest.mark.parametrize("seed", range(3))
def test_each_verdict_is_what_a_station_set_to_that_activity_would_say(seed):
    streams = Streams(seed)
    events = [
        event
        for hour, thickness_m in enumerate([0.23, 0.19, 0.23, 0.12, 0.30])
        for event in streams.lake(streams.times(40, (hour + 1) * HOUR, hour * HOUR), thickness_m)
    ]
    stations = {activity: new_assessor(activity=activity) for activity in new_assessor().policy.table_m}
    for event in events:
        for station in stations.values():
            play(station, [event])
        assert levels(stations["on_foot"]) == {name: each.state.level for name, each in stations.items()}


def test_a_thaw_doubles_every_need_and_then_forbids_every_activity():
    assessor = assessor_on_good_ice(Streams(0), 0.30)
    assessor.set_air_temp(3.0, HOUR)
    assessor.advance(8 * HOUR)
    verdicts = activity_verdicts(assessor.state, assessor.policy)
    assert [each.required_m for each in verdicts] == pytest.approx([0.20, 0.36, 0.40, 0.50])
    assert [each.level for each in verdicts] == [Level.ADEQUATE, *[Level.UNSAFE] * 3]
    assessor.advance(2 * DAY)
    assert set(levels(assessor).values()) == {Level.UNSAFE}


def test_a_lost_microphone_leaves_every_activity_unknown():
    assessor = assessor_on_good_ice(Streams(0), 0.40)
    assessor.set_microphone_fault("it is silent", HOUR)
    assert set(levels(assessor).values()) == {Level.UNKNOWN}


def test_a_bare_state_gives_no_good_news_about_other_activities():
    assessor = assessor_on_good_ice(Streams(0), 0.23)
    bare = replace(assessor.state, activity_levels={})
    assert levels(assessor)["snowmobile"] is Level.ADEQUATE
    assert list(levels(assessor, bare).values()) == [Level.ADEQUATE, *[Level.MARGINAL] * 2, Level.UNSAFE]


def test_a_level_that_is_put_back_rises_slowly_and_none_is_raised():
    streams = Streams(0)
    assessor = assessor_on_good_ice(streams)
    [state] = assessor.put_back({"on_foot": Level.UNSAFE, "small_car": Level.MARGINAL})
    assert (state.level, levels(assessor)["small_car"]) == (Level.UNSAFE, Level.UNSAFE)
    states = play(assessor, streams.lake(streams.times(60, 2 * HOUR, HOUR), 0.20))
    assert next(state.time_s for state in states if state.level is Level.ADEQUATE) > 1.4 * HOUR
