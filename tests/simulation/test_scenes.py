import numpy as np
import pytest

from icemon.errors import OutOfRangeError
from icemon.records import Detection
from icemon.simulation.causes import Cause
from icemon.simulation.scenes import Lake, Shore, simulate_scene
from icemon.simulation.scoring import mark


def scene_of(seed=0, shore=None, **lake):
    return simulate_scene(
        Lake(thickness_m=0.1, **lake), duration_s=12, sample_rate_hz=8000, seed=seed, shore=shore
    )


def test_the_seed_decides_the_sound():
    assert np.array_equal(scene_of(1).samples, scene_of(1).samples)
    assert not np.array_equal(scene_of(1).samples, scene_of(2).samples)


def test_each_crack_of_the_truth_sounds_just_before_its_air_wave():
    scene = scene_of(shore=Shore(echo=0))
    assert len(scene.cracks) == 4
    for crack in scene.cracks:
        end = round(crack.air_wave_s * 8000)
        before = scene.samples[end - round(8 * 8000 / crack.frequency_hz) : end]
        assert before.std() == pytest.approx(crack.tone_rms, rel=0.1)


def test_a_stone_bounces_ever_faster_on_one_spot():
    cracks = scene_of(cause=Cause.STONE, cracks_per_minute=5).cracks
    gaps_s = np.diff([crack.air_wave_s for crack in cracks])
    assert len(gaps_s) >= 3
    assert (np.diff(gaps_s) < 0).all()
    assert len({crack.frequency_hz for crack in cracks}) == 1


def test_too_much_gain_clips():
    assert np.abs(scene_of(shore=Shore(gain=50)).samples).max() == 1


def test_an_absurd_lake_is_refused():
    with pytest.raises(OutOfRangeError, match="the rate of cracks"):
        scene_of(cracks_per_minute=1e9)


def test_a_crack_is_found_once_however_often_it_is_reported():
    scene = scene_of()
    crack = scene.cracks[0]
    heard = Detection(
        offset_s=crack.air_wave_s,
        frequency_hz=1.02 * crack.frequency_hz,
        frequency_sd_hz=1,
        tone_duration_s=0.1,
        snr_db=20,
        score=1,
    )
    marks = mark([heard, heard], scene.cracks)
    assert (marks.recall, marks.precision) == (0.25, 0.5)
    assert marks.tone_errors == pytest.approx([0.02])


def test_a_chorus_drones_at_the_lakes_tone_without_a_crack_in_the_truth():
    scene = scene_of(chorus=0.3, cracks_per_minute=0)
    power = np.convolve(np.abs(np.fft.rfft(scene.samples)) ** 2, np.ones(200), "same")
    assert power.argmax() / 12 == pytest.approx(Lake(thickness_m=0.1).tone_hz, rel=0.08)
    assert (scene.samples.std(), scene.cracks) == (pytest.approx(0.03, rel=0.1), [])
