import math

import numpy as np
import pytest

from icemon.errors import OutOfRangeError
from icemon.physics.lamb import FreePlate

ARCTIC = FreePlate(2.4, shear_speed_m_s=1750, compression_speed_m_s=3100)


def test_the_cut_offs_of_chernets():
    assert ARCTIC.cutoff_hz(1, symmetric=False) == pytest.approx(364.6, abs=0.05)
    assert ARCTIC.cutoff_hz(2, symmetric=True) == pytest.approx(729.2, abs=0.05)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_each_mode_starts_from_rest_at_its_cut_off(order, symmetric):
    mode = ARCTIC.mode(order, symmetric=symmetric)
    assert mode.frequencies_hz[0] == pytest.approx(mode.cutoff_hz, rel=1e-3)
    assert abs(mode.group_speeds_m_s[0]) < 150


def test_the_lowest_modes_run_from_plate_waves_to_the_rayleigh_wave():
    bending, stretching = ARCTIC.mode(0, symmetric=False), ARCTIC.mode(0, symmetric=True)
    assert stretching.phase_speeds_m_s[0] == pytest.approx(
        2 * 1750 * math.sqrt(1 - (1750 / 3100) ** 2), rel=1e-3
    )
    assert bending.group_speeds_m_s[0] == pytest.approx(2 * bending.phase_speeds_m_s[0], rel=0.01)
    for mode in (bending, stretching):
        assert mode.phase_speeds_m_s[-1] == pytest.approx(0.92 * 1750, rel=0.01)


def test_the_bending_mode_has_the_group_speeds_of_the_thesis():
    mode = ARCTIC.mode(0, symmetric=False)
    speeds_m_s = np.interp(np.linspace(100, 1000), mode.frequencies_hz, mode.group_speeds_m_s)
    assert speeds_m_s.min() > 1300
    assert speeds_m_s.max() == pytest.approx(1750, rel=0.01)


def test_the_swapped_speeds_of_the_thesis_are_refused():
    with pytest.raises(OutOfRangeError, match="shear speed"):
        FreePlate(2.4, shear_speed_m_s=3100, compression_speed_m_s=1750)
