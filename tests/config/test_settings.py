import pytest

from icemon.config import SettingsError


@pytest.mark.parametrize(
    ("file", "required_m"),
    [
        ("", 0.10),
        ('safety.activity = "Snowmobile"', 0.18),
        ('safety.activity = "side-by-side"', 0.20),
        ('safety.activity = "small car"', 0.25),
        ('safety.table = "canadian_red_cross"', 0.15),
        ('safety.table = "canadian_red_cross"\nsafety.activity = "group"', 0.20),
        ('safety.table = "canadian_red_cross"\nsafety.activity = "snowmobile"', 0.25),
        ('safety.activity = "truck"\nsafety.required_cm.truck = 40', 0.40),
        ("safety.required_cm.on_foot = 12", 0.12),
        ("ice.white = true", 0.20),
        ('ice.preset = "sea"', 0.20),
    ],
)
def test_the_required_thickness(load, file, required_m):
    assert load(file).policy().required_m() == pytest.approx(required_m)


def test_a_variable_gives_one_activity_and_leaves_the_rest(load, monkeypatch):
    monkeypatch.setenv("ICEMON_SAFETY__REQUIRED_CM__ON_FOOT", "14")
    assert load("safety.required_cm.truck = 40").safety.required_cm == {"on_foot": 14, "truck": 40}


@pytest.mark.parametrize("modulus_gpa", [0.5, 4, 15])
def test_a_custom_modulus_stays_inside_its_interval(load, modulus_gpa):
    site = load(f"ice.youngs_modulus_gpa = {modulus_gpa}").site()
    best_m, low_m, high_m = site.thickness(300, -4)
    assert site.ice.youngs_modulus_pa == modulus_gpa * 1e9
    assert low_m < best_m < high_m


def test_the_monitor_gets_the_settings(load):
    settings = load("[safety]\nnear_shore = true\nmax_evidence_age_h = 2")
    assert settings.site().near_shore
    assert settings.policy().max_evidence_age_s == 7200


@pytest.mark.parametrize(
    "name",
    [
        "Lac\N{NO-BREAK SPACE}Saint-Jean\N{NARROW NO-BREAK SPACE}2",
        "Club \N{POLICE OFFICER}\N{ZERO WIDTH JOINER}\N{FEMALE SIGN}\N{VARIATION SELECTOR-16}",
        "诺尔\N{IDEOGRAPHIC SPACE}湖",
        "Siljan\N{SOFT HYPHEN}viken\N{LEFT-TO-RIGHT MARK}",
        "Lake \U0001fae9",  # an emoji of Unicode 16
    ],
)
def test_a_name_may_be_anything_that_a_phone_types(load, name):
    assert load(f'station = "{name}"').station == name


@pytest.mark.parametrize(
    "name", [r"a\nb", r"a\u001b[2J", r"a\u202eb", r"a\u2028b", r"a\uffff", r"\u200d\u00a0"]
)
def test_a_name_that_breaks_a_line_or_shows_nothing_is_refused(load, name):
    with pytest.raises(SettingsError, match="printable"):
        load(f'station = "{name}"')
