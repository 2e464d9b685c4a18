from copy import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.audio.live.source import BLOCK_S, Arrival
from icemon.audio.live.timing import MAX_LATE_S, Pace, RateCheck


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


def measured(stated_hz, true_hz, *, duration_s=60, chunk_s=0.001, late_s=lambda times_s: 0, **arrival):
    """Return the time and the state of the check after each block, of an input that sends `chunk_s` at once.

    `true_hz` may be a function of the time.
    """
    frames, check, ends_s = np.zeros((round(BLOCK_S * stated_hz), 1)), RateCheck(), [0.0]
    while ends_s[-1] < duration_s:
        ends_s.append(ends_s[-1] + len(frames) / (true_hz(ends_s[-1]) if callable(true_hz) else true_hz))
    sent_s = np.ceil(np.array(ends_s[1:]) / chunk_s) * chunk_s
    states = []
    for arrived_s in np.maximum.accumulate(sent_s + late_s(sent_s)):
        check.count(Arrival(frames, stated_hz, arrived_s, **arrival))
        states.append((arrived_s, copy(check)))
    return states


def load(seed, mean_s=0.05):
    """A busy machine: most blocks come a little late, and now and then nothing comes for seconds."""

    def late_s(times_s):
        random = np.random.default_rng(seed)
        stalls_s = random.uniform(0, 3, len(times_s)) * (random.random(len(times_s)) < 0.02)
        return random.exponential(mean_s, len(times_s)) + stalls_s

    return late_s


SEEDS, CHUNKS_S = st.integers(0, 10_000), st.sampled_from([0.001, 0.02, 0.128, 0.25, 0.5, 1.0])


@settings(max_examples=10)
@given(SEEDS, CHUNKS_S, st.floats(-0.005, 0.005))
def test_load_and_drift_never_trip_the_rate_check(seed, chunk_s, drift):
    states = measured(16_000, 16_000 * (1 + drift), duration_s=200, chunk_s=chunk_s, late_s=load(seed))
    assert {(check.in_use_hz, check.unusable_hz) for _, check in states} == {(16_000, None)}
    assert all(check.is_verified for time_s, check in states if time_s > 100)


def test_a_steady_input_is_verified_in_seconds_and_heard_meanwhile():
    states = measured(48_000, 48_000)
    assert all(check.is_verified == (time_s > 6.3) for time_s, check in states if not 6 < time_s < 7)
    assert not any(check.seems_wrong for _, check in states)


@settings(max_examples=10)
@given(
    SEEDS,
    CHUNKS_S,
    st.sampled_from([(32_000, 48_000), (44_100, 48_000), (48_000, 44_100), (16_000, 8000), (8000, 16_000)]),
)
def test_another_standard_rate_is_used_and_the_stated_one_never_verified(seed, chunk_s, rates_hz):
    states = measured(*rates_hz, duration_s=200, chunk_s=chunk_s, late_s=load(seed, 0.01))
    assert {check.in_use_hz for _, check in states if check.is_verified} == {rates_hz[1]}
    assert states[-1][1].is_verified


@pytest.mark.parametrize("true_hz", [13_000, 15_000, 16_800, 19_000, 40_000])
def test_any_other_rate_is_unusable_and_named(true_hz):
    states = measured(16_000, true_hz, late_s=load(0, 0.005))
    assert not any(check.is_verified for _, check in states)
    assert states[-1][1].unusable_hz == pytest.approx(true_hz, rel=0.01)


def test_a_rate_that_is_far_off_shows_within_two_seconds():
    assert all(check.seems_wrong for time_s, check in measured(32_000, 48_000) if 2 < time_s < 12)


def test_a_lower_rate_is_not_used_where_lost_packets_would_explain_it():
    check = measured(16_000, 8000, may_hide_loss=True)[-1][1]
    assert (check.is_verified, check.unusable_hz) == (False, pytest.approx(8000, abs=5))


def test_packets_that_are_known_to_be_lost_are_no_lower_rate():
    check = measured(48_000, 44_100, lost_frames=round(BLOCK_S * 48_000 * (48_000 / 44_100 - 1)))[-1][1]
    assert (check.is_verified, check.in_use_hz) == (True, 48_000)


@pytest.mark.parametrize(("later_hz", "result"), [(48_000, (48_000, True)), (40_000, (32_000, False))])
def test_a_rate_that_changes_later_refutes_what_was_heard(later_hz, result):
    check = measured(32_000, lambda time_s: 32_000 if time_s < 100 else later_hz, duration_s=135)[-1][1]
    assert (check.in_use_hz, check.is_verified, check.refutations) == (*result, 1)


def test_a_backlog_that_drains_unevenly_is_no_fault_and_no_rate():
    random = np.random.default_rng(0)
    states = measured(48_000, lambda time_s: random.uniform(60_000, 400_000) if time_s < 15 else 48_000)
    assert {(check.in_use_hz, check.unusable_hz) for _, check in states} == {(48_000, None)}
    assert all(check.is_verified == (time_s > 15) for time_s, check in states if not 15 < time_s < 23)


@pytest.mark.parametrize("may_be_resampled", [True, False])
def test_a_mix_up_of_standard_rates_is_known_through_a_resampler(may_be_resampled):
    check = measured(44_100, 44_100 * 48 / 32, duration_s=15, may_be_resampled=may_be_resampled)[-1][1]
    assert (check.is_verified, check.in_use_hz) == ((True, 66_150) if may_be_resampled else (False, 44_100))
