import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.live.liveness import STEP_16_BIT, LiveSound
from icemon.audio.live.source import Block, Fault

RATE_HZ = 16_000
SEEDS = st.integers(0, 10_000)


def noise(seed, duration_s=11):
    return np.random.default_rng(seed).normal(0, 1, round(duration_s * RATE_HZ))


def one_step(seed, duration_s=11):
    return np.random.default_rng(seed).integers(-1, 2, round(duration_s * RATE_HZ)) * STEP_16_BIT


def in_bits(samples, bits):
    return np.round(samples * 2 ** (bits - 1)) / 2 ** (bits - 1)


def hear(*parts, rate_hz=RATE_HZ):
    sound, frames = LiveSound("it", channel=None, advice="look"), np.concatenate(parts).astype(np.float32)
    blocks = np.array_split(frames.reshape(len(frames), -1), round(5 * len(frames) / rate_hz))
    return [sound.hear(block, rate_hz, follows_gap=False) for block in blocks]


def assert_never_heard(heard):
    assert not any(isinstance(each, Block) for each in heard)
    assert isinstance(heard[-1], Fault)


def assert_always_heard(heard):
    assert [each.follows_gap for each in heard] == [True] + [False] * (len(heard) - 1)


@pytest.mark.parametrize("value", [0, 0.03, np.nan])
def test_a_constant_is_not_heard(value):
    assert_never_heard(hear(np.full(11 * RATE_HZ, value)))


@given(SEEDS, st.sampled_from([1 / 256, 1, 16]), st.sampled_from([0, -0.25]))
def test_one_step_of_noise_is_not_heard_whatever_the_step_and_the_offset(seed, gain, offset):
    assert_never_heard(hear(gain * one_step(seed) + offset))


@pytest.mark.parametrize("rate_hz", [8000, 14_700, 48_000])
def test_nor_is_it_heard_once_it_is_resampled(rate_hz):
    assert_never_heard(hear(soxr.resample(one_step(0), RATE_HZ, rate_hz), rate_hz=rate_hz))


@given(SEEDS, st.sampled_from([(16, -86), (18, -91), (24, -110)]), st.sampled_from([0, -0.05]))
def test_the_hiss_of_a_working_microphone_is_heard(seed, converter, offset):
    bits, level_dbfs = converter
    assert_always_heard(hear(in_bits(noise(seed) * 10 ** (level_dbfs / 20) + offset, bits)))


def test_real_sound_is_heard_even_below_a_16_bit_step_and_resampled(corpus):
    for path in [corpus / "lake/yellowstone.wav", *(corpus / "not-ice").glob("park_*")]:
        samples, rate_hz = soundfile.read(path, always_2d=True)
        samples = soxr.resample(samples[: 30 * rate_hz, 0], rate_hz, RATE_HZ)
        assert not any(isinstance(each, Fault) for each in hear(samples / samples.std() * STEP_16_BIT)), path


def test_pops_do_not_revive_a_dead_microphone_but_a_second_of_sound_does():
    pop, dead = 0.1 * noise(0, 0.2), one_step(0, 5)
    heard = hear(0.01 * noise(0, 1), one_step(0), pop, dead, pop, dead, 0.01 * noise(1, 1.4))
    assert all(isinstance(each, Fault) for each in heard[60:-3])
    assert not isinstance(heard[-1], Fault)


def test_a_faint_working_channel_is_taken_before_a_dead_one():
    heard = hear(np.column_stack([one_step(0), in_bits(3 * STEP_16_BIT * noise(1), 16)]))
    assert_always_heard(heard)
    assert heard[-1].samples.std() == pytest.approx(3 * STEP_16_BIT, rel=0.1)
