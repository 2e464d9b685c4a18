"""Which columns of a sheet are the ice, its layers and its place."""

import pytest

from icemon.calibration.sheet import read_sheet
from icemon.errors import IcemonError

LAYERS = "Clear ice (cm),White ice (cm),Total thickness (cm)"


@pytest.fixture
def read(tmp_path):
    def read(headings, cells="8,3,11", **options):
        path = tmp_path / "holes.csv"
        path.write_text(f"Date,{headings}\n2025-01-18 10:00,{cells}\n", encoding="utf-8")
        [hole] = read_sheet(path, 1.8e9, **options).holes
        return hole

    return read


@pytest.fixture
def thickness_cm(read):
    return lambda *arguments, **options: round(100 * read(*arguments, **options).thickness_m)


@pytest.mark.parametrize(
    "headings",
    [
        LAYERS,
        "Clear,White,Thickness",
        "black_ice_cm,snow_ice_cm,thickness_cm",
        "Kärnis,Snöis,Istjocklek",
        "Teräsjää,Kohvajää,Jään paksuus",
        "Lód czarny [cm],Lód biały [cm],Grubość [cm]",
    ],
)
def test_both_layers_are_read(read, headings):
    hole = read(headings, unit_m=0.01)
    assert (hole.thickness_m, hole.white_ice_m) == pytest.approx((0.11, 0.03))


@pytest.mark.parametrize(
    ("headings", "cells", "layers_cm"),
    [
        ("Clear ice (cm),White ice (mm),Snow (cm)", "8,30,12", (11, 3, 12)),
        ("Black ice (cm),Total ice (cm)", "8,11", (11, 3, None)),
        ("Ice (cm),of which white,Snow depth", "11,3,0", (11, 3, 0)),
        (LAYERS, "8,3,14", (14, 6, None)),  # slush between the layers
        ("Ice (cm),Snow (cm),Fresh snowfall (cm)", "11,4,2", (11, None, 4)),
        ("Ice (cm),Snow (cm)", "11,trace", (11, None, None)),
    ],
)
def test_a_missing_layer_is_worked_out_from_the_others(read, headings, cells, layers_cm):
    hole = read(headings, cells)
    assert (hole.thickness_m, hole.white_ice_m, hole.snow_m) == pytest.approx(
        [x and x / 100 for x in layers_cm]
    )


@pytest.mark.parametrize("headings", ["Place,cm,Note", "Site,Ice (cm),Comments", "Plats,Is (cm),Anteckning"])
def test_the_place_and_the_note_are_read(read, headings):
    hole = read(headings, "Norra viken,11,wet")
    assert (hole.place, hole.thickness_m, hole.note) == ("Norra viken", 0.11, "wet")


@pytest.mark.parametrize(
    "headings",
    ["Hole 1 (cm),Hole 2 (cm),Mean thickness (cm)", "Clear ice 1 (cm),Clear ice 2 (cm),Thickness (cm)"],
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
