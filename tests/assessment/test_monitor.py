from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.assessment.monitor import Calibration
from icemon.assessment.site import Site
from icemon.physics.materials import LAKE_ICE
from icemon.records import Air, Alert, Hearing, Hole, Level, Restart, SoundLost, Tick, TimeLost, Tone
from tests.support.event_streams import (
    DAY,
    HOUR,
    Streams,
    detection,
    live_monitor,
    monitor_on_good_ice,
    new_monitor,
    play,
)
from tests.support.histories import histories


def after_an_hour(thickness_m, per_hour=60, **options):
    streams = Streams(0)
    return play(new_monitor(**options), streams.lake(streams.times(per_hour, HOUR), thickness_m))[-1]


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


def alerts(monitor, *inputs):
    records = [each for given in inputs for each in monitor.apply(given)]
    return [(x.kind, x.previous_level, x.state.level) for x in records if isinstance(x, Alert)]


def test_a_lost_microphone_withholds_the_thickness_and_raises_one_alert_each_way():
    monitor = monitor_on_good_ice(Streams(0))
    lost = alerts(monitor, Hearing(HOUR, "It is {silent}."), Hearing(HOUR, "It is {gone}."))
    assert lost == [("microphone_lost", "adequate", "unknown")]
    assert (monitor.state.thickness_m, monitor.state.reason) == (None, "It is {gone}.")
    assert set(monitor.state.activity_levels.values()) == {Level.UNKNOWN, Level.UNSAFE}
    assert alerts(monitor, Hearing(2 * HOUR, None)) == [("microphone_restored", "unknown", "adequate")]


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ((Level.ADEQUATE, True), []),
        ((Level.UNSAFE, True), [("level_changed", "unsafe", "adequate")]),
        ((Level.UNKNOWN, False), [("microphone_restored", "unknown", "adequate")]),
    ],
)
def test_after_a_restart_alerts_wait_for_the_microphone_and_go_on_from_the_last(last, expected):
    monitor = monitor_on_good_ice(Streams(0))
    assert (alerts(monitor, Restart(HOUR, *last)), monitor.state.level) == ([], Level.UNKNOWN)
    assert alerts(monitor, Hearing(HOUR + 1, None)) == expected


def test_rejected_events_are_reported_and_change_nothing():
    monitor = monitor_on_good_ice(Streams(0))
    for second in range(20):
        [event] = monitor.apply(Tone(HOUR + second, detection(900 + 5 * second, reason="a bell")))
        assert not event.accepted


def test_a_steady_source_is_named_while_it_is_heard():
    monitor = new_monitor()
    monitor.apply(Tone(0, replace(detection(150, reason="a hum"), steady_source_hz=150)))
    assert monitor.progress().steady_source == "a hum"
    monitor.apply(Tick(HOUR))
    assert monitor.progress().steady_source is None


def test_progress_counts_towards_one_target():
    monitor, streams, seen = new_monitor(), Streams(0), []
    for tone in streams.lake(streams.times(400, HOUR / 6), 0.2):
        monitor.apply(tone)
        seen.append(monitor.progress()[:2])
    assert (seen[2], seen[14], seen[-1][1]) == ((3, 25), (15, 25), 0)


def test_sound_that_could_not_be_read_forbids_good_news():
    [state] = play(monitor_on_good_ice(Streams(0)), [SoundLost(HOUR)])
    assert (state.level, "could not be read" in state.reason) == (Level.MARGINAL, True)


@pytest.mark.parametrize(
    ("modulus_pa", "factor", "level"), [(15e9, 0.81, "marginal"), (3.5e9, 1.4, "adequate")]
)
def test_a_calibration_reads_the_same_cracks_again_and_is_not_taken_for_growth(modulus_pa, factor, level):
    monitor = monitor_on_good_ice(Streams(0), 0.127)
    site = Site(ice=replace(LAKE_ICE, youngs_modulus_pa=modulus_pa), modulus_range_pa=(3e9, modulus_pa * 1.2))
    [state] = play(monitor, [Calibration(HOUR, site)])
    assert (state.thickness_m, state.level) == (pytest.approx(0.127 * factor, rel=0.03), level)


