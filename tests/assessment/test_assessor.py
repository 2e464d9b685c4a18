from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.assessment.site import Site
from icemon.physics.materials import LAKE_ICE
from icemon.records import Level, State
from tests.support.event_streams import (
    DAY,
    HOUR,
    Streams,
    assessor_on_good_ice,
    detection,
    new_assessor,
    play,
)


def after_an_hour(thickness_m, per_hour=60, **options):
    streams = Streams(0)
    return play(new_assessor(**options), streams.lake(streams.times(per_hour, HOUR), thickness_m))[-1]


@pytest.mark.parametrize(
    ("thickness_m", "policy", "level"),
    [
        (0.09, {}, Level.UNSAFE),
        (0.11, {}, Level.MARGINAL),
        (0.14, {}, Level.ADEQUATE),
        (0.14, {"activity": "snowmobile"}, Level.UNSAFE),
        (0.18, {"weak_ice": "white ice"}, Level.UNSAFE),
    ],
)
def test_the_level_compares_the_estimate_and_its_lower_bound_with_the_need(thickness_m, policy, level):
    state = after_an_hour(thickness_m, **policy)
    assert state.level is level
    assert "safe" not in state.reason.split()


def test_near_shore_lowers_only_the_lower_bound():
    offshore, near_shore = after_an_hour(0.15), after_an_hour(0.15, site=Site(near_shore=True))
    assert near_shore.thickness_m == offshore.thickness_m
    assert near_shore.thickness_low_m == pytest.approx(0.63 * offshore.thickness_low_m)
    assert (offshore.level, near_shore.level) == (Level.ADEQUATE, Level.MARGINAL)


def test_an_unknown_temperature_widens_the_interval_and_is_reported():
    known, unknown = after_an_hour(0.15), after_an_hour(0.15, air_temp_c=None)
    assert unknown.thickness_low_m < known.thickness_low_m
    assert unknown.thickness_high_m > known.thickness_high_m
    assert "temperature is unknown" in unknown.reason


def test_more_cracks_do_not_shrink_the_doubt_in_stiffness_and_air():
    state = after_an_hour(0.15, per_hour=600)
    assert state.thickness_low_m < 0.89 * state.thickness_m


def test_a_microphone_fault_withholds_the_thickness_until_it_clears():
    assessor = assessor_on_good_ice(Streams(0))
    [faulty] = assessor.set_microphone_fault("it is silent", HOUR)
    assert (faulty.level, faulty.thickness_m, faulty.reason) == (Level.UNKNOWN, None, "It is silent.")
    assert assessor.set_microphone_fault(None, 2 * HOUR)[-1].level is Level.ADEQUATE


def test_rejected_events_are_reported_and_change_nothing():
    assessor = assessor_on_good_ice(Streams(0))
    for second in range(20):
        [event] = assessor.observe(detection(900 + 5 * second, reason="a bell"), HOUR + second)
        assert not event.accepted


def test_a_new_site_reads_the_same_cracks_again():
    assessor = assessor_on_good_ice(Streams(0), 0.125)
    stiff = Site(ice=replace(LAKE_ICE, youngs_modulus_pa=15e9), modulus_range_pa=(14e9, 15e9))
    [state] = assessor.set_site(stiff, HOUR)
    assert state.thickness_m == pytest.approx(0.10, rel=0.03)
    assert state.level is not Level.ADEQUATE


@st.composite
def timelines(draw):
    """Runs of cracks from changing ice, with silences and false events between them."""
    streams, start_s, events = Streams(draw(st.integers(0, 1000))), 0.0, []
    runs = st.tuples(st.floats(0.03, 0.5), st.sampled_from([3, 8, 40]), st.sampled_from([60, HOUR, DAY]))
    for thickness_m, count, span_s in draw(st.lists(runs, min_size=1, max_size=5)):
        events += streams.lake(start_s + streams.rng.uniform(0, span_s, count), thickness_m)
        events += streams.strays(start_s + streams.rng.uniform(0, span_s, 3))
        start_s += span_s
    return sorted(events, key=lambda event: event[0])


@given(timelines(), st.sampled_from([None, -20.0, 2.0]))
def test_every_state_keeps_the_safety_rules(events, air_temp_c):
    assessor = new_assessor(air_temp_c=air_temp_c)
    states = play(assessor, events) + assessor.advance(events[-1][0] + DAY)
    assert [state.time_s for state in states] == sorted(state.time_s for state in states)
    assert assessor.state.thickness_m is None
    for state in states:
        if state.thickness_m is None:
            assert state.level in (Level.UNKNOWN, Level.UNSAFE)
            continue
        assert state.thickness_low_m < state.thickness_m < state.thickness_high_m
        assert state.events_used >= 5
        assert 0 <= state.time_s - state.evidence_time_s < DAY
        assert state.thickness_m >= state.required_m or state.level is Level.UNSAFE
        assert state.thickness_low_m >= state.required_m or state.level is not Level.ADEQUATE


@given(timelines(), st.sampled_from([-4.0, 2.0]), st.integers(1, 30))
def test_results_do_not_depend_on_how_often_time_is_advanced(events, air_temp_c, steps):
    seldom, often = new_assessor(air_temp_c=air_temp_c), new_assessor(air_temp_c=air_temp_c)
    records, now_s = [], events[0][0]
    for time_s, heard in events:
        for step in range(steps):
            records += often.advance(now_s + (time_s - now_s) * step / steps)
        records += often.observe(heard, float(time_s))
        now_s = time_s
    assert [record for record in records if isinstance(record, State)] == play(seldom, events)
