"""What one event cannot settle: drones, whines and a singing lake, each over a minute."""

from functools import cache

import numpy as np
import pytest

from icemon.detection.detector import Detector
from icemon.simulation.drones import beside_clicks, clatter, drone, gale, rattle
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.simulation.scoring import mark
from icemon.simulation.shore import coloured_noise, shaped_noise
from icemon.simulation.synthesis import SAMPLE_RATE_HZ, resonance

MINUTE = 60 * SAMPLE_RATE_HZ


def detect(samples, block=MINUTE):
    detector = Detector(SAMPLE_RATE_HZ)
    found = [each for at in range(0, len(samples), block) for each in detector.feed(samples[at : at + block])]
    return found + detector.flush()


def cracks_in(samples):
    return [each for each in detect(samples) if each.accepted]


@cache
def lake(seed=1, **properties):
    sung = Lake(**{"thickness_m": 0.05, **properties})
    return simulate_scene(sung, duration_s=60, sample_rate_hz=SAMPLE_RATE_HZ, seed=seed)


@cache
def pump_and_footsteps():
    rng = np.random.default_rng(2)
    pump = shaped_noise(MINUTE, SAMPLE_RATE_HZ, resonance(150, 0.02), rng)
    return 0.02 * pump + 0.004 * clatter(60, rng) + 0.0005 * coloured_noise(MINUTE, SAMPLE_RATE_HZ, 1, rng)


@pytest.mark.parametrize("source", [drone, gale, rattle])
def test_a_noisy_resonance_beside_clicks_is_not_a_singing_lake(source):
    rng = np.random.default_rng(7)
    counts = []
    for pitch_hz in np.geomspace(50, 1000, 12):
        counts.append(len(cracks_in(beside_clicks(source, pitch_hz, 60, rng))))
    assert sum(counts) <= 1


def test_a_steady_source_is_named_and_cracks_at_another_pitch_are_still_heard():
    detections = detect(lake().samples + pump_and_footsteps())
    sources = [each for each in detections if each.steady_source_hz]
    assert {each.reason for each in sources} == {"a steady source near 150 Hz is not ice"}
    marks = mark(detections, lake().cracks)
    assert marks.recall >= 0.7
    assert marks.precision == 1


def test_a_whine_over_the_bangs_hides_no_crack():
    whine = 0.03 * np.sin(2 * np.pi * 1900 / SAMPLE_RATE_HZ * np.arange(MINUTE))
    singing = lake(thickness_m=0.11, chorus=0.3).samples
    assert len(cracks_in(singing + whine)) >= 0.9 * len(cracks_in(singing))


@pytest.mark.parametrize("seed", range(3))
def test_a_singing_lake_is_heard_at_its_tone_and_is_no_steady_source(seed):
    detections = detect(lake(seed, thickness_m=0.11, chorus=1).samples)
    tones_hz = [each.frequency_hz for each in detections if each.accepted]
    assert len(tones_hz) >= 6
    assert np.median(tones_hz) == pytest.approx(Lake(thickness_m=0.11).tone_hz, rel=0.05)
    assert not any(each.steady_source_hz for each in detections)


def test_cracks_at_a_drones_pitch_carry_a_higher_chance_rate_than_on_a_quiet_shore():
    sound = lake(thickness_m=0.21, cracks_per_minute=3).samples  # many more would make the drone a chorus
    quiet, noisy = (cracks_in(each) for each in (sound, sound + 0.5 * pump_and_footsteps()))
    assert np.median([each.chance_per_hour for each in quiet]) < 1
    assert np.median([each.chance_per_hour for each in noisy]) > 10


@pytest.mark.parametrize("block", [400, 7001, 100_000])
def test_the_size_of_the_blocks_changes_no_verdict_on_a_band(block):
    sound = lake(thickness_m=0.11, chorus=0.3).samples + pump_and_footsteps()
    assert [each.reason for each in detect(sound, block)] == [each.reason for each in detect(sound)]
