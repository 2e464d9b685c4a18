import math
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.interval_coverage import Case, shares
from icemon.calibration.fit import calibrated
from icemon.config import Settings
from icemon.store.calibrations import ModulusFit
from tests.support.event_streams import DAY

LAKE, SEA = (Settings(ice={"preset": preset}).site() for preset in ("lake", "sea"))


def hole(modulus_gpa, days_ago=0):
    return ModulusFit(
        unix_s=-days_ago * DAY,
        method="drill",
        ice_key="",
        modulus_pa=modulus_gpa * 1e9,
        own_doubt=0.055,
        shared_doubt=0.015,
        drilled_m=0.2,
    )


def reading(site, *holes):
    return calibrated(site, holes, 0.0).thickness(150, -5)


def width(site, *holes):
    _, low_m, high_m = reading(site, *holes)
    return math.log(high_m / low_m)


@pytest.mark.parametrize(("site", "modulus_gpa"), [(LAKE, 7.5), (SEA, 3.0)])
def test_more_holes_narrow_the_range_but_never_to_nothing(site, modulus_gpa):
    widths = [width(site, *[hole(modulus_gpa)] * count) for count in (0, 1, 5, 200)]
    assert all(wider > narrower for wider, narrower in pairwise(widths))
    assert widths[1] > 0.7 * widths[0]
    assert widths[-1] > 0.2


def test_the_range_widens_as_the_hole_ages():
    assert width(SEA, hole(3)) < width(SEA, hole(3, 20)) < width(SEA, hole(3, 80)) < width(SEA)


def test_holes_that_disagree_narrow_it_less():
    assert width(SEA, hole(1.5), hole(6)) > width(SEA, hole(3)) > width(SEA, hole(3), hole(3))


def test_a_new_hole_outweighs_an_old_one():
    assert calibrated(SEA, [hole(2, 60), hole(4)], 0.0).ice.youngs_modulus_pa > 3.5e9


def test_a_thin_hole_lowers_the_bound_in_full_and_a_thick_one_barely_raises_it():
    before = reading(LAKE)
    for modulus_gpa in (12, 19):
        assert reading(LAKE, hole(modulus_gpa)).low_m < 1.01 * before.low_m * (8.5 / modulus_gpa) ** 0.37
    thick = reading(LAKE, hole(3.6))
    assert thick.best_m > 1.3 * before.best_m
    assert thick.low_m < 1.06 * before.low_m


@pytest.mark.parametrize("count", [1, 12, 200])
def test_no_number_of_thick_holes_raises_the_lower_bound_by_more_than_a_few_percent(count):
    holes = [hole(4.5, days_ago=number % 4) for number in range(count)]
    assert reading(LAKE, *holes).low_m < 1.05 * reading(LAKE).low_m


@given(st.lists(st.builds(hole, st.floats(1, 20), st.integers(-1, 89)), min_size=1, max_size=8))
def test_the_fit_lies_among_the_holes_and_inside_its_range(holes):
    site = calibrated(SEA, holes, 0.0)
    moduli_pa = [min(each.modulus_pa, 15e9) for each in holes]
    assert (
        0.999 * min(moduli_pa) < site.ice.youngs_modulus_pa <= 1.001 * max(each.modulus_pa for each in holes)
    )
    best_m, low_m, high_m = site.thickness(150, -5)
    assert 1.08 * low_m < best_m < high_m / 1.08


@pytest.mark.parametrize("preset", ["lake", "sea"])
def test_the_calibrated_range_covers_simulated_truth(preset):
    found = shares(Case("", preset=preset, holes=2, hole_scatter=0.08), trials=100)
    assert found["Covers the truth"] >= 0.97
    assert found["Lower bound above the truth"] <= 0.01
