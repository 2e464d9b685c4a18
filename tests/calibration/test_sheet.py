from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.calibration.dates import DateOrder
from icemon.calibration.lengths import drilled_m
from icemon.calibration.sheet import MAX_BYTES, MAX_HOLES, read_sheet
from icemon.errors import IcemonError


def unix_s(text):
    return datetime.fromisoformat(text + "+01:00").timestamp()


NOW_S, DRILLED_S = unix_s("2026-03-01T09:00"), unix_s("2026-01-31T14:30")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "holes.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(path, NOW_S, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "date,thickness_cm\n2026-01-31 14:30,12.7\n",
        "2026-01-31T13:30:00Z,0.127 m",
        "\ufeffThickness (in),Date,Time\r\n5,1/31/26,2:30 PM\r\n,,\r\n",
        "sep=;\nDatum;Uhrzeit;Schnee cm;Eisdicke in cm\n31.01.2026;14:30;3;12,7\n",
        "Päivä;Klo;Lumen paksuus (cm);Jään paksuus (cm)\n31.1.2026;14.30;4;12,7\n".encode("cp1252"),
        "Date\tÉpaisseur\r\n\tmm\r\n31 janv. 2026 14h30\t127\r\n".encode("utf-16"),
        'Lake log in 2026,,\n,,\nNo,When,Ice [cm]\n1,"Sat, Jan 31, 2026 2:30 pm","12,7"\n',
        "Дата;Толщина, см\r31.01.2026 14:30;12,7\r",
        "日付,氷厚 cm\n2026年1月31日 14:30,\uff11\uff12.\uff17\n",
        "when,cm\n46053.6041666667,1.27E+01\n",
        'Exported,2026-02-02\n\ndate,thickness cm,note\n31/01/2026 14:30,12.7,"two\nlines"\n',
    ],
)
def test_one_hole_as_spreadsheets_save_it(read, content):
    [hole] = read(content).holes
    assert (hole.time_s, hole.thickness_m) == pytest.approx((DRILLED_S, 0.127), abs=1e-6)


def test_a_date_alone_is_noon_but_never_later_than_now(read):
    holes = read("2026-02-28,9 cm\n2026-03-01,9 cm").holes
    assert [hole.time_s for hole in holes] == [unix_s("2026-02-28T12:00"), NOW_S]


def test_the_order_of_day_and_month_comes_from_the_file_or_the_flag(read):
    february_s = unix_s("2026-02-01T12:00")
    assert read("01/02/2026,9cm\n13/02/2026,9cm").holes[0].time_s == february_s
    assert read("02/01/2026,9cm\n02/13/2026,9cm").holes[0].time_s == february_s
    assert read("02/01/2026,9cm", order=DateOrder.MONTH_FIRST).holes[0].time_s == february_s


def test_rows_that_are_no_drillings_are_left_out_aloud(read):
    sheet = read("date,cm\n2026-01-01,n/a\n2026-01-02,9\n2026-01-03,\nTotal,9\n")
    assert [hole.thickness_m for hole in sheet.holes] == [0.09]
    assert [note.split()[1] for note in sheet.notes] == ["2", "4", "5"]


def test_open_water_and_a_hole_from_long_ago_are_read(read):
    holes = read("date,cm\n1958-11-21,15\n2025-10-26,0\n2025-10-27,open water\n2025-11-09,6").holes
    assert [hole.thickness_m for hole in holes] == [0.15, 0, 0, 0.06]
    assert holes[0].time_s == unix_s("1958-11-21T12:00")


def test_flags_give_the_column_and_the_unit(read):
    content = "date,north,south\n2026-01-02,9,4"
    for column in ("South", "3"):
        assert read(content, column=column, unit_m=0.01).holes[0].thickness_m == 0.04


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no row has both"),
        ("date,thickness\n2026-01-02,9", "line 2: '9' has no unit"),
        ("date,thickness in bay\n2026-01-02,9", "has no unit"),
        ("date,cm\n01/02/2026,9", "--dates dmy"),
        ("date,cm\n2026-02-30,9", "not a date"),
        ("date,cm\n2026-02-03,12,5", "decimal comma"),
        ("date,cm\n2026-02-03,9\n2026-02-04,<5", "line 3: '<5' is not a thickness"),
        ("date,cm\n2026-02-03,-9\n2026-02-04,9", "not a thickness"),
        ("date,m\n2026-02-03,12", "Check the unit"),
        ("date,snow cm\n2026-02-03,12", "--column"),
        ("date,white ice cm\n2026-02-03,9", "--column"),
        ("date,white ice cm,total thickness cm\n2026-02-03,15,14", "more white ice than ice"),
        ('date,cm,note\n2026-02-03,12,"bay\n2026-02-04,5,inlet\n', "quotation mark"),
        ("entered,drilled,cm\n2026-02-05,2026-02-03,12", "one column of dates"),
        (b"PK\x03\x04", "Save it as CSV"),
        pytest.param("2026-02-03,9cm\n" * (MAX_HOLES + 1), "over 500 rows", id="many"),
        pytest.param(b"x" * (MAX_BYTES + 1), "over 200 kB", id="large"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(IcemonError, match=cause):
        read(content)


@pytest.mark.parametrize("text", ["4.5in", '4,5"', "4 1/2 inches", "4½ in", "114.3 mm", "11.43 CM", ".375ft"])
def test_a_thickness_as_people_type_it(text):
    assert drilled_m(text, None) == pytest.approx(0.1143)


PIECES = [
    "2026-01-31",
    "1/2/26",
    "46053",
    " 14:30",
    "+99",
    "12",
    "1e99",
    "cm",
    ",",
    ";",
    "\n",
    '"',
    "\0",
    "-",
]


@given(st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_damage_gives_sound_holes_or_a_message(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("date,cm\n2026-01-30,9\n" + "".join(pieces))
    try:
        holes = read_sheet(path, NOW_S).holes
    except IcemonError:
        return
    assert holes[0].thickness_m == 0.09
    assert all(0 <= hole.thickness_m <= 5 for hole in holes)
