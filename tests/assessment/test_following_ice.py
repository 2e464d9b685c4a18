import numpy as np
import pytest

from icemon.assessment import reasons
from icemon.records import Level
from tests.support.event_streams import (
    DAY,
    HOUR,
    MINUTE,
    Streams,
    assessor_on_good_ice,
    level_changes,
    new_assessor,
    play,
)


@pytest.mark.parametrize(("cracks", "fewest_in_a_hundred"), [(6, 90), (8, 98), (10, 99)])
def test_a_handful_of_cracks_gives_a_close_thickness_but_no_good_news(cracks, fewest_in_a_hundred):
    found = [
        state
        for streams in map(Streams, range(100))
        for state in play(new_assessor(), streams.lake(streams.rng.uniform(0, 48, cracks), 0.20))[-1:]
    ]
    assert len(found) >= fewest_in_a_hundred
    assert [state.thickness_m for state in found] == pytest.approx([0.20] * len(found), rel=0.06)
    assert max(state.thickness_low_m for state in found) < 0.20
    assert np.median([state.thickness_low_m for state in found]) > 0.16
    assert {state.level for state in found} == {Level.MARGINAL}


@pytest.mark.parametrize("seed", range(10))
def test_widely_scattered_tones_still_give_a_thickness(seed):
    streams = Streams(seed)
    states = play(new_assessor(), streams.lake(streams.rng.uniform(0, 66, 14), 0.11, scatter=0.08))
    assert states[-1].thickness_m == pytest.approx(0.11, rel=0.12)


@pytest.mark.parametrize("seed", range(5))
def test_a_quiet_lake_gets_a_thickness_within_hours_and_keeps_it(seed):
    streams = Streams(seed)
    states = play(new_assessor(), streams.lake(streams.times(3, 3 * DAY), 0.20))
    assert states[0].time_s < 8 * HOUR
    assert level_changes(states) == [Level.MARGINAL]


@pytest.mark.parametrize("interval_s", [5, 10 * MINUTE, HOUR])
@pytest.mark.parametrize("seed", range(5))
def test_a_fall_from_20_to_6_cm_is_unsafe_within_five_events(seed, interval_s):
    streams = Streams(seed)
    assessor = assessor_on_good_ice(streams)
    play(assessor, streams.lake(HOUR + np.cumsum(streams.rng.exponential(interval_s, 5)), 0.06))
    assert assessor.state.level is Level.UNSAFE
    assert assessor.state.thickness_m == pytest.approx(0.06, rel=0.06)


def test_three_thin_cracks_withdraw_good_news_and_one_does_not():
    streams = Streams(0)
    assessor = assessor_on_good_ice(streams)
    first, *others = streams.lake([HOUR + 10, HOUR + 30, HOUR + 90], 0.06)
    play(assessor, [first])
    assert assessor.state.level is Level.ADEQUATE
    play(assessor, others)
    assert assessor.state.level is Level.MARGINAL


def test_seven_thin_cracks_withdraw_good_news_even_if_none_agree():
    streams = Streams(0)
    assessor = assessor_on_good_ice(streams)
    for index, thickness_m in enumerate([0.09, 0.02, 0.06, 0.03, 0.10, 0.045, 0.025]):
        assert assessor.state.level is Level.ADEQUATE
        play(assessor, streams.lake([HOUR + 100 * index], thickness_m))
    assert assessor.state.level is Level.MARGINAL


@pytest.mark.parametrize("thinner_m", [0.105, 0.10, 0.09])
@pytest.mark.parametrize("seed", range(5))
def test_a_small_fall_withdraws_good_news_within_ten_events(seed, thinner_m):
    streams = Streams(seed)
    assessor = assessor_on_good_ice(streams, 0.126)
    play(assessor, streams.lake(HOUR + np.cumsum(streams.rng.exponential(MINUTE, 10)), thinner_m))
    assert assessor.state.level is not Level.ADEQUATE


def test_good_news_does_not_come_straight_back_after_a_fall():
    streams = Streams(0)
    assessor = assessor_on_good_ice(streams)
    play(assessor, streams.lake(HOUR + streams.rng.uniform(0, MINUTE, 5), 0.06))
    states = play(assessor, streams.lake(streams.times(600, 1.4 * HOUR, HOUR + MINUTE), 0.20))
    assert level_changes(states) == [Level.UNSAFE]


def test_the_thinner_of_two_populations_decides():
    streams = Streams(0)
    thick, thin = (streams.lake(streams.times(rate, 3 * HOUR), m) for rate, m in [(200, 0.25), (20, 0.07)])
    last = play(new_assessor(), thick, thin)[-1]
    assert last.level is Level.UNSAFE
    assert "Thicker ice was heard too" in last.reason


def test_growth_from_3_to_30_cm_is_followed_among_false_events():
    streams, end_s, air = Streams(0), 8 * DAY, {"air_temp_c": -15.0}  # the frost that such growth takes

    def truth_m(time_s):  # Stefan's law
        return np.sqrt(np.interp(time_s, [0, end_s], [0.03**2, 0.30**2]))

    cracks = [streams.lake([time_s], truth_m(time_s), **air)[0] for time_s in streams.times(25, end_s)]
    states = play(new_assessor(**air), cracks, streams.strays(streams.times(3, end_s)))
    ratios = [state.thickness_m / truth_m(state.time_s) for state in states if state.time_s > DAY]
    assert min(ratios) > 0.9
    assert max(ratios) < 1.05
    assert level_changes(states) == [Level.UNSAFE, Level.MARGINAL, Level.ADEQUATE]


@pytest.mark.parametrize("thickness_m", [0.10, 0.115, 0.118, 0.121])
def test_a_value_near_a_threshold_does_not_flap(thickness_m):
    streams = Streams(0)
    states = play(new_assessor(), streams.lake(streams.times(60, DAY), thickness_m))
    assert len(level_changes(states)) <= 4


@pytest.mark.parametrize("max_age_s", [2 * HOUR, DAY])
def test_silence_ends_in_unknown(max_age_s):
    assessor = assessor_on_good_ice(Streams(0), max_evidence_age_s=max_age_s)
    last = assessor.advance(MINUTE + 7 * DAY)[-1]
    assert (last.level, last.thickness_m, last.reason) == (Level.UNKNOWN, None, reasons.TOO_OLD)
    assert max_age_s < last.time_s <= max_age_s + HOUR


def test_false_events_do_not_keep_old_evidence_alive():
    streams = Streams(0)
    assessor = assessor_on_good_ice(streams)
    play(assessor, streams.strays(streams.times(10, DAY + 6 * HOUR, HOUR)))
    assert assessor.state.level is Level.UNKNOWN
