import io

import av
import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.ffmpeg import to_frames
from icemon.audio.live.checks import MICROPHONE, STREAM, LiveSound
from icemon.audio.live.quality import STEP_16_BIT
from icemon.audio.live.source import Arrival, Block, Fault
from tests.support.camera import encode

RATE_HZ = 16_000
SEEDS = st.integers(0, 10_000)


def noise(seed, duration_s=11):
    return np.random.default_rng(seed).normal(0, 1, round(duration_s * RATE_HZ))


def one_step(seed, duration_s=11):
    return np.random.default_rng(seed).integers(-1, 2, round(duration_s * RATE_HZ)) * STEP_16_BIT


def in_bits(samples, bits):
    return np.round(samples * 2 ** (bits - 1)) / 2 ** (bits - 1)


def hear(*parts, rate_hz=RATE_HZ, stated_hz=None, kind=MICROPHONE, lose_every=None):
    """Return what is heard of each fifth of a second, as it arrives on time."""
    sound, frames = LiveSound("it", kind, channel=None), np.concatenate(parts).astype(np.float32)
    blocks = np.array_split(frames.reshape(len(frames), -1), round(5 * len(frames) / rate_hz))
    heard = []
    for number, (block, end) in enumerate(
        zip(blocks, np.cumsum([len(each) for each in blocks]), strict=True)
    ):
        lost = 160 if lose_every and number % lose_every == 0 else 0
        heard.append(sound.hear(Arrival(block[lost:], stated_hz or rate_hz, end / rate_hz, lost)))
    return heard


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


def test_a_wrong_standard_rate_is_corrected_and_said():
    heard = hear(0.01 * noise(0, 15), stated_hz=8000)
    verified = [each for each in heard if each and not each.is_unverified]
    assert {(each.sample_rate_hz, each.note, each.problems) for each in verified} == {
        (RATE_HZ, "it states 8000 Hz but runs at 16000 Hz, which is used instead", ())
    }
    assert verified[0].follows_gap
    assert sum(each.duration_s for each in heard if each and each.is_unverified) < 1


def test_a_rate_that_is_no_standard_one_is_a_fault_that_names_both():
    assert (
        "states 8000 Hz but sends about 9500"
        in hear(0.01 * noise(0, 9), rate_hz=9500, stated_hz=8000)[-1].reason
    )


def through(codec, samples):
    if codec == "resampled":
        return soxr.resample(soxr.resample(samples, RATE_HZ, 44_100), 44_100, RATE_HZ)
    container = {"aac": "adts", "libmp3lame": "mp3", "libopus": "ogg", "pcm_alaw": "wav"}[codec]
    with av.open(io.BytesIO(encode(samples, container, codec))) as file:
        frames = list(file.decode(audio=0))
        decoded = np.concatenate([to_frames(frame)[:, 0] for frame in frames])
        return soxr.resample(decoded, frames[0].sample_rate, RATE_HZ)


@pytest.mark.parametrize(
    ("loop_s", "codec"),
    [(30.013, "aac"), (0.4, "pcm_alaw"), (7.7, "libmp3lame"), (11.111, "libopus"), (3, "resampled")],
)
def test_a_stream_that_loops_is_a_fault_until_new_sound_comes(loop_s, codec):
    looped = np.resize(0.01 * noise(0, loop_s), round((loop_s + 27) * RATE_HZ))
    heard = hear(through(codec, looped), 0.01 * noise(1, 40), kind=STREAM)
    assert all(isinstance(each, Block) for each in heard[: round(5 * loop_s)])
    fault = heard[round(5 * (loop_s + 26))]
    assert ("again and again" in fault.reason, fault.refutations) == (True, 1)
    assert (heard[-1].is_unverified, heard[-1].problems) == (False, ())


def test_a_microphone_that_repeats_itself_is_still_heard_for_bad_news():
    last = hear(*[0.01 * noise(0, 10)] * 4)[-1]
    assert (last.is_unverified, last.refutations) == (True, 1)
    assert "repeats" in last.problems[0]


TIME_S = np.arange(60 * RATE_HZ) / RATE_HZ


@pytest.mark.parametrize(
    "machine",
    [
        np.sin(2 * np.pi * 623.37 * TIME_S),
        np.sin(2 * np.pi * 620 * TIME_S) * (TIME_S % 1 < 0.5),
        np.resize(noise(2, 1), len(TIME_S)) / 3 * (TIME_S % 1 < 0.05),
        np.sign(np.sin(2 * np.pi * 25 * TIME_S)),
        np.sin(2 * np.pi * 623.37 * TIME_S) + np.sin(2 * np.pi * 631.1 * TIME_S),
    ],
    ids=["tone", "beeper", "clock", "engine", "two tones"],
)
def test_a_perfectly_regular_machine_is_no_loop(machine):
    assert all(isinstance(each, Block) for each in hear(0.3 * machine + 0.001 * noise(0, 60), kind=STREAM))


def hum(mains_hz, duration_s):
    time_s = np.arange(duration_s * RATE_HZ) / RATE_HZ
    return sum(0.05 / number * np.sin(2 * np.pi * number * mains_hz * time_s) for number in range(1, 20))


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (np.clip(noise(0, 12), -0.98, 0.98), "clipping"),
        (hum(50.1, 12) + 0.002 * noise(0, 12), "mains hum"),
        (hum(59.9, 12) + 0.002 * noise(0, 12), "mains hum"),
    ],
    ids=["clipping", "50 Hz", "60 Hz"],
)
def test_clipping_and_hum_alone_are_problems_while_they_hold(bad, words):
    heard = hear(0.01 * noise(1, 4), bad, 0.01 * noise(2, 10))
    shown = [any(words in problem for problem in each.problems) for each in heard]
    assert (any(shown[:40]), all(shown[65:100]), shown[-1]) == (False, True, False)


def test_a_clipped_crack_and_hum_beside_other_sound_are_no_problem():
    samples = hum(50, 20) / 2 + 0.03 * noise(0, 20)
    samples[5 * RATE_HZ : 6 * RATE_HZ] = np.clip(noise(1, 1), -1, 1)
    assert not any(each.problems for each in hear(samples))


def test_a_loss_is_a_gap_frequent_loss_a_problem_and_constant_loss_a_fault():
    heard = hear(0.01 * noise(0, 40), lose_every=50)
    assert [number for number, each in enumerate(heard) if each.follows_gap] == [0, 50, 100, 150]
    assert (heard[149].problems, "frequent gaps" in heard[-1].problems[0]) == ((), True)
    assert "loses so much sound" in hear(0.01 * noise(0, 12), lose_every=5)[-1].reason
