import pytest

from icemon.physics.growth import DAY_S, UNDER_SNOW_COEFFICIENT, freezing_degree_days, grown_thickness_m


def test_a_hundred_degree_days_grow_27_cm_on_a_bare_lake_and_17_under_snow():
    assert grown_thickness_m(0, 100) == pytest.approx(0.27)
    assert grown_thickness_m(0, 100, UNDER_SNOW_COEFFICIENT) == pytest.approx(0.17)
    assert grown_thickness_m(0, 100, 0.024) == pytest.approx(0.24)


def test_thick_ice_grows_more_slowly():
    assert grown_thickness_m(0.36, 100) == pytest.approx(0.45)  # 36² + 27² = 45²


@pytest.mark.parametrize(("air_temp_c", "degree_days"), [(-10, 25), (0, 0), (4, 0)])
def test_only_frost_counts(air_temp_c, degree_days):
    assert freezing_degree_days(air_temp_c, 2.5 * DAY_S) == degree_days
