"""Thin ice and thin holes last until the frost can have mended them."""

import pytest

from icemon.records import Hearing, Hole, Level, Tick, TimeLost
from tests.support.event_streams import (
    DAY,
    HOUR,
    Streams,
    level_changes,
    monitor_on_good_ice,
    new_monitor,
    play,
)


def an_hour_of(thickness_m, start_s, cracks=70):
    streams = Streams(int(start_s))
    return streams.lake(start_s + streams.rng.uniform(0, HOUR, cracks), thickness_m)


def after(first_m, gap_s, then_m, **options):
    return play(new_monitor(**options), an_hour_of(first_m, 0), an_hour_of(then_m, gap_s))[-1]


def test_a_reading_far_above_possible_growth_is_never_good_news():
    assert after(0.04, 27 * HOUR, 0.35).level is Level.UNSAFE
    flagged = after(0.15, 27 * HOUR, 0.35)
    assert (flagged.level, "far above" in flagged.reason) == (Level.MARGINAL, True)


@pytest.mark.parametrize(
    ("air_temp_c", "level"), [(-1.0, Level.UNSAFE), (-25.0, Level.ADEQUATE), (None, Level.UNSAFE)]
)
def test_what_is_possible_depends_on_the_measured_frost(air_temp_c, level):
    assert after(0.05, 3 * DAY, 0.22, air_temp_c=air_temp_c).level is level


def test_a_fall_is_remembered_after_its_evidence_has_expired():
    runs = an_hour_of(0.30, 0), an_hour_of(0.04, 2 * HOUR), an_hour_of(0.30, 30 * HOUR)
    assert play(new_monitor(), *runs)[-1].level is Level.UNSAFE


def test_thin_cracks_that_may_be_chance_give_way_to_confirmed_ice():
    runs = (
        an_hour_of(0.30, 0),
        Streams(1).lake([7200, 7300, 7350, 7500, 7700], 0.04),
        an_hour_of(0.30, 12 * HOUR),
    )
    assert level_changes(play(new_monitor(), *runs))[-3:] == [Level.UNSAFE, Level.MARGINAL, Level.ADEQUATE]


def test_proven_thin_ice_is_remembered_all_season():
    assert after(0.04, 50 * DAY, 0.6, air_temp_c=-0.1).level is Level.UNSAFE
    assert after(0.04, 211 * DAY, 0.5, air_temp_c=None).level is Level.MARGINAL


@pytest.mark.parametrize("max_age_s", [HOUR / 2, 2 * HOUR, DAY])
@pytest.mark.parametrize("loss", [Tick(3 * HOUR), TimeLost(3 * HOUR), Hearing(3 * HOUR, "Unplugged.")])
def test_silence_lost_time_and_a_strict_setting_all_leave_thin_ice_unsafe(max_age_s, loss):
    monitor = new_monitor(max_evidence_age_s=max_age_s)
    runs = an_hour_of(0.05, 0), [loss], an_hour_of(0.20, 4 * HOUR), [Tick(2 * DAY)]
    assert level_changes(play(monitor, *runs)) == [Level.UNSAFE]


def test_frost_alone_gives_no_good_news():
    states = play(new_monitor(air_temp_c=-30.0), an_hour_of(0.08, 0), [Tick(5 * DAY)])
    assert level_changes(states) == [Level.UNSAFE, Level.UNKNOWN]


def test_a_thin_hole_is_unsafe_at_once_and_until_the_frost_has_grown_it():
    monitor = monitor_on_good_ice(Streams(0))
    thin, *later = play(monitor, [Hole(HOUR, 0.07), Tick(6 * DAY)])
    mended = next(state for state in later if state.level is not Level.UNSAFE)
    assert (thin.time_s, thin.level, "drilled" in thin.reason) == (HOUR, Level.UNSAFE, True)
    days = (10**2 - 7**2) / 1.7**2 / 4
    assert (mended.level, mended.time_s) == (Level.UNKNOWN, pytest.approx(HOUR + days * DAY, abs=1))


def test_a_thin_hole_needs_no_cracks_and_without_a_temperature_does_not_grow():
    assert level_changes(play(new_monitor(air_temp_c=None), [Hole(0, 0.09), Tick(60 * DAY)])) == [
        Level.UNSAFE
    ]


def test_a_hole_counts_for_each_activity_that_it_is_too_thin_for():
    monitor = monitor_on_good_ice(Streams(0), 0.40)
    [state] = play(monitor, [Hole(HOUR, 0.19)])
    assert list(state.activity_levels.values()) == [Level.ADEQUATE] * 3 + [Level.UNSAFE] * 2


@pytest.mark.parametrize(
    ("later_s", "later_m", "level"), [(0, 0.2, "unsafe"), (DAY, 0.2, "unsafe"), (DAY, 0.105, "marginal")]
)
def test_a_later_hole_replaces_a_thin_one_only_if_it_can_have_grown_so(later_s, later_m, level):
    monitor = new_monitor()
    play(monitor, [Hole(0, 0.07), Hole(later_s, later_m)])
    assert monitor.state.level == level


@pytest.mark.parametrize(("drilled_s", "level"), [(DAY, Level.UNKNOWN), (19 * DAY, Level.UNSAFE)])
def test_a_hole_entered_late_has_had_its_frost(drilled_s, level):
    monitor = new_monitor()
    monitor.apply(Tick(20 * DAY))
    monitor.apply(Hole(drilled_s, 0.07))
    assert monitor.state.level is level
