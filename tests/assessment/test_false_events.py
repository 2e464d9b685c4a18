from dataclasses import replace

import numpy as np
import pytest

from icemon.records import Level, Tone
from tests.support.event_streams import DAY, HOUR, MINUTE, Streams, new_monitor, play, tone_hz

MONTH = 30 * DAY
THICK_HZ = tone_hz(0.30)


def levels(*sources):
    return {state.level for state in play(new_monitor(), *sources)}


def test_a_month_of_false_events_gives_no_thickness():
    assert levels(Streams(0).false_events(MONTH)) == set()


def test_a_month_of_false_events_never_makes_thick_ice_unsafe():
    streams = Streams(1)
    assert Level.UNSAFE not in levels(
        streams.lake(streams.times(20, MONTH), 0.3), streams.false_events(MONTH)
    )


@pytest.mark.parametrize("kind", ["animal", "lake"])
def test_a_month_with_half_of_them_from_one_source_is_never_adequate(kind):
    streams = Streams(1)
    times_s = streams.times(5, MONTH)
    # The lake stands for the worst there can be: a source that varies exactly as ice does.
    source = streams.lake(times_s, 0.30) if kind == "lake" else streams.animal(times_s, THICK_HZ)
    assert Level.ADEQUATE not in levels(source, streams.strays(streams.times(5, MONTH)))


@pytest.mark.parametrize("kind", ["machine", "animal"])
def test_a_source_far_busier_than_expected_is_never_adequate(kind):
    streams = Streams(2)
    source = getattr(streams, kind)(streams.times(200, 4 * HOUR), THICK_HZ)
    assert Level.ADEQUATE not in levels(source, streams.false_events(4 * HOUR))


def test_a_steady_beat_is_never_adequate():
    assert Level.ADEQUATE not in levels(Streams(3).lake(range(0, 3600, 10), 0.30))


def test_a_pipe_that_varies_in_all_but_its_pitch_is_never_adequate():
    streams = Streams(1)
    pipe = streams.source(streams.times(120, HOUR), THICK_HZ, pitch_sd=0.001, duration_sd=0.5, snr_sd_db=6)
    assert Level.ADEQUATE not in levels(pipe)


def test_one_busy_minute_is_never_adequate():
    streams = Streams(1)
    assert Level.ADEQUATE not in levels(streams.lake(streams.times(3000, MINUTE), 0.3))


def test_a_few_sounds_played_in_a_loop_give_no_thickness():
    streams = Streams(4)
    sounds = [tone.detection for tone in streams.lake(range(3), 0.30)]
    assert (
        levels([Tone(time_s, sounds[i % 3]) for i, time_s in enumerate(streams.times(900, HOUR / 4))])
        == set()
    )


@pytest.mark.parametrize(("calls", "most_in_a_hundred"), [(5, 0), (6, 8), (8, 8), (10, 8)])
def test_one_animals_outburst_seldom_gives_a_thickness(calls, most_in_a_hundred):
    outcomes = [
        levels(streams.animal(streams.rng.uniform(0, MINUTE, calls), THICK_HZ))
        for streams in map(Streams, range(100))
    ]
    assert sum(map(bool, outcomes)) <= most_in_a_hundred
    assert not any(Level.ADEQUATE in outcome for outcome in outcomes)


@pytest.mark.parametrize(("thin_per_hour", "thick_per_hour"), [(1, 10), (10, 10), (30, 60)])
def test_thick_readings_among_thin_ones_are_never_adequate(thin_per_hour, thick_per_hour):
    streams = Streams(5)
    thin = streams.lake(streams.times(thin_per_hour, DAY), 0.06)
    states = play(new_monitor(), thin, streams.lake(streams.times(thick_per_hour, DAY), 0.30))
    assert Level.ADEQUATE not in {state.level for state in states}
    assert states[-1].level is Level.UNSAFE
    assert states[-1].thickness_m == pytest.approx(0.06, rel=0.05)


@pytest.mark.parametrize("per_hour", [0, 2, 10])
def test_the_sites_false_rate_is_estimated_beside_real_ice(per_hour):
    streams, monitor = Streams(6), new_monitor()
    play(monitor, streams.lake(streams.times(30, DAY), 0.2), streams.false_events(DAY, per_hour))
    assert monitor.progress().false_events_per_hour == pytest.approx(per_hour, rel=0.35, abs=0.5)


def test_a_noisy_site_needs_a_busier_lake_than_a_quiet_one():
    def last_level(false_per_hour):
        streams = Streams(7)
        lake = streams.lake(streams.times(14, DAY, DAY / 2), 0.2)
        return play(new_monitor(), lake, streams.false_events(DAY, false_per_hour))[-1].level

    assert (last_level(0), last_level(15)) == (Level.ADEQUATE, Level.MARGINAL)


@pytest.mark.parametrize(
    ("chance_per_hour", "found"), [(0, Level.ADEQUATE), (200, Level.MARGINAL), (900, None)]
)
def test_cracks_must_beat_the_detectors_own_chance_rate(chance_per_hour, found):
    streams = Streams(8)
    lake = streams.lake(np.arange(0, 300, 8) + streams.rng.uniform(0, 6, 38), 0.2)
    doubted = [Tone(x.time_s, replace(x.detection, chance_per_hour=chance_per_hour)) for x in lake]
    assert max(levels(doubted), key=lambda level: level.rank, default=None) is found
