import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.live.pace import MAX_LATE_S, Pace
from icemon.audio.live.source import BLOCK_S


def spoken(duration_s):
    """When each block ended."""
    return 1000 + BLOCK_S * np.arange(round(duration_s / BLOCK_S))


def passed(arrivals_s, pace=None):
    pace = pace or Pace()
    return np.array([pace.is_now(BLOCK_S, arrived_s) for arrived_s in arrivals_s])


@given(st.integers(0, 1000), st.floats(-5e-4, 5e-4))
def test_jitter_and_a_poor_clock_cost_only_the_first_second_or_two(seed, drift):
    spoken_s = spoken(600)
    jitter_s = np.random.default_rng(seed).uniform(0, 0.4, len(spoken_s))
    assert passed(np.maximum.accumulate(spoken_s * (1 + drift) + jitter_s))[10:].all()


def test_sound_that_comes_a_second_at_a_time_is_unbroken():
    assert passed(np.ceil(spoken(600)))[15:].all()


@given(st.floats(MAX_LATE_S + 1.5 * BLOCK_S, 60), st.floats(3, 1000))
def test_nothing_spoken_in_a_stall_passes_when_it_arrives_at_last(stall_s, speed):
    spoken_s = spoken(200)
    arrivals_s = np.maximum(
        spoken_s, np.where(spoken_s > 1010, 1010 + stall_s + (spoken_s - 1010) / speed, 0)
    )
    is_now = passed(arrivals_s)
    assert (arrivals_s - spoken_s)[is_now].max() < BLOCK_S
    assert is_now[-1]


@given(st.floats(1, 100), st.floats(3, 1000))
def test_the_burst_that_a_server_begins_with_does_not_pass(backlog_s, speed):
    spoken_s = spoken(200)
    arrivals_s = np.maximum(spoken_s, 1000 + backlog_s + (spoken_s - 1000) / speed)
    is_now = passed(arrivals_s)
    assert (arrivals_s - spoken_s)[is_now].max() < BLOCK_S
    assert is_now[-1]


@pytest.mark.parametrize("delay", [lambda time_s: 3.0 * (time_s > 10), lambda time_s: 0.01 * time_s])
def test_a_stream_that_stays_behind_or_creeps_behind_is_given_up(delay):
    spoken_s, pace = spoken(600), Pace()
    delays_s = delay(spoken_s - 1000)
    assert delays_s[passed(spoken_s + delays_s, pace)].max() < 1.2 * MAX_LATE_S
    assert pace.has_fallen_behind


@pytest.mark.parametrize("speed", [1.1, 1.3, 2])
def test_a_file_that_comes_only_a_little_too_fast_soon_stops_passing(speed):
    assert not passed(spoken(300) / speed)[150:].any()
