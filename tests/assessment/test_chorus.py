"""A chorus gives a thickness and bad news, and good news only beside a second witness."""

from dataclasses import replace

import pytest

from icemon.records import Level, Tick
from tests.support.event_streams import (
    DAY,
    HOUR,
    MINUTE,
    Streams,
    monitor_on_good_ice,
    new_monitor,
    play,
    tone_hz,
)


@pytest.mark.parametrize(("thickness_m", "level"), [(0.2, Level.MARGINAL), (0.06, Level.UNSAFE)])
def test_one_chorus_gives_a_thickness_whose_bound_allows_for_its_spread(thickness_m, level):
    monitor = new_monitor()
    state = play(monitor, Streams(1).chorus(20, 21, thickness_m))[-1]
    assert state.level is level
    assert state.thickness_m == pytest.approx(thickness_m, rel=0.08)
    assert state.thickness_low_m < 0.86 * state.thickness_m
    assert monitor.progress().provisional_thickness_m is None


def after_an_hour_of_sound(tones):
    return [replace(each, detection=replace(each.detection, offset_s=HOUR)) for each in tones]


def test_after_long_listening_a_chorus_must_repeat_to_give_a_thickness_out_of_nothing():
    monitor, tones = new_monitor(), after_an_hour_of_sound(Streams(1).chorus(HOUR, HOUR + 30, 0.2))
    play(monitor, tones[:2])
    assert monitor.state.thickness_m is None
    assert monitor.progress().provisional_thickness_m == pytest.approx(0.2, rel=0.08)
    assert play(monitor, tones[2:])[-1].thickness_m == pytest.approx(0.2, rel=0.08)


def test_one_chorus_that_is_thinner_than_the_known_ice_is_bad_news_at_once():
    monitor = monitor_on_good_ice(streams := Streams(1))
    thin = after_an_hour_of_sound(streams.chorus(HOUR, HOUR + 1, 0.04))
    assert play(monitor, thin)[-1].level is Level.UNSAFE


def test_a_chorus_alone_is_never_adequate_and_is_no_false_event():
    monitor = new_monitor()
    assert {state.level for state in play(monitor, Streams(1).chorus(0, 4 * HOUR, 0.3))} == {Level.MARGINAL}
    assert monitor.progress().false_events_per_hour == 0


def test_a_chorus_with_a_few_clean_cracks_is_adequate_within_half_an_hour():
    for streams in map(Streams, range(10)):
        cracks = streams.lake(streams.times(45, HOUR / 2), 0.2)
        assert play(new_monitor(), streams.chorus(0, HOUR / 2, 0.2), cracks)[-1].level is Level.ADEQUATE


def test_a_gale_with_five_false_cracks_is_never_adequate():
    for streams in map(Streams, range(10)):
        cracks = streams.lake(streams.rng.uniform(0, HOUR / 2, 5), 0.2)
        states = play(new_monitor(), streams.chorus(0, HOUR / 2, 0.2), cracks)
        assert Level.ADEQUATE not in {state.level for state in states}


def test_a_brief_thin_chorus_is_bad_news_until_sustained_cracks_disprove_it():
    monitor = monitor_on_good_ice(streams := Streams(1), air_temp_c=-0.1)
    assert play(monitor, streams.chorus(HOUR, HOUR + 20, 0.04))[-1].level is Level.UNSAFE
    assert play(monitor, streams.lake(streams.times(60, 6 * HOUR, 5 * HOUR), 0.2))[-1].level is Level.ADEQUATE


@pytest.mark.parametrize(("thickness_m", "level"), [(0.2, Level.ADEQUATE), (0.06, Level.UNSAFE)])
def test_a_thick_chorus_undoes_nothing(thickness_m, level):
    monitor, streams = new_monitor(air_temp_c=-0.1, max_evidence_age_s=7 * DAY), Streams(1)
    play(
        monitor,
        streams.lake(streams.times(60, HOUR), thickness_m),
        streams.chorus(2 * DAY, 2 * DAY + 20, 0.5),
    )
    assert monitor.state.level is level
    assert monitor.state.thickness_m == pytest.approx(thickness_m, rel=0.05)


def test_a_rejected_chorus_gives_a_provisional_reading_for_some_hours():
    monitor = new_monitor()
    assert not play(monitor, Streams(1).chorus(20, 21, 0.11, reason="unproven"))
    assert monitor.progress().provisional_thickness_m == pytest.approx(0.11, rel=0.08)
    monitor.apply(Tick(4 * HOUR))
    assert monitor.progress().provisional_thickness_m is None


def test_a_few_agreeing_cracks_give_a_provisional_reading_and_copies_do_not():
    streams, times_s = Streams(1), [5.0 * each for each in range(11)]
    stones, loop = new_monitor(), new_monitor()
    play(stones, streams.source(times_s, tone_hz(0.137), pitch_sd=0.015, duration_sd=0.08, snr_sd_db=1.5))
    play(loop, streams.source(times_s, tone_hz(0.137), pitch_sd=0, duration_sd=0, snr_sd_db=0))
    assert stones.state.level is Level.UNKNOWN
    assert stones.progress().provisional_thickness_m == pytest.approx(0.137, rel=0.02)
    assert loop.progress().provisional_thickness_m is None


def test_three_unrelated_sounds_give_no_provisional_reading():
    monitor, streams = new_monitor(), Streams(1)
    play(monitor, streams.lake([0, 70 * MINUTE, 140 * MINUTE], 0.2))
    assert monitor.progress().provisional_thickness_m is None
