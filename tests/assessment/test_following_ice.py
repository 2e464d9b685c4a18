from copy import deepcopy

import numpy as np
import pytest

from icemon.assessment import levels
from icemon.records import Level, Tick
from tests.support.event_streams import (
    DAY,
    HOUR,
    MINUTE,
    Streams,
    level_changes,
    monitor_on_good_ice,
    new_monitor,
    play,
    tone_hz,
)


@pytest.mark.parametrize(("cracks", "fewest_in_a_hundred"), [(6, 85), (8, 93), (10, 99)])
def test_a_handful_of_cracks_gives_a_close_thickness_but_no_good_news(cracks, fewest_in_a_hundred):
    found = [
        state
        for streams in map(Streams, range(100))
        for state in play(new_monitor(), streams.lake(streams.rng.uniform(0, 48, cracks), 0.20))[-1:]
    ]
    assert len(found) >= fewest_in_a_hundred
    assert [state.thickness_m for state in found] == pytest.approx([0.20] * len(found), rel=0.06)
    assert max(state.thickness_low_m for state in found) < 0.20
    assert np.median([state.thickness_low_m for state in found]) > 0.16
    assert {state.level for state in found} == {Level.MARGINAL}


@pytest.mark.parametrize("seed", range(10))
def test_widely_scattered_tones_still_give_a_thickness(seed):
    streams = Streams(seed)
    states = play(new_monitor(), streams.lake(streams.rng.uniform(0, 66, 14), 0.11, scatter=0.08))
    assert states[-1].thickness_m == pytest.approx(0.11, rel=0.12)


@pytest.mark.parametrize("seed", range(5))
def test_a_quiet_lake_gets_a_thickness_within_hours_and_keeps_it(seed):
    streams = Streams(seed)
    states = play(new_monitor(), streams.lake(streams.times(3, 3 * DAY), 0.20))
    assert states[0].time_s < 10 * HOUR
    assert level_changes(states) == [Level.MARGINAL]


@pytest.mark.parametrize("interval_s", [5, 90, 5 * MINUTE])
def test_a_fall_from_20_to_6_cm_is_unsafe_within_a_few_events(interval_s):
    on_good_ice, quick = monitor_on_good_ice(Streams(0)), 0
    for streams in map(Streams, range(100)):
        monitor = deepcopy(on_good_ice)
        thin = streams.lake(HOUR + np.cumsum(streams.rng.exponential(interval_s, 10)), 0.06)
        monitor.recall(thin[:6])
        quick += monitor.state.level is Level.UNSAFE
        monitor.recall(thin[6:])
        assert (monitor.state.level, monitor.state.thickness_m) == (
            Level.UNSAFE,
            pytest.approx(0.06, rel=0.06),
        )
    assert quick >= 95


def test_three_thin_cracks_withdraw_good_news_and_one_does_not():
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    first, *others = streams.lake([HOUR + 10, HOUR + 30, HOUR + 90], 0.06)
    play(monitor, [first])
    assert monitor.state.level is Level.ADEQUATE
    play(monitor, others)
    assert monitor.state.level is Level.MARGINAL


def test_seven_thin_cracks_withdraw_good_news_even_if_none_agree():
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    for index, thickness_m in enumerate([0.09, 0.02, 0.06, 0.03, 0.10, 0.045, 0.025]):
        assert index > 2 or monitor.state.level is Level.ADEQUATE
        play(monitor, streams.lake([HOUR + 60 * index], thickness_m))
    assert monitor.state.level is Level.MARGINAL


@pytest.mark.parametrize("thinner_m", [0.105, 0.10, 0.09])
@pytest.mark.parametrize("seed", range(5))
def test_a_small_fall_withdraws_good_news_within_ten_events(seed, thinner_m):
    streams = Streams(seed)
    monitor = monitor_on_good_ice(streams, 0.126)
    play(monitor, streams.lake(HOUR + np.cumsum(streams.rng.exponential(MINUTE, 10)), thinner_m))
    assert monitor.state.level is not Level.ADEQUATE


def test_good_news_does_not_come_straight_back_after_a_fall():
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    thin = streams.lake(HOUR + streams.rng.uniform(0, MINUTE, 6), 0.06)
    states = play(monitor, thin, streams.lake(streams.times(600, 1.4 * HOUR, HOUR + MINUTE), 0.20))
    assert level_changes(states) == [Level.UNSAFE]


