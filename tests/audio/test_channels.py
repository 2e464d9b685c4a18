import numpy as np
import pytest

from icemon.audio.channels import ChannelChooser
from tests.support.recordings import RATE_HZ, noise, pings

LIVE = pings(15)
TIME_S = np.arange(len(LIVE)) / RATE_HZ
DEAD = {
    "zeros": 0 * LIVE,
    "DC": 0 * LIVE + 0.4,
    "loud hiss": noise(15, level=0.2, seed=1),
    "hum": noise(15, seed=1) + 0.5 * np.sin(2 * np.pi * 50 * TIME_S) + 0.2 * np.sin(2 * np.pi * 150 * TIME_S),
    "crackle": noise(15, seed=1) + 0.9 * (np.arange(len(LIVE)) % 30_011 == 999),
    "crosstalk": noise(15, level=1e-4, seed=1) + 0.002 * LIVE,
}


def side_by_side(*channels):
    return np.column_stack(channels).astype(np.float32)


@pytest.mark.parametrize("dead", DEAD)
@pytest.mark.parametrize("position", range(3))
def test_the_live_channel_is_found_among_dead_ones(dead, position):
    frames = np.roll(side_by_side(LIVE, DEAD[dead], DEAD[dead]), position, axis=1)
    np.testing.assert_array_equal(ChannelChooser(RATE_HZ).pick(frames), LIVE)


@pytest.mark.parametrize("other", [-LIVE, np.roll(LIVE, round(RATE_HZ / 600))], ids=["opposite", "spaced"])
def test_channels_that_would_cancel_are_not_mixed(other):
    picked = ChannelChooser(RATE_HZ).pick(side_by_side(LIVE, other))
    assert np.array_equal(picked, LIVE) or np.array_equal(picked, other)


def test_a_live_channel_is_kept_when_another_is_livelier():
    chooser = ChannelChooser(RATE_HZ)
    chooser.pick(side_by_side(LIVE, DEAD["zeros"]))
    np.testing.assert_array_equal(
        chooser.pick(side_by_side(LIVE + noise(15, seed=2), LIVE)), LIVE + noise(15, seed=2)
    )


def test_a_quiet_spell_does_not_hand_over_to_hiss():
    chooser = ChannelChooser(RATE_HZ)
    chooser.pick(side_by_side(LIVE, DEAD["loud hiss"]))
    for seed in range(20):
        quiet = noise(15, seed=seed)
        np.testing.assert_array_equal(chooser.pick(side_by_side(quiet, noise(15, 0.2, seed + 99))), quiet)


def test_a_channel_that_dies_is_left_without_a_jump():
    chooser = ChannelChooser(RATE_HZ)
    chooser.pick(side_by_side(LIVE, DEAD["zeros"]))
    picked = chooser.pick(side_by_side(DEAD["DC"], LIVE))
    np.testing.assert_array_equal(picked[RATE_HZ:], LIVE[RATE_HZ:])
    assert np.abs(np.diff(picked, prepend=0.4)).max() < 0.05
