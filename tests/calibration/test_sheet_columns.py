"""Which column of a sheet is the ice's thickness."""

import pytest

from icemon.calibration.sheet import read_sheet
from icemon.errors import IcemonError

LAYERS = "Clear ice (cm),White ice (cm),Total thickness (cm)"


@pytest.fixture
def thickness_cm(tmp_path):
    def read(headings, cells="8,3,11", **options):
        path = tmp_path / "holes.csv"
        path.write_text(f"Date,{headings}\n2025-01-18 10:00,{cells}\n", encoding="utf-8")
        [hole] = read_sheet(path, 1.8e9, **options).holes
        return round(100 * hole.thickness_m)

    return read


@pytest.mark.parametrize(
    "headings",
    [
        LAYERS,
        "Clear,White,Thickness",
        "black_ice_cm,snow_ice_cm,thickness_cm",
        "Kärnis,Snöis,Istjocklek",
        "Teräsjää,Kohvajää,Jään paksuus",
        "Lód czarny [cm],Lód biały [cm],Grubość [cm]",
        "Hole 1 (cm),Hole 2 (cm),Mean thickness (cm)",
    ],
)
def test_several_thicknesses_are_named_and_none_is_guessed(thickness_cm, headings):
    with pytest.raises(IcemonError, match=r"several columns.*--column") as refusal:
        thickness_cm(headings, unit_m=0.01)
    assert all(heading in str(refusal.value) for heading in headings.split(","))


@pytest.mark.parametrize(
    "headings",
    [
        "Snow on ice (cm),Water depth (cm),Thickness (cm)",
        "Hole,From shore (m),Ice (cm)",
        "Freeboard (cm),Ice cover (%),Total thickness (cm)",
    ],
)
def test_other_measurements_are_no_rivals(thickness_cm, headings):
    assert thickness_cm(headings) == 11


@pytest.mark.parametrize(("column", "cm"), [("Clear ice (cm)", 8), ("clear", 8), ("TOTAL", 11), ("3", 3)])
def test_a_column_is_chosen_by_its_number_or_a_part_of_its_name(thickness_cm, column, cm):
    assert thickness_cm(LAYERS, column=column) == cm


@pytest.mark.parametrize(("column", "cause"), [("ice", "several columns"), ("slush", "called 'slush'")])
def test_a_name_must_fit_one_column(thickness_cm, column, cause):
    with pytest.raises(IcemonError, match=cause):
        thickness_cm(LAYERS, column=column)