def test_the_thinner_of_two_populations_decides():
    streams = Streams(0)
    thick, thin = (streams.lake(streams.times(rate, 3 * HOUR), m) for rate, m in [(200, 0.25), (20, 0.07)])
    last = play(new_monitor(), thick, thin)[-1]
    assert last.level is Level.UNSAFE
    assert "Thicker ice was heard too" in last.reason


def test_growth_from_3_to_30_cm_is_followed_among_false_events():
    streams, end_s, air = Streams(0), 8 * DAY, {"air_temp_c": -15.0}  # the frost that such growth takes

    def truth_m(time_s):  # Stefan's law
        return np.sqrt(np.interp(time_s, [0, end_s], [0.03**2, 0.30**2]))

    cracks = [streams.lake([time_s], truth_m(time_s), **air)[0] for time_s in streams.times(25, end_s)]
    states = play(new_monitor(**air), cracks, streams.strays(streams.times(3, end_s)))
    ratios = [state.thickness_m / truth_m(state.time_s) for state in states if state.time_s > DAY]
    assert min(ratios) > 0.9
    assert max(ratios) < 1.05
    assert level_changes(states) == [Level.UNSAFE, Level.MARGINAL, Level.ADEQUATE]


@pytest.mark.parametrize("thickness_m", [0.10, 0.115, 0.118, 0.121])
def test_a_value_near_a_threshold_does_not_flap(thickness_m):
    streams = Streams(0)
    states = play(new_monitor(), streams.lake(streams.times(60, DAY), thickness_m))
    assert len(level_changes(states)) <= 4


@pytest.mark.parametrize("max_age_s", [2 * HOUR, DAY])
def test_silence_ends_in_unknown(max_age_s):
    monitor = monitor_on_good_ice(Streams(0), max_evidence_age_s=max_age_s)
    last = next(x for x in play(monitor, [Tick(7 * DAY)]) if x.thickness_m is None)
    assert (last.level, last.thickness_m, last.reason) == (Level.UNKNOWN, None, levels.TOO_OLD)
    assert max_age_s < last.time_s <= max_age_s + HOUR


def test_false_events_do_not_keep_old_evidence_alive():
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    play(monitor, streams.strays(streams.times(10, DAY + 6 * HOUR, HOUR)))
    assert monitor.state.level is Level.UNKNOWN


def test_a_few_thin_events_mean_nothing_if_they_took_hours_to_come():
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    assert play(monitor, streams.lake(np.arange(2, 9, 1.5) * HOUR, 0.06)) == []


@pytest.mark.parametrize("strays", [1, 4])
def test_a_stray_or_a_burst_at_the_same_tone_does_not_freshen_old_evidence(strays):
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    play(monitor, streams.animal(20 * HOUR + np.arange(strays) * 10, tone_hz(0.20)))
    assert monitor.state.evidence_time_s < HOUR
    assert play(monitor, [Tick(DAY + HOUR)])[-1].level is Level.UNKNOWN


@pytest.mark.parametrize("frequency_hz", [2400, 15_000])
def test_tones_too_high_to_measure_are_thin_ice(frequency_hz):
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    times_s = HOUR + streams.rng.uniform(0, 300, 7)
    play(monitor, streams.source(times_s, frequency_hz, pitch_sd=0.03, duration_sd=0.5, snr_sd_db=5))
    assert monitor.state.level is Level.UNSAFE


def test_a_hint_of_thin_ice_gives_way_to_a_later_run_without_it():
    streams = Streams(0)
    monitor = monitor_on_good_ice(streams)
    states = play(monitor, streams.lake([HOUR + 10, HOUR + 30, HOUR + 90], 0.06))
    states += play(monitor, streams.lake(streams.times(60, 5 * HOUR, 1.1 * HOUR), 0.20))
    assert level_changes(states) == [Level.MARGINAL, Level.ADEQUATE]
    assert next(state.time_s for state in states if state.level is Level.ADEQUATE) > 4 * HOUR


@pytest.mark.parametrize(
    ("thickness_m", "air_temp_c", "reason"),
    [(0.60, -15.0, levels.TOO_THICK), (0.30, -15.0, levels.TOO_OLD), (0.60, -0.5, levels.TOO_OLD)],
)
def test_ice_that_has_outgrown_the_detector_is_said_to_be_too_thick(thickness_m, air_temp_c, reason):
    monitor = monitor_on_good_ice(Streams(0), thickness_m, air_temp_c=air_temp_c)
    last = play(monitor, [Tick(20 * DAY)])[-1]
    assert (last.level, last.reason) == (Level.UNKNOWN, reason)
