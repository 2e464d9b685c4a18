from functools import cache

import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.detection import reasons
from icemon.detection.detector import Detector
from icemon.simulation.causes import Cause
from icemon.simulation.impostors import IMPOSTORS, impostor_track
from icemon.simulation.scenes import Lake, Shore, simulate_scene
from icemon.simulation.scoring import mark
from icemon.simulation.shore import coloured_noise, wind, with_echo
from icemon.simulation.synthesis import SAMPLE_RATE_HZ

RATE_HZ = 16_000


@cache
def scene_of(thickness_m=0.11, cause=Cause.CRACK, per_minute=30, shore=None):
    lake = Lake(thickness_m=thickness_m, cause=cause, cracks_per_minute=per_minute)
    return simulate_scene(lake, duration_s=30, sample_rate_hz=RATE_HZ, seed=3, shore=shore)


def detect(samples, rate_hz=RATE_HZ, block=None):
    detector, block = Detector(rate_hz), block or max(len(samples), 1)
    found = [each for at in range(0, len(samples), block) for each in detector.feed(samples[at : at + block])]
    return found + detector.flush()


def accepted(detections):
    return [detection for detection in detections if detection.accepted]


def times_and_tones(detections):
    return np.array([(detection.offset_s, detection.frequency_hz) for detection in detections])


@pytest.mark.parametrize("thickness_m", [0.012, 0.04, 0.11, 0.3, 0.66])
def test_cracks_are_found_and_measured_over_the_whole_range(thickness_m):
    scene = scene_of(thickness_m, per_minute=20)
    marks = mark(detect(scene.samples), scene.cracks)
    assert marks.recall >= 0.7
    assert marks.precision >= 0.9
    assert abs(np.median(marks.tone_errors)) < 0.015


def test_the_air_wave_is_timed_within_two_cycles():
    scene = scene_of()
    true_s = np.array([crack.air_wave_s for crack in scene.cracks])
    misses_s = [np.abs(true_s - each.offset_s).min() for each in accepted(detect(scene.samples))]
    assert np.median(misses_s) * Lake(thickness_m=0.11).tone_hz < 2


@pytest.mark.parametrize("cause", [Cause.SWARM, Cause.SKATER, Cause.HAMMER, Cause.STONE])
def test_every_cause_of_sound_gives_the_lakes_tone(cause):
    tones_hz = [each.frequency_hz for each in accepted(detect(scene_of(0.08, cause, 8).samples))]
    assert len(tones_hz) >= 6
    assert np.median(tones_hz) == pytest.approx(Lake(thickness_m=0.08).tone_hz, rel=0.04)


@pytest.mark.parametrize("shore", [Shore(echo=0.5), Shore(wind=1), Shore(gain=12), Shore(mp3=True)], ids=str)
def test_a_rough_shore_loses_some_cracks_but_invents_none(shore):
    scene = scene_of(shore=shore)
    marks = mark(detect(scene.samples), scene.cracks)
    assert marks.recall >= 0.5
    assert marks.precision >= 0.9


@settings(max_examples=8)
@given(block=st.integers(200, 100_000))
def test_the_size_of_the_blocks_changes_nothing(block):
    samples = scene_of().samples[: 12 * RATE_HZ]
    whole, pieces = detect(samples), detect(samples, block=block)
    assert [each.reason for each in pieces] == [each.reason for each in whole]
    np.testing.assert_allclose(times_and_tones(pieces), times_and_tones(whole), rtol=1e-5)
    chances = [[each.chance_per_hour for each in detections] for detections in (pieces, whole)]
    np.testing.assert_allclose(*chances, rtol=1e-3)


@pytest.mark.parametrize(
    ("gain", "rate_hz"), [(1e-3, RATE_HZ), (-3, RATE_HZ), (1, 8000), (1, 44_100), (1, 192_000)]
)
def test_gain_and_sample_rate_hardly_matter(gain, rate_hz):
    samples = scene_of().samples
    changed = accepted(detect(gain * soxr.resample(samples, RATE_HZ, rate_hz), rate_hz))
    np.testing.assert_allclose(
        times_and_tones(changed), times_and_tones(accepted(detect(samples))), rtol=0.002
    )


def test_each_detection_comes_in_order_and_within_1_2_s_of_its_air_wave():
    samples, detector, block = scene_of().samples, Detector(RATE_HZ), RATE_HZ // 20
    offsets_s = []
    for start in range(0, len(samples), block):
        settled_s = detector.settled_s
        for detection in detector.feed(samples[start : start + block]):
            assert settled_s <= detection.offset_s
            assert (start + block) / RATE_HZ - detection.offset_s < 1.2
            offsets_s.append(detection.offset_s)
    assert len(offsets_s) >= 10
    assert offsets_s == sorted(offsets_s)


@cache
def heard_in(kind):
    rng = np.random.default_rng(4)
    track = with_echo(impostor_track(kind, 30, rng), SAMPLE_RATE_HZ, 0.15, rng)
    track += 0.003 * coloured_noise(len(track), SAMPLE_RATE_HZ, 1, rng)
    return detect(track, SAMPLE_RATE_HZ)


@pytest.mark.parametrize("kind", IMPOSTORS)
def test_impostors_are_refused(kind):
    assert len(accepted(heard_in(kind))) <= 1


@pytest.mark.parametrize(
    ("kind", "words"),
    [("talk", "other tones stop"), ("dripping", "dies away"), ("beeper", "switches on")],
)
def test_a_refusal_says_what_was_wrong(kind, words):
    assert any(words in detection.reason for detection in heard_in(kind) if not detection.accepted)


def test_ice_too_thick_for_the_range_is_refused_as_such():
    detections = detect(scene_of(0.735).samples)
    assert reasons.TOO_LOW in {detection.reason for detection in detections}
    assert all(detection.frequency_hz > 43 for detection in accepted(detections))


def test_ten_minutes_of_wind_hold_no_crack():
    assert not accepted(detect(0.1 * wind(600 * 8000, 8000, np.random.default_rng(6)), 8000))


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(3), np.zeros(3 * RATE_HZ), np.ones(3 * RATE_HZ)])
def test_silence_gives_nothing(samples):
    assert detect(samples.astype(np.float32)) == []


def test_a_tone_cut_off_by_the_end_of_the_recording_is_no_crack():
    scene = scene_of()
    first = accepted(detect(scene.samples))[0]
    assert not accepted(detect(scene.samples[: round((first.offset_s - 0.01) * RATE_HZ)]))
