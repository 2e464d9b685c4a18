import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.physics.column import FITTED, Column, Weather, daily_sun_w_m2
from training.ice_model import main, predictions, read_lake

MARCH_EQUINOX_S, JUNE_SOLSTICE_S = 1_805_574_240, 1_813_587_000


def test_the_sun_follows_the_latitude_and_the_season():
    assert daily_sun_w_m2(0, MARCH_EQUINOX_S) == pytest.approx(436, rel=0.01)
    assert daily_sun_w_m2(90, JUNE_SOLSTICE_S) == pytest.approx(524, rel=0.01)
    assert daily_sun_w_m2(-80, JUNE_SOLSTICE_S) == 0


def test_with_a_perfect_surface_bare_ice_follows_stefans_law():
    perfect = FITTED._replace(heat_transfer_w_m2_k=1e9, surface_cooling_c=0)
    column = Column(0.0).after(Weather(-100, 0, 0), 1.0, perfect)
    assert column.ice_m == pytest.approx((2 * 2.2 * 100 * 86_400 / (917 * 334e3)) ** 0.5)


def test_snow_slows_black_ice_and_heavy_snow_makes_white():
    bare, light, heavy = (Column(0.2, snow_m=x).after(Weather(-10, 0, 0), 1.0) for x in (0, 0.04, 0.3))
    assert bare.black_m > light.black_m > heavy.black_m == 0.2
    assert heavy.white_m > light.white_m == 0


@given(
    st.tuples(*[st.floats(0, 1)] * 4).map(lambda layers_m: Column(*layers_m)),
    st.builds(Weather, st.floats(-50, 30), st.none() | st.floats(0, 100), st.none() | st.floats(0, 550)),
)
def test_no_layer_goes_negative_and_no_ice_grows_in_a_thaw(column, weather):
    after = column.after(weather, 1 / 24)
    assert min(after) >= 0
    assert after.range_m()[0] <= after.ice_m <= after.range_m()[1]
    assert weather.air_temp_c < 0 or after.ice_m <= column.ice_m


def test_the_constants_beat_stefans_law_on_a_lake_that_they_were_not_fitted_to(corpus):
    made = list(predictions(read_lake(corpus / "winters" / "trout.csv"), FITTED))
    errors_m = [(abs(x.column.ice_m - x.found.ice_m), abs(x.stefan_m - x.found.ice_m)) for x in made]
    assert sum(model_m for model_m, _ in errors_m) < 0.9 * sum(stefan_m for _, stefan_m in errors_m)


def test_the_recipe_names_its_format_when_given_another(tmp_path):
    (path := tmp_path / "lake.csv").write_text("day,temperature\n1,2\n")
    with pytest.raises(SystemExit, match="snowfall_mm"):
        main([path])
