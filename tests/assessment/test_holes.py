"""Holes as measurements, and the breaks after which good news must be earned again."""

from dataclasses import replace

import pytest

from icemon.records import (
    Basis,
    Break,
    Closure,
    Hole,
    Level,
    LogFault,
    Position,
    Tick,
    Tone,
)
from icemon.verdict import headline, verdict
from tests.support.event_streams import (
    DAY,
    HOUR,
    Streams,
    air,
    live_monitor,
    monitor_on_good_ice,
    new_monitor,
    play,
    round_of_holes,
)


def cracks(start_s, thickness_m=0.2):
    streams = Streams(int(start_s))
    return streams.lake(start_s + streams.rng.uniform(0, HOUR / 2, 45), thickness_m)


def test_one_hole_gives_a_thickness_and_a_round_gives_good_news_by_its_thinnest():
    monitor = new_monitor()
    holes = [Hole(0, 0.29, place="a"), Hole(60, 0.26, place="b"), Hole(120, 0.28, place="c")]
    first, second, third = play(monitor, holes)
    assert (first.thickness_m, first.basis, second.level) == (0.29, Basis.DRILLED, Level.MARGINAL)
    assert (third.level, third.effective_low_m) == (Level.ADEQUATE, pytest.approx(0.85 * 0.26))
    assert monitor.progress().places_drilled == 3


@pytest.mark.parametrize("places", [(None, None, None), ("Pier", " pier ", "bay"), ("", None, "bay")])
def test_holes_at_too_few_places_are_no_round(places):
    holes = [Hole(60 * n, 0.3, place=place) for n, place in enumerate(places)]
    assert play(new_monitor(), holes)[-1].level is Level.MARGINAL


def test_white_ice_counts_half_unless_all_ice_is_already_taken_for_white():
    state = play(new_monitor(), [Hole(0, 0.16, white_ice_m=0.14)])[-1]
    assert (headline(state), "white" in state.reason) == ("UNSAFE: 9.0 cm drilled, 10.0 cm needed", True)
    state = play(new_monitor(weak_ice="white ice"), round_of_holes(0, 0.25, white_ice_m=0.25))[-1]
    assert state.level is Level.ADEQUATE


def test_open_water_is_unsafe_and_ends_the_model():
    state = play(monitor_on_good_ice(Streams(0)), [Hole(HOUR, 0.0)])[-1]
    assert (state.level, state.modelled_m, "Open water" in state.reason) == (Level.UNSAFE, None, True)


def test_no_lower_bound_stays_above_a_hole_and_the_headline_names_the_one_that_decided():
    monitor = new_monitor(air_temp_c=0.0)
    state = play(monitor, [Hole(0, 0.0996)], cracks(2 * DAY))[-1]
    assert state.thickness_low_m == 0.0996
    assert headline(state, "in") == "UNSAFE: 3.9 in drilled, 4.0 in needed"
    assert verdict(state).startswith("UNSAFE: 9.9 cm drilled, 10.0 cm needed; latest reading")


@pytest.mark.parametrize(("place", "level"), [("inlet", Level.MARGINAL), ("pier", Level.UNSAFE)])
def test_only_a_hole_at_the_same_place_disproves_a_thin_one(place, level):
    assert (
        play(new_monitor(), [Hole(0, 0.07, place="inlet"), Hole(DAY, 0.105, place=place)])[-1].level is level
    )


def test_small_steps_do_not_add_up():
    drilled = [Hole(HOUR * n, 0.08 + 0.005 * n) for n in range(12)]
    drift = [x for n in range(12) for x in cracks(HOUR * n / 2, 0.06 * 1.1**n)]
    assert [play(new_monitor(), each)[-1].level for each in (drilled, drift)] == [Level.UNSAFE] * 2


def test_thick_ice_heard_beside_a_thin_patch_does_not_disprove_it():
    monitor = new_monitor(air_temp_c=-0.1)
    play(monitor, cracks(0, 0.13), cracks(HOUR, 0.06), cracks(6 * DAY, 0.13))
    assert monitor.state.level is Level.UNSAFE


@pytest.mark.parametrize("thin", [[Hole(0, 0.08, place="middle")], cracks(0, 0.08)], ids=["drilled", "heard"])
@pytest.mark.parametrize(("later_s", "level"), [(3 * DAY, Level.ADEQUATE), (4 * HOUR, Level.UNSAFE)])
def test_a_round_that_the_frost_allows_ends_an_unsafe_and_counts(thin, later_s, level):
    assert play(new_monitor(air_temp_c=-2.0), thin, round_of_holes(later_s, 0.14))[-1].level is level


def test_frost_that_mends_a_thin_hole_gives_back_no_earlier_evidence():
    monitor = monitor_on_good_ice(Streams(0), max_evidence_age_s=7 * DAY)
    assert Level.ADEQUATE not in {
        x.level for x in play(monitor, [Hole(HOUR, 0.09)], cracks(DAY), [Tick(4 * DAY)])
    }
    assert play(monitor, cracks(4 * DAY))[-1].level is Level.ADEQUATE


@pytest.mark.parametrize(
    ("between", "level"),
    [
        ([Break(DAY)], Level.MARGINAL),
        (air(-8, DAY, DAY + 2 * HOUR, wind_m_s=18), Level.MARGINAL),
        (air(-8, DAY, DAY + HOUR, wind_m_s=30), Level.ADEQUATE),
        ([Position(DAY, 60.0, 25.0)], Level.UNKNOWN),
        ([Position(DAY, 62.901, 27.7)], Level.ADEQUATE),
        ([Closure(DAY, True), Closure(DAY + HOUR, False)], Level.ADEQUATE),
        ([LogFault(DAY, "Damaged."), LogFault(DAY + HOUR, None)], Level.ADEQUATE),
    ],
)
def test_after_a_break_good_news_takes_new_evidence(between, level):
    monitor = live_monitor()
    cold = [each for each in air(-8, 0, DAY + 4 * HOUR) if each.time_s not in {x.time_s for x in between}]
    play(monitor, [Position(0, 62.9, 27.7)], cold, cracks(20 * HOUR), between)
    assert monitor.state.level is level
    play(monitor, cracks(DAY + 3.5 * HOUR))
    assert monitor.state.level is Level.ADEQUATE


def test_there_is_no_good_news_while_the_holes_cannot_be_read():
    [state] = play(monitor_on_good_ice(Streams(0)), [LogFault(HOUR, "Damaged.")])
    assert (state.level, "cannot be read" in state.reason) == (Level.MARGINAL, True)


@pytest.mark.parametrize(("drilled_m", "level"), [(0.2, Level.ADEQUATE), (0.4, Level.MARGINAL)])
def test_two_holes_that_agree_are_a_second_witness_to_a_chorus(drilled_m, level):
    inputs = Streams(0).chorus(0, 300, 0.2), round_of_holes(HOUR, drilled_m)[:2]
    assert play(new_monitor(), *inputs)[-1].level is level


@pytest.mark.parametrize(("thickness_m", "level"), [(0.2, Level.UNKNOWN), (0.06, Level.UNSAFE)])
def test_sound_of_unverified_speed_gives_only_bad_news(thickness_m, level):
    tones = [Tone(x.time_s, replace(x.detection, is_unverified=True)) for x in cracks(0, thickness_m)]
    assert {state.level for state in play(new_monitor(), tones)} == {level}


def test_a_lake_that_cracks_several_times_a_second_is_still_confirmed():
    streams = Streams(0)
    assert play(new_monitor(), streams.lake(streams.times(10_000, 60), 0.2))[-1].level is Level.ADEQUATE
