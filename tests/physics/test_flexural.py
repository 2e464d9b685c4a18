import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.physics.elastic_layer import layer_thickness_from_tone, layer_wavenumbers
from icemon.physics.flexural import MAX_RELATIVE_WAVENUMBER, Sheet, thin_plate_thickness_m
from icemon.physics.materials import LAKE_ICE, SEA_ICE, Ice
from icemon.physics.plate import thickness_from_tone

sheets = st.builds(
    Sheet,
    st.builds(replace, st.sampled_from([LAKE_ICE, SEA_ICE]), youngs_modulus_pa=st.floats(1.5e9, 10e9)),
    st.floats(0.03, 3),
    st.sampled_from([5.0, 30.0, math.inf]),
)


def test_the_f_k_point_of_gotliebsen():
    ice = Ice(youngs_modulus_pa=7.63e9, poisson_ratio=0.33, density_kg_m3=910, water_density_kg_m3=1027)
    assert thin_plate_thickness_m(4, 0.3, ice=ice) == pytest.approx(0.765, abs=0.0005)


def test_a_wave_that_no_sheet_carries_has_no_finite_thickness():
    assert thin_plate_thickness_m(0.1, 1.0, ice=LAKE_ICE) == 0
    assert thin_plate_thickness_m(100, 1e-3, ice=LAKE_ICE) == math.inf


@given(sheet=sheets, tone_hz=st.floats(20, 2000))
def test_the_thin_plate_agrees_with_the_closed_form_at_the_tone(sheet, tone_hz):
    surroundings = {"ice": sheet.ice, "water_depth_m": sheet.water_depth_m}
    expected_m = thickness_from_tone(tone_hz, sound_speed_m_s=329, **surroundings)
    assert thin_plate_thickness_m(tone_hz, 2 * np.pi * tone_hz / 329, **surroundings) == pytest.approx(
        expected_m
    )


def test_the_exact_layer_reads_thicker_than_the_thin_plate():
    exact_m = layer_thickness_from_tone(725, ice=LAKE_ICE, sound_speed_m_s=329)
    assert exact_m == pytest.approx(0.04485, abs=5e-6)
    assert exact_m / thickness_from_tone(725, ice=LAKE_ICE, sound_speed_m_s=329) == pytest.approx(
        1.044, abs=5e-4
    )


@given(sheet=sheets)
def test_the_model_that_is_fitted_stays_close_to_the_exact_layer(sheet):
    wavenumbers = np.linspace(0.05, MAX_RELATIVE_WAVENUMBER, 8) / sheet.thickness_m
    frequencies_hz = sheet.frequency_hz(wavenumbers)
    assert layer_wavenumbers(frequencies_hz, sheet) == pytest.approx(wavenumbers, rel=1e-3)
    assert sheet.wavenumbers(frequencies_hz) == pytest.approx(wavenumbers, rel=1e-4)