def states_after_each(inputs, **policy):
    monitor = live_monitor(**policy)
    for each in inputs:
        monitor.apply(each)
        yield monitor.state


@given(histories())
def test_every_state_keeps_the_safety_rules(inputs):
    monitor = live_monitor()
    states = play(monitor, inputs, [Tick(inputs[-1].time_s + DAY)])
    assert [state.time_s for state in states] == sorted(state.time_s for state in states)
    assert monitor.state.thickness_m is None
    for state in states:
        if state.thickness_m is None:
            assert state.level in (Level.UNKNOWN, Level.UNSAFE)
            continue
        assert state.thickness_low_m < state.thickness_m < state.thickness_high_m
        assert state.events_used >= 5
        assert 0 <= state.evidence_age_s < DAY
        assert state.thickness_m >= state.required_m or state.level is Level.UNSAFE
        if state.level is Level.ADEQUATE:
            assert state.thickness_low_m >= state.required_m
            assert state.air_temp_c is not None
            assert state.thaw_debt_degree_days <= 4


@given(histories(), st.integers(0, 1000))
def test_results_do_not_depend_on_how_often_time_is_advanced(inputs, seed):
    ticks = [Tick(time_s) for time_s in Streams(seed).rng.uniform(0, inputs[-1].time_s, 100)]
    seldom, often = play(live_monitor(), inputs), play(live_monitor(), inputs, ticks)
    assert [(x.level, x.reason) for x in often] == [(x.level, x.reason) for x in seldom]
    assert [x.time_s for x in often] == pytest.approx([x.time_s for x in seldom], abs=0.01)


@given(histories(), st.floats(0, 1), st.sampled_from(["time", "microphone", "hole"]))
def test_lost_time_a_lost_microphone_or_a_thin_hole_never_raises_a_level(inputs, share, kind):
    at = round(share * (len(inputs) - 1)) + 1
    time_s = inputs[at - 1].time_s
    loss = {"time": TimeLost(time_s), "microphone": Hearing(time_s, "Lost."), "hole": Hole(time_s, 0.07)}[
        kind
    ]
    plain = states_after_each([*inputs[:at], Tick(time_s), *inputs[at:]])
    worse = states_after_each([*inputs[:at], loss, *inputs[at:]])
    for without, with_it in zip(plain, worse, strict=True):
        assert with_it.level.rank <= max(without.level.rank, Level.UNKNOWN.rank if kind == "time" else 0)


@given(histories(), st.sampled_from([Air, TimeLost]), st.sampled_from([1, HOUR, DAY, 5 * DAY]))
def test_a_lost_thermometer_and_then_silence_never_raise_a_level(inputs, kind, later_s):
    monitor, end_s = live_monitor(), inputs[-1].time_s
    play(monitor, inputs)
    before = monitor.state.level
    for state in play(monitor, [Air(end_s, None) if kind is Air else TimeLost(end_s), Tick(end_s + later_s)]):
        assert state.level.rank <= before.rank or state.level is Level.UNKNOWN
        assert state.level is not Level.ADEQUATE


@given(histories())
def test_a_stricter_setting_never_gives_better_news(inputs):
    usual = states_after_each(inputs)
    stricter = states_after_each(inputs, max_evidence_age_s=2 * HOUR, activity="snowmobile")
    for state, strict in zip(usual, stricter, strict=True):
        assert strict.level.rank <= max(state.level.rank, Level.UNKNOWN.rank)


@given(histories())
def test_each_activitys_level_is_what_a_station_set_to_it_would_say(inputs):
    for state, other in zip(
        states_after_each(inputs), states_after_each(inputs, activity="small_car"), strict=True
    ):
        assert state.activity_levels["small_car"] is other.level
