import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.config import SettingsError, load_settings

CORE = "[ice]\ntemperature_c = -2\nsalinity_ppt = 6\n"


def test_a_core_gives_the_models_ice_and_the_caution_due_to_sea_ice(load):
    settings = load(CORE)
    assert settings.site().ice.youngs_modulus_pa == pytest.approx(4.92e9, rel=0.01)
    assert settings.site().ice.density_kg_m3 == pytest.approx(934, abs=1)
    assert settings.policy().required_m() == pytest.approx(0.20)


def test_the_interval_holds_the_ice_drilled_at_svalbard_although_the_model_is_too_stiff_for_it(load):
    best_m, low_m, high_m = load(CORE).site().thickness(65, -17)
    assert low_m < best_m < 0.74 < 0.79 < high_m


@given(st.floats(-30, -2), st.floats(0, 10), st.floats(45, 2000))
def test_no_core_reads_thicker_than_the_preset(temperature_c, salinity_ppt, tone_hz):
    core = {"ice.temperature_c": temperature_c, "ice.salinity_ppt": salinity_ppt}
    described = load_settings(overrides=core).site().thickness(tone_hz, -10)
    preset = load_settings(overrides={"ice.preset": "sea"}).site().thickness(tone_hz, -10)
    assert described.low_m < described.best_m <= preset.best_m < described.high_m
    assert described.low_m <= preset.low_m


def test_the_lower_bound_survives_a_cold_spell(load):
    colder = load(CORE.replace("-2", "-5")).site()
    assert load(CORE).site().thickness(65, -17).low_m < colder.thickness(65, -17).best_m


@pytest.mark.parametrize(
    ("file", "fix"),
    [
        ("ice.temperature_c = -5", "Give both"),
        ("ice.salinity_ppt = 5", "Give both"),
        (CORE + 'preset = "lake"', "ice.preset is lake"),
        (CORE + "youngs_modulus_gpa = 3", "both set the stiffness"),
        (CORE.replace("6", "34"), "from 0 to 10 ppt"),
        (CORE.replace("-2", "-1"), "from -30 to -2 °C"),
    ],
)
def test_a_description_that_the_model_cannot_use_is_refused(load, file, fix):
    with pytest.raises(SettingsError, match=fix):
        load(file)
