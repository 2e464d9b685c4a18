import re
import traceback

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.config import Settings, SettingsError, load_settings
from icemon.config.problems import FIELDS
from scripts import settings_page

SECRET = "hunter2"


@pytest.mark.parametrize(
    ("file", "known"),
    [
        ('[mqtt]\nhots = "a"', "mqtt.host"),
        ('[mqt]\nhost = "a"', "mqtt"),
        ("temp_c = -4", "air.temp_c"),
        ('[ice]\nactivity = "snowmobile"', "safety.activity"),
        ('Station = "a"', "station"),
        ('_env_file = "a"', ".*"),  # pydantic-settings would take this for an option of its own
    ],
)
def test_an_unknown_key_names_the_nearest(load, file, known):
    with pytest.raises(SettingsError, match=f"icemon.toml.*nearest known one is {known}$"):
        load(file)


def test_an_unknown_variable_names_the_nearest(monkeypatch):
    monkeypatch.setenv("ICEMON_MQTT_HOST", "a")
    with pytest.raises(SettingsError, match=r"nearest known one is ICEMON_MQTT__HOST$"):
        load_settings()


@pytest.mark.parametrize(
    ("file", "allowed"),
    [
        ("air.temp_c = 80", "from -60 to 45 °C, not 80"),
        ("air.temp_c = nan", "from -60 to 45"),
        ("air.temp_c = true", "from -60 to 45"),
        ("ice.youngs_modulus_gpa = 8.5e9", "from 0.5 to 15 GPa"),
        ('ice.preset = "pond"', "lake or sea"),
        ("safety.required_cm.skating = 0.1", "from 3 to 300 cm"),
        ('safety.activity = "truck"', "on_foot, skating"),
        ("http.port = 70000", "from 0 to 65535"),
        ('mqtt.host = "broker:1883"', "no scheme, user or port"),
        ('mqtt.password = "a"', "needs mqtt.username"),
        ('mqtt.ca_file = "a"', "mqtt.tls = true"),
        ('station = ""', "1 to 100 printable characters"),
        ('ice = "sea"', "[ice]"),
    ],
)
def test_a_bad_value_names_the_key_and_what_it_allows(load, file, allowed):
    with pytest.raises(SettingsError, match=f"^{file.split()[0]} .*{re.escape(allowed)}"):
        load(file)


def test_each_problem_says_where_it_was_set(load, monkeypatch):
    monkeypatch.setenv("ICEMON_AIR__TEMP_C", "warm")
    with pytest.raises(SettingsError) as refusal:
        load("http.port = -1", {"ice.preset": "pond"})
    flag, variable, file = str(refusal.value).splitlines()
    assert "the command line" in flag
    assert "ICEMON_AIR__TEMP_C" in variable
    assert "icemon.toml" in file


@pytest.mark.parametrize(
    "file",
    [
        f"mqtt.password = {SECRET}",
        f'mqtt.password = "{SECRET}"',
        f'mqtt.password = ["{SECRET}"]',
        f'mqtt.pasword = "{SECRET}"',
        f'password = "{SECRET}"',
        f'mqtt.host = "mqtt://me:{SECRET}@broker"',
        f'mqtt = "mqtt://me:{SECRET}@broker"',
    ],
)
def test_no_refusal_repeats_a_password(load, file):
    with pytest.raises(SettingsError) as refusal:
        load(file)
    assert SECRET not in "".join(traceback.format_exception(refusal.value))


def test_printed_settings_hide_the_password(load):
    loaded = load(f'[mqtt]\nusername = "me"\npassword = "{SECRET}"')
    assert SECRET not in repr(loaded) + loaded.model_dump_json()


@settings(max_examples=200)
@given(
    st.sampled_from(list(FIELDS)),
    st.text() | st.floats() | st.integers() | st.booleans() | st.lists(st.integers()),
)
def test_any_value_is_taken_or_explained(key, value):
    try:
        outcome = load_settings(overrides={key: value})
    except SettingsError as refusal:
        outcome = str(refusal)
    assert isinstance(outcome, Settings) or key in outcome


def test_the_manual_lists_every_setting_as_the_code_has_it():
    manual = settings_page.PAGE.read_text(encoding="utf-8")
    assert sorted(row["key"] for row in settings_page.ROW.finditer(manual)) == sorted(FIELDS)
    assert manual == settings_page.refreshed(manual), "run `python -m scripts.settings_page`"
