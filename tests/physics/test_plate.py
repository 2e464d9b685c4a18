import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import bisect

from icemon.errors import IcemonError, OutOfRangeError
from icemon.physics import materials, plate
from icemon.physics.air import sound_speed_in_air
from icemon.physics.materials import LAKE_ICE, SEA_ICE, Ice
from icemon.physics.plate import thickness_from_tone, tone_from_thickness

any_ice = st.builds(
    Ice,
    youngs_modulus_pa=st.floats(*materials.YOUNGS_MODULUS_RANGE_PA),
    poisson_ratio=st.floats(*materials.POISSON_RATIO_RANGE),
    density_kg_m3=st.floats(*materials.ICE_DENSITY_RANGE_KG_M3),
    water_density_kg_m3=st.floats(*materials.WATER_DENSITY_RANGE_KG_M3),
)
any_speed = st.floats(*plate.SOUND_SPEED_RANGE_M_S)
any_depth = st.floats(plate.MIN_WATER_DEPTH_M, 500) | st.just(math.inf)


def lake_m(ice=LAKE_ICE, air_temp_c=0, **others):
    return thickness_from_tone(195, ice=ice, sound_speed_m_s=sound_speed_in_air(air_temp_c), **others)


@pytest.mark.parametrize(
    ("ice", "tone_hz", "speed", "depth_m", "expected_m"),
    [
        (LAKE_ICE, 725, 329, math.inf, 0.04296),
        (LAKE_ICE, 195, 329, math.inf, 0.15972),
        (LAKE_ICE, 195, 329, 0.3, 0.16852),
        (SEA_ICE, 65, 321, math.inf, 0.74004),
        (SEA_ICE, 240, 321, math.inf, 0.20043),
        (SEA_ICE, 60, 321, math.inf, 0.80170),
    ],
)
def test_gives_the_published_cases(ice, tone_hz, speed, depth_m, expected_m):
    found_m = thickness_from_tone(tone_hz, ice=ice, sound_speed_m_s=speed, water_depth_m=depth_m)
    assert found_m == pytest.approx(expected_m, abs=6e-6)


def test_the_sea_constant_would_overstate_a_lake_by_55_percent():
    lake_hz_m = 100 * thickness_from_tone(100, ice=LAKE_ICE, sound_speed_m_s=329)
    sea_hz_m = 100 * thickness_from_tone(100, ice=SEA_ICE, sound_speed_m_s=321)
    assert (lake_hz_m, sea_hz_m) == pytest.approx((31.1, 48.1), abs=0.05)
    assert sea_hz_m / lake_hz_m == pytest.approx(1.55, abs=0.01)


def test_plate_inertia_raises_the_tone_by_23_percent():
    massless_k = math.cbrt(SEA_ICE.water_density_kg_m3 * 321**2 / SEA_ICE.rigidity_n_m(0.74))
    tone_hz = tone_from_thickness(0.74, ice=SEA_ICE, sound_speed_m_s=321)
    assert tone_hz / (massless_k * 321 / (2 * math.pi)) == pytest.approx(1.23, abs=0.005)


def test_stiffer_ice_deeper_water_and_colder_air_read_thinner():
    assert lake_m() < lake_m(water_depth_m=0.5)
    assert lake_m() / lake_m(air_temp_c=-20) == pytest.approx(1.06, abs=0.01)
    assert lake_m(replace(SEA_ICE, youngs_modulus_pa=5.7e9)) / lake_m(SEA_ICE) == pytest.approx(
        0.73, abs=0.01
    )


def test_sound_speed_follows_the_temperature():
    assert sound_speed_in_air(0) == 331.3
    assert sound_speed_in_air(-3.9) == pytest.approx(329, abs=0.1)


@settings(max_examples=400)
@given(any_ice, st.floats(*plate.TONE_RANGE_HZ), any_speed, any_depth)
def test_closed_form_polynomial_roots_and_bisection_agree(ice, tone_hz, speed, depth_m):
    omega = 2 * math.pi * tone_hz
    k = omega / speed
    bending = ice.youngs_modulus_pa * k**4 / (12 * (1 - ice.poisson_ratio**2))
    water = ice.water_density_kg_m3 * (9.81 - omega**2 / (k * math.tanh(k * depth_m)))
    cubic = np.polynomial.Polynomial([water, -(omega**2) * ice.density_kg_m3, 0, bending])

    closed_m = thickness_from_tone(tone_hz, ice=ice, sound_speed_m_s=speed, water_depth_m=depth_m)

    assert closed_m == pytest.approx(cubic.roots().real.max(), rel=1e-8)
    assert closed_m == pytest.approx(bisect(cubic, 1e-5, 1e3), rel=1e-8)


@settings(max_examples=200)
@given(any_ice, st.floats(0.02, 3), any_speed, any_depth)
def test_the_inverse_returns_the_thickness(ice, thickness_m, speed, depth_m):
    site = {"ice": ice, "sound_speed_m_s": speed, "water_depth_m": depth_m}
    assert thickness_from_tone(tone_from_thickness(thickness_m, **site), **site) == pytest.approx(thickness_m)


@pytest.mark.parametrize("tone_hz", [0, -100, math.nan, math.inf])
def test_refuses_a_tone_that_is_no_tone(tone_hz):
    with pytest.raises(OutOfRangeError, match="the tone must be from 5 to 10000 Hz"):
        thickness_from_tone(tone_hz, ice=LAKE_ICE, sound_speed_m_s=329)


def test_refuses_a_modulus_given_in_gigapascals():
    with pytest.raises(OutOfRangeError, match="Young's modulus"):
        replace(LAKE_ICE, youngs_modulus_pa=8.5)


def test_arrays_keep_their_shape_and_a_number_stays_a_float():
    surroundings = {"ice": LAKE_ICE, "sound_speed_m_s": 329}
    thicknesses_m = thickness_from_tone([[195, 725.0], [100, 300]], **surroundings)
    assert tone_from_thickness(thicknesses_m, **surroundings) == pytest.approx(
        np.array([[195, 725], [100, 300]])
    )
    assert type(thickness_from_tone(np.float32(195), **surroundings)) is float


@pytest.mark.parametrize("tone", ["195", None, [1, [2, 3]], 2j])
def test_what_is_no_number_is_refused(tone):
    with pytest.raises(IcemonError, match="give a number"):
        thickness_from_tone(tone, ice=LAKE_ICE, sound_speed_m_s=329)
