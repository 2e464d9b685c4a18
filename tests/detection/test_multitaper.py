import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne.time_frequency import psd_array_multitaper
from scipy.signal.windows import dpss

from icemon.detection.multitaper import TIME_HALF_BANDWIDTH, measure_tone, multitaper_psd, slepian_tapers

RATE_HZ = 8000


def noisy_tone(frequency_hz, cycles, noise, rng):
    times_s = np.arange(round(cycles * RATE_HZ / frequency_hz)) / RATE_HZ
    tone = np.sin(2 * np.pi * frequency_hz * times_s + rng.uniform(0, 2 * np.pi))
    return tone + noise * rng.standard_normal(len(tone))


@pytest.mark.parametrize("length", [64, 257, 3000])
def test_the_tapers_are_scipys(length):
    overlaps = slepian_tapers(length) @ dpss(length, TIME_HALF_BANDWIDTH, 3).T
    np.testing.assert_allclose(np.abs(overlaps), np.eye(3), atol=1e-4)


def test_the_spectrum_is_mnes():
    samples = noisy_tone(280, 17.5, 0.5, np.random.default_rng(1))
    frequencies_hz, density = multitaper_psd(samples, RATE_HZ, fft_length=len(samples))
    their_density, their_hz = psd_array_multitaper(
        samples,
        RATE_HZ,
        bandwidth=2 * TIME_HALF_BANDWIDTH * RATE_HZ / len(samples),
        normalization="full",
        remove_dc=False,
        verbose=False,
    )
    np.testing.assert_allclose(frequencies_hz, their_hz)
    # MNE weights the tapers by their concentration, which is 0.96 to 1, and its tapers are periodic.
    np.testing.assert_allclose(density, their_density, rtol=0.05)


@given(frequency_hz=st.floats(45, 2000), cycles=st.integers(8, 32), seed=st.integers(0, 99))
def test_a_clean_tone_is_measured_within_a_percent(frequency_hz, cycles, seed):
    samples = noisy_tone(frequency_hz, cycles, 0.001, np.random.default_rng(seed))
    tone = measure_tone(samples, RATE_HZ, band_hz=(0.9 * frequency_hz, 1.1 * frequency_hz))
    assert tone.frequency_hz == pytest.approx(frequency_hz, rel=0.01)


@pytest.mark.parametrize("noise", [0.1, 0.4])
def test_the_standard_error_is_the_size_of_the_real_errors(noise):
    rng = np.random.default_rng(2)
    tones = [measure_tone(noisy_tone(1000, 24, noise, rng), RATE_HZ, band_hz=(900, 1100)) for _ in range(200)]
    errors_hz, stated_hz = np.array([(tone.frequency_hz - 1000, tone.sd_hz) for tone in tones]).T
    assert np.sqrt(np.mean(stated_hz**2) / np.mean(errors_hz**2)) == pytest.approx(1, abs=0.3)
