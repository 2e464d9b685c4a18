from dataclasses import replace

import numpy as np
import pytest
import soxr
from scipy.ndimage import gaussian_filter1d

from icemon.survey.hydrophone import capon_psd, survey_hydrophone
from icemon.survey.simulation import BEAUFORT_SEA, simulate_cracking
from icemon.survey.traces import SurveyError
from tests.support.surveys import NOISES, noise

RATE_HZ = 22_050


def hear(seed=0, **changes):
    sound = simulate_cracking(replace(BEAUFORT_SEA, **changes), np.random.default_rng(seed))
    return survey_hydrophone(sound, sample_rate_hz=RATE_HZ)


@pytest.mark.parametrize("seed", range(3))
def test_the_beaufort_sea_is_recovered(seed):
    result = hear(seed)
    assert result.thickness_m.best == pytest.approx(2.5, rel=0.1)
    assert 70 <= len(result.events) <= 86
    assert result.histogram()[0].sum() == len(result.thicknesses_m)


def test_cracks_of_one_jump_read_thin_but_the_range_covers_them():
    thickness_m = hear(jumps=(1, 1)).thickness_m
    assert thickness_m.best == pytest.approx(2.5 / 1.32, rel=0.05)
    assert thickness_m.high > 2.5


@pytest.mark.parametrize("rate_hz", [8000, 96_000])
def test_a_ring_at_1064_hz_is_two_and_a_half_metres_at_any_rate(rate_hz):
    times_s = np.arange(RATE_HZ * 3) / RATE_HZ % 0.2 - 0.1
    sound = (times_s > 0) * np.exp(-np.abs(times_s) / 0.004) * np.sin(2 * np.pi * 1064 * times_s)
    sound = soxr.resample(sound + np.random.default_rng(0).normal(0, 0.02, len(sound)), RATE_HZ, rate_hz)
    result = survey_hydrophone(sound, sample_rate_hz=rate_hz)
    assert result.thickness_m.best == pytest.approx(2.5, rel=0.02)
    assert [event.offset_s for event in result.events] == pytest.approx(0.1 + 0.2 * np.arange(15), abs=5e-4)


def test_capon_is_the_output_of_the_best_filter_for_each_frequency():
    samples, frequencies_hz = np.random.default_rng(0).normal(size=66), np.array([300.0, 1064.0, 7000.0])
    snapshots = np.array([samples[start : start + 25] for start in range(42)])
    snapshots = np.vstack([snapshots, snapshots[:, ::-1]])
    expected = []
    for frequency_hz in frequencies_hz:
        steering = np.exp(2j * np.pi * frequency_hz / RATE_HZ * np.arange(25))
        weights = np.linalg.solve(snapshots.T @ snapshots, steering)
        expected.append(np.mean(np.abs(snapshots @ weights / (steering.conj() @ weights)) ** 2) / RATE_HZ)
    assert capon_psd(samples, RATE_HZ, frequencies_hz=frequencies_hz, taps=25) == pytest.approx(
        expected, rel=0.02
    )


@pytest.mark.parametrize("thickness_m", [0.05, 0.1, 0.2, 0.4])
def test_ice_too_thin_for_the_method_is_never_read_as_thick(thickness_m):
    for seed in range(2):
        with pytest.raises(SurveyError, match="outside this method's"):
            hear(seed, thickness_m=thickness_m, duration_s=8, cracks=35)


@pytest.mark.parametrize("kind", NOISES)
def test_noise_gives_no_thickness(kind):
    for seed in range(4):
        with pytest.raises(SurveyError):
            survey_hydrophone(
                noise(kind, seed, [0], rate_hz=RATE_HZ, duration_s=3)[0], sample_rate_hz=RATE_HZ
            )


@pytest.mark.parametrize("muffling", [0.5, 2, 4, 8])
def test_clicks_give_no_thickness(muffling):
    rng = np.random.default_rng(0)
    clicks = gaussian_filter1d(1.0 * (np.arange(RATE_HZ * 3) % 2000 == 1000), muffling)
    with pytest.raises(SurveyError, match="share a spectral peak"):
        survey_hydrophone(clicks / clicks.max() + rng.normal(0, 0.005, len(clicks)), sample_rate_hz=RATE_HZ)
