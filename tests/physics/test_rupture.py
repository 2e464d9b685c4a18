import numpy as np
import pytest

from icemon.physics.rupture import RunningCrack, thickness_from_peak


def test_the_peak_of_chernets():
    assert thickness_from_peak(1064) == pytest.approx(2.5)


def test_the_spectrum_is_that_of_a_row_of_sources_added_up_in_time():
    crack = RunningCrack(thickness_m=2.5, length_m=12, alignment=0.6, roughness=0.7)
    step_s, rise_s = 5e-6, 2.5 / 2660
    along_m = np.linspace(-6, 6, 500)[:, np.newaxis]
    since_s = np.arange(0, 0.01, step_s) - (np.abs(along_m) / 1330 - 0.6 * along_m / 1440)
    opening = (since_s > 0) * (since_s < rise_s) * (1 + 0.7 * np.cos(2 * np.pi * since_s / rise_s)) / rise_s
    expected = np.fft.rfft(opening.mean(axis=0))[:30] * step_s
    assert crack.spectrum(100.0 * np.arange(30)) == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize(("jumps", "expected"), [(1, 1.3), (2, 1.12), (5, 1.02)])
def test_the_peak_nears_the_formula_as_the_jumps_grow_in_number(jumps, expected):
    frequencies_hz = np.arange(800.0, 2000.0)
    spectrum = RunningCrack(thickness_m=2.5, length_m=0.1, jumps=jumps).spectrum(frequencies_hz)
    assert frequencies_hz[np.abs(spectrum).argmax()] / 1064 == pytest.approx(expected, abs=0.03)
