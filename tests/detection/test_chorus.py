"""A lake that sings with more cracks than can be told apart."""

from functools import cache

import numpy as np
import pytest

from icemon.assessment.monitor import Monitor
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.detection.detector import Detector
from icemon.records import Air, AirOrigin, Level, State, Tone
from icemon.simulation.drones import gale
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.simulation.shore import coloured_noise
from icemon.simulation.synthesis import SAMPLE_RATE_HZ


@cache
def singing(thickness_m=0.11, seed=0, duration_s=45, cracks_per_minute=0, chorus=1):
    lake = Lake(thickness_m=thickness_m, cracks_per_minute=cracks_per_minute, chorus=chorus)
    return simulate_scene(lake, duration_s=duration_s, sample_rate_hz=SAMPLE_RATE_HZ, seed=seed).samples


def detect(samples, block=10**9):
    detector = Detector(SAMPLE_RATE_HZ)
    found = [each for at in range(0, len(samples), block) for each in detector.feed(samples[at : at + block])]
    return found + detector.flush()


def choruses(samples):
    return [each for each in detect(samples) if each.is_chorus and each.accepted]


def levels(samples):
    monitor = Monitor(Site(), Policy(), is_live=False)
    monitor.apply(Air(0, -5, AirOrigin.FIXED))
    records = [record for each in detect(samples) for record in monitor.apply(Tone(each.offset_s, each))]
    return {record.level for record in records if isinstance(record, State)}


@pytest.mark.parametrize("thickness_m", [0.02, 0.06, 0.15, 0.4])
def test_most_choruses_are_heard_and_each_gives_the_lakes_tone(thickness_m):
    heard = [choruses(singing(thickness_m, seed)) for seed in range(4)]
    assert sum(map(bool, heard)) >= 3
    tones_hz = [each.frequency_hz for found in heard for each in found]
    assert tones_hz == pytest.approx([Lake(thickness_m=thickness_m).tone_hz] * len(tones_hz), rel=0.1)


def test_where_a_recording_starts_hardly_matters():
    clips = [singing()[start_s * SAMPLE_RATE_HZ :][: 25 * SAMPLE_RATE_HZ] for start_s in range(0, 21, 3)]
    assert all(map(choruses, clips))


def test_a_clip_shorter_than_a_window_is_judged_when_it_ends():
    [chorus] = (each for each in detect(singing()[: 15 * SAMPLE_RATE_HZ]) if each.is_chorus)
    assert (chorus.offset_s, chorus.tone_duration_s) == pytest.approx((15, 15), abs=0.35)


@pytest.mark.parametrize("thinner_m", [0.08, 0.05])
def test_of_two_thicknesses_the_thinner_is_reported(thinner_m):
    tones_hz = [each.frequency_hz for each in choruses(singing() + singing(thinner_m, seed=2))]
    assert max(tones_hz) == pytest.approx(Lake(thickness_m=thinner_m).tone_hz, rel=0.08)


def test_cracks_that_can_be_told_apart_are_no_chorus():
    assert not choruses(singing(cracks_per_minute=15, chorus=0))


@pytest.mark.parametrize("block", [3200, 70_001])
def test_choruses_come_in_order_whatever_the_size_of_the_blocks(block):
    whole, pieces = detect(singing()), detect(singing(), block)
    assert [(x.is_chorus, x.reason) for x in pieces] == [(x.is_chorus, x.reason) for x in whole]
    assert [x.frequency_hz for x in pieces] == pytest.approx([x.frequency_hz for x in whole], rel=1e-4)
    assert [x.offset_s for x in pieces] == sorted(x.offset_s for x in pieces)


def test_a_chorus_with_a_clean_crack_or_two_a_minute_earns_adequate():
    assert Level.ADEQUATE in levels(singing(0.2, duration_s=720, cracks_per_minute=2, chorus=0.2))


@pytest.mark.parametrize("seed", range(3))
def test_a_gale_does_not(seed):
    rng = np.random.default_rng(seed)
    sound = gale(150, 300, rng)
    assert Level.ADEQUATE not in levels(sound + 0.03 * coloured_noise(len(sound), SAMPLE_RATE_HZ, 1, rng))
