from dataclasses import replace

import pytest

from icemon.assessment.reasons import BEYOND_GROWTH
from icemon.assessment.site import Site
from icemon.physics.materials import LAKE_ICE
from icemon.records import Level
from tests.support.event_streams import DAY, HOUR, Streams, level_changes, new_assessor, play


def an_hour_of(thickness_m, start_s, cracks=70):
    streams = Streams(int(start_s))
    return streams.lake(start_s + streams.rng.uniform(0, HOUR, cracks), thickness_m)


def after(first_m, gap_s, then_m, *, first_cracks=70, **options):
    assessor = new_assessor(**options)
    play(assessor, an_hour_of(first_m, 0, first_cracks))
    return play(assessor, an_hour_of(then_m, gap_s))


@pytest.mark.parametrize(("first_m", "level"), [(0.04, Level.UNSAFE), (0.15, Level.MARGINAL)])
def test_a_reading_far_above_possible_growth_is_flagged_and_is_never_good_news(first_m, level):
    states = [state for state in after(first_m, 27 * HOUR, 0.35) if state.time_s > 27 * HOUR]
    assert level_changes(states) == [level]
    assert all(BEYOND_GROWTH in state.reason for state in states)


@pytest.mark.parametrize(("air_temp_c", "is_flagged"), [(-1.0, True), (-25.0, False), (None, False)])
def test_what_is_possible_depends_on_the_frost(air_temp_c, is_flagged):
    last = after(0.05, 3 * DAY, 0.22, air_temp_c=air_temp_c)[-1]
    assert (BEYOND_GROWTH in last.reason) is is_flagged
    assert (last.level is Level.ADEQUATE) is not is_flagged


def test_ice_that_cannot_have_reached_the_need_is_not_adequate_even_unflagged():
    last = after(0.07, 26 * HOUR, 0.122, air_temp_c=-0.5)[-1]
    assert last.thickness_low_m > last.required_m
    assert BEYOND_GROWTH not in last.reason
    assert last.level is Level.MARGINAL


def test_a_fall_is_remembered_after_its_evidence_has_expired():
    runs = an_hour_of(0.30, 0), an_hour_of(0.04, 2 * HOUR), an_hour_of(0.30, 30 * HOUR)
    assert play(new_assessor(), *runs)[-1].level is Level.UNSAFE


def test_a_few_thin_cracks_do_not_put_confirmed_ice_in_doubt_for_days():
    runs = an_hour_of(0.30, 0), an_hour_of(0.04, 2 * HOUR, cracks=15), an_hour_of(0.30, 30 * HOUR)
    assert level_changes(play(new_assessor(), *runs))[-3:] == [Level.UNKNOWN, Level.MARGINAL, Level.ADEQUATE]


def test_thin_cracks_that_may_be_chance_set_no_limit():
    runs = an_hour_of(0.30, 0, cracks=20), an_hour_of(0.04, 2 * HOUR, cracks=5), an_hour_of(0.30, 30 * HOUR)
    levels = level_changes(play(new_assessor(), *runs))
    assert (levels[1], levels[-1]) == (Level.UNSAFE, Level.ADEQUATE)


@pytest.mark.parametrize(("first_cracks", "memory_s"), [(15, 2 * DAY), (70, 7 * DAY)])
def test_an_earlier_reading_is_forgotten_in_time(first_cracks, memory_s):
    assert BEYOND_GROWTH in after(0.04, memory_s - 3 * HOUR, 0.5, first_cracks=first_cracks)[-1].reason
    assert after(0.04, memory_s + 3 * HOUR, 0.5, first_cracks=first_cracks)[-1].level is Level.ADEQUATE


def test_a_calibration_is_not_taken_for_growth():
    assessor = new_assessor()
    play(assessor, an_hour_of(0.2, 0))
    soft = Site(ice=replace(LAKE_ICE, youngs_modulus_pa=3.5e9), modulus_range_pa=(3e9, 8e9))
    [state] = assessor.set_site(soft, HOUR)
    assert state.thickness_m > 0.27
    assert state.level is Level.ADEQUATE


def test_frost_alone_raises_nothing():
    assessor = new_assessor(air_temp_c=-30.0)
    last = play(assessor, an_hour_of(0.08, 0))[-1]
    later = [last, *assessor.advance(5 * DAY)]
    assert level_changes(later) == [Level.UNSAFE, Level.UNKNOWN]
