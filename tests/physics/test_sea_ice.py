import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.errors import OutOfRangeError
from icemon.physics import elastic_layer
from icemon.physics.sea_ice import sea_ice


def test_the_case_of_bakke():
    model = sea_ice(temperature_c=-2, salinity_ppt=6)
    assert model.ice.density_kg_m3 == pytest.approx(934, abs=0.5)
    assert model.brine_volume_ppt == pytest.approx(144.6, abs=0.05)
    assert model.ice.youngs_modulus_pa == pytest.approx(4.92e9, abs=0.005e9)
    assert elastic_layer.plate_speed_m_s(model.ice) == pytest.approx(2478, abs=0.5)
    assert elastic_layer.plate_speed_m_s(model.ice) == pytest.approx(2447, rel=0.015)  # as measured


@given(temperature_c=st.floats(-29, -2), salinity_ppt=st.floats(1, 10))
def test_colder_or_fresher_ice_is_stiffer(temperature_c, salinity_ppt):
    def modulus_pa(colder_c=0, fresher_ppt=0):
        model = sea_ice(temperature_c=temperature_c - colder_c, salinity_ppt=salinity_ppt - fresher_ppt)
        return model.ice.youngs_modulus_pa

    assert modulus_pa(colder_c=1) > modulus_pa() < modulus_pa(fresher_ppt=1)


@given(temperature_c=st.floats(-30, -2), salinity_ppt=st.floats(0, 10))
def test_the_wave_speeds_agree_with_one_another(temperature_c, salinity_ppt):
    ice = sea_ice(temperature_c=temperature_c, salinity_ppt=salinity_ppt).ice
    shear, compression = elastic_layer.shear_speed_m_s(ice), elastic_layer.compression_speed_m_s(ice)
    assert elastic_layer.plate_speed_m_s(ice) == pytest.approx(
        2 * shear * math.sqrt(1 - (shear / compression) ** 2)
    )


@pytest.mark.parametrize(
    ("temperature_c", "salinity_ppt", "message"),
    [
        (-1.9, 5, "-30 to -2"),
        (-31, 5, "-30 to -2"),
        (math.nan, 5, "-30 to -2"),
        (-5, 35, "0 to 10"),
        (-5, -1, "0 to 10"),
    ],
)
def test_ice_outside_the_model_is_refused(temperature_c, salinity_ppt, message):
    with pytest.raises(OutOfRangeError, match=message):
        sea_ice(temperature_c=temperature_c, salinity_ppt=salinity_ppt)
