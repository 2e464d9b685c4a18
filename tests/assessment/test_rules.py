"""The rules of docs/safety.md, as properties of generated histories. Each reads only inputs and states."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.records import (
    Air,
    AirOrigin,
    Break,
    Closure,
    Hearing,
    Hole,
    Level,
    LogFault,
    Position,
    Tick,
    TimeLost,
    Tone,
)
from tests.support.event_streams import DAY, HOUR, Streams, in_order, live_monitor, play
from tests.support.histories import histories

WEEK = {"max_evidence_age_s": 7 * DAY}
PAIRED = settings(max_examples=25)  # for the properties that play a history twice


def states_after_each(inputs, **policy):
    monitor = live_monitor(**policy)
    for each in inputs:
        monitor.apply(each)
        yield monitor.state


def of_kind(inputs, kind, until_s):
    return [each for each in inputs if isinstance(each, kind) and each.time_s <= until_s]


def has_a_witness(inputs, since_s, until_s, holes_since_s):
    """Whether there are at least as many clean cracks or places as the least that any rule asks for."""
    tones = [each.detection for each in of_kind(inputs, Tone, until_s) if each.time_s > since_s]
    places = {each.place for each in of_kind(inputs, Hole, until_s) if each.time_s > holes_since_s}
    cracks, is_chorus = sum(not each.is_chorus for each in tones), any(each.is_chorus for each in tones)
    return cracks >= (12 if is_chorus else 25) or len(places) >= (2 if is_chorus else 3)


def last_break_s(inputs, until_s):
    stormy_s = [each.time_s for each in of_kind(inputs, Air, until_s) if (each.wind_m_s or 0) > 17]
    others = of_kind(inputs, Break | TimeLost, until_s) + of_kind(inputs, Position, until_s)[1:2]
    return max([0, *stormy_s[2:], *(each.time_s for each in others)])


def check_good_news(inputs, state, unsafe_until_s, max_age_s):
    now_s = state.time_s
    since_s = max(last_break_s(inputs, now_s), now_s - max_age_s)  # rules 1 and 2
    was_ended_by_a_hole = any(each.time_s == unsafe_until_s for each in of_kind(inputs, Hole, now_s))
    holes_since_s = max(since_s, unsafe_until_s - DAY * was_ended_by_a_hole)
    assert has_a_witness(inputs, max(since_s, unsafe_until_s), now_s, holes_since_s)  # and rules 5 and 6
    assert not any(
        each.fault for each in of_kind(inputs, LogFault, now_s - 0.01)[-1:] if each.time_s + HOUR > now_s
    )
    assert state.effective_low_m >= state.required_m  # rule 4
    assert state.thaw_debt_degree_days <= 4
    assert state.air_temp_c is not None


def check_holes(inputs, state):
    """Rules 3 and 5: the last hole at each place stands, as grown by no more than the hardest frost."""
    for hole in {each.place: each for each in of_kind(inputs, Hole, state.time_s - 0.01)}.values():
        most_m = (hole.thickness_m**2 + 0.017**2 * 20 * (state.time_s - hole.time_s) / DAY) ** 0.5 + 1e-6
        assert (state.thickness_low_m or 0) <= most_m
        assert most_m - (hole.white_ice_m or 0) / 2 >= state.required_m or state.level is Level.UNSAFE


def test_every_state_keeps_the_rules_and_most_histories_reach_good_news():
    reached = []

    @given(histories(), st.sampled_from([DAY, 7 * DAY]))
    def check(inputs, max_age_s):
        monitor = live_monitor(max_evidence_age_s=max_age_s)
        states = play(monitor, inputs, [Tick(inputs[-1].time_s + DAY)])
        assert [state.time_s for state in states] == sorted(state.time_s for state in states)
        assert max_age_s > DAY or monitor.state.thickness_m is None
        unsafe_until_s, was_unsafe = 0, False
        for state in states:
            unsafe_until_s = state.time_s if was_unsafe else unsafe_until_s
            was_unsafe = state.level is Level.UNSAFE and not state.closure
            check_holes(inputs, state)
            if state.level is Level.ADEQUATE:
                check_good_news(inputs, state, unsafe_until_s, max_age_s)
            if state.thickness_m is None:
                assert state.level in (Level.UNKNOWN, Level.UNSAFE)
                assert state.basis is state.effective_low_m is None
            else:
                assert (
                    state.effective_low_m
                    <= state.thickness_low_m
                    <= state.thickness_m
                    <= state.thickness_high_m
                )
                assert 0 <= state.evidence_age_s < max_age_s
                assert state.thickness_m >= state.required_m or state.level is Level.UNSAFE
        reached.append(any(state.level is Level.ADEQUATE for state in states))

    check()
    assert sum(reached) > 0.8 * len(reached)


@PAIRED
@given(histories(), st.sampled_from([-25.0, -2.0, None]), st.sampled_from([0.0, 2.0]))
def test_weather_alone_raises_no_bound_and_lifts_no_unsafe_to_good_news(inputs, air_temp_c, snow_cm_h):
    monitor, end_s = live_monitor(**WEEK), inputs[-1].time_s
    monitor.recall(inputs)
    before = monitor.state
    hours = [Air(end_s + n * HOUR, air_temp_c, AirOrigin.WEATHER, snow_cm_h=snow_cm_h) for n in range(60)]
    for state in play(monitor, hours):
        assert (state.effective_low_m or 0) <= (before.effective_low_m or 0) + 1e-9
        assert before.level is not Level.UNSAFE or state.level is not Level.ADEQUATE


@settings(max_examples=15)
@given(histories(evidence=("chorus", "chorus", "false events")))
def test_a_chorus_alone_is_never_good_news(inputs):
    assert Level.ADEQUATE not in {state.level for state in play(live_monitor(**WEEK), inputs)}


@PAIRED
@given(histories())
def test_a_cold_thermometer_hides_nothing_that_the_service_tells(inputs):
    told = [replace(x, origin=AirOrigin.WEATHER) if isinstance(x, Air) else x for x in inputs]
    told = [x for x in told if isinstance(x, Air)]
    buried = [Air(x.time_s + 1, -30 - n % 2) for n, x in enumerate(told)]
    alone, beside = live_monitor(), live_monitor()
    alone.recall([*told, Tick(told[-1].time_s + 2)])
    beside.recall([*in_order(told, buried), Tick(told[-1].time_s + 2)])
    assert beside.state.thaw_debt_degree_days >= alone.state.thaw_debt_degree_days - 0.11
    assert (beside.state.level, beside.state.required_m) == (alone.state.level, alone.state.required_m)


@PAIRED
@given(histories(), st.floats(0, 1), st.floats(0, 1))
def test_a_closure_is_unsafe_for_everyone_and_lifting_it_gives_back_what_was_earned(inputs, one, other):
    inputs = [each for each in inputs if not isinstance(each, Closure)]
    first, last = sorted(round(share * (len(inputs) - 1)) for share in (one, other))
    plain, closed = live_monitor(), live_monitor()
    for index, each in enumerate(inputs):
        plain.apply(each), closed.apply(each)
        if index == first:
            closed.apply(Closure(each.time_s, True, "Open {lead}."))
        if first <= index <= last:
            assert set(closed.state.activity_levels.values()) == {Level.UNSAFE}
            assert "Open {lead}." in closed.state.reason
        if index == last:
            closed.apply(Closure(each.time_s, False))
        if index >= last:
            assert closed.state.activity_levels == plain.state.activity_levels


@PAIRED
@given(histories(), st.integers(0, 1000), st.sampled_from([HOUR, DAY]))
def test_results_depend_neither_on_how_time_is_advanced_nor_on_a_recall(inputs, seed, max_age_s):
    ticks = [Tick(time_s) for time_s in Streams(seed).rng.uniform(0, inputs[-1].time_s, 30)]
    monitors = [live_monitor(max_evidence_age_s=max_age_s) for _ in range(3)]
    seldom, often = play(monitors[0], inputs), play(monitors[1], inputs, ticks)
    assert [(x.level, x.reason) for x in often] == [(x.level, x.reason) for x in seldom]
    assert [x.time_s for x in often] == pytest.approx([x.time_s for x in seldom], abs=0.01)
    monitors[2].recall(inputs)
    assert monitors[2].state.activity_levels == monitors[0].state.activity_levels
    assert monitors[2].modelled_ice() == monitors[0].modelled_ice()


LOSSES = {
    "time": TimeLost,
    "break": Break,
    "microphone": lambda time_s: Hearing(time_s, "Lost."),
    "log": lambda time_s: LogFault(time_s, "Damaged."),
    "hole": lambda time_s: Hole(time_s, 0.07, place="elsewhere"),
}


@given(histories(), st.floats(0.3, 1), st.sampled_from(list(LOSSES)))
def test_a_fault_or_a_thin_hole_never_gives_better_news(inputs, share, kind):
    at = round(share * (len(inputs) - 1)) + 1
    time_s = inputs[at - 1].time_s
    plain = states_after_each([*inputs[:at], Tick(time_s), *inputs[at:]])
    worse = states_after_each([*inputs[:at], LOSSES[kind](time_s), *inputs[at:]])
    for without, with_it in zip(plain, worse, strict=True):
        assert with_it.level.rank <= max(without.level.rank, Level.UNKNOWN.rank if kind == "time" else 0)


@PAIRED
@given(histories(), st.booleans(), st.sampled_from([1, HOUR, 3 * DAY]))
def test_a_lost_temperature_and_then_silence_never_raise_a_level(inputs, is_time_lost, later_s):
    monitor, end_s = live_monitor(), inputs[-1].time_s
    monitor.recall(inputs)
    before = monitor.state.level
    monitor.recall([TimeLost(end_s)] if is_time_lost else [Air(end_s, None, each) for each in AirOrigin])
    for state in [monitor.state, *play(monitor, [Tick(end_s + later_s)])]:
        assert state.level.rank <= before.rank or state.level is Level.UNKNOWN
        assert state.level is not Level.ADEQUATE


@PAIRED
@given(histories())
def test_a_stricter_setting_is_no_better_and_each_activity_has_its_own_stations_level(inputs):
    usual, car = states_after_each(inputs), states_after_each(inputs, activity="small_car")
    stricter = states_after_each(inputs, max_evidence_age_s=2 * HOUR, activity="snowmobile")
    for state, for_a_car, strict in zip(usual, car, stricter, strict=True):
        assert strict.level.rank <= max(state.level.rank, Level.UNKNOWN.rank)
        assert state.activity_levels["small_car"] is for_a_car.level
