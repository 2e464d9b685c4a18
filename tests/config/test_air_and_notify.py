from datetime import time

import pytest

from icemon.config import SettingsError, load_settings

URLS = ["mailto://me:hunter2@example.org?to=a@example.org,b@example.org", "ntfys://lake"]
TOPIC = 'mqtt.host = "broker"\nair.mqtt_topic = "shed/air"\n'


@pytest.mark.parametrize("text", ["{} {}", "{},{}", "{}, {}", " {}\n{}\n", '["{}", "{}"]'])
def test_a_variable_lists_urls_as_people_write_lists(monkeypatch, text):
    monkeypatch.setenv("ICEMON_NOTIFY__URLS", text.format(*URLS))
    settings = load_settings()
    assert [url.get_secret_value() for url in settings.notify.urls] == URLS
    assert "hunter2" not in repr(settings) + settings.model_dump_json()


def test_one_url_needs_no_brackets(load):
    [url] = load('notify.urls = "ntfys://lake"').notify.urls
    assert url.get_secret_value() == "ntfys://lake"


@pytest.mark.parametrize("value", ['"hunter2"', '["hunter2"]', "'[\"hunter2'", '[["hunter2"]]'])
def test_a_refused_url_is_not_repeated(load, value):
    with pytest.raises(SettingsError, match="Apprise URLs") as refusal:
        load(f"notify.urls = {value}")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "meaning"), [("true", True), ("0", False), ("28-0316A2794BFF", "28-0316a2794bff")]
)
def test_the_sensor_is_a_switch_or_an_id(monkeypatch, text, meaning):
    monkeypatch.setenv("ICEMON_AIR__DS18B20", text)
    assert load_settings().air.ds18b20 == meaning


@pytest.mark.parametrize(
    ("file", "fix"),
    [
        ('air.ds18b20 = "../other"', "a sensor's id"),
        ("air.ds18b20 = 4.5", "^air.ds18b20 [^\n]*$"),
        ("air.ds18b20 = [1]", "^air.ds18b20 [^\n]*$"),
        ("air.ds18b20 = true\nair.temp_c = -5", "could hide a thaw"),
        (TOPIC + "air.ds18b20 = true", "Keep one"),
        (TOPIC + 'air.mqtt_unit = "K"', "C or F"),
        (TOPIC.replace('air"', '#"'), "one MQTT topic"),
        ('air.mqtt_topic = "shed/air"', "needs mqtt.host"),
        ('air.mqtt_field = "t"', "needs air.mqtt_topic"),
    ],
)
def test_what_would_be_ignored_or_misread_is_refused(load, file, fix):
    with pytest.raises(SettingsError, match=fix):
        load(file)


def test_the_flag_stands_in_for_the_thermometer(load):
    air = load(TOPIC + 'air.mqtt_field = "t"', {"air.temp_c": -3}).air
    assert (air.temp_c, air.mqtt_topic) == (-3, None)


@pytest.mark.parametrize("written", ['"07:00"', '"7.00"', "07:00:00", '" 7 AM"', '"7:00 a.m."'])
def test_the_bulletins_time_is_read_as_people_write_it(load, written):
    assert load(f"notify.bulletin_at = {written}").notify.bulletin_at == time(7)


@pytest.mark.parametrize("written", ['"25:00"', '"7:60"', '"13 pm"', "7", "7.30", '"morning"'])
def test_a_time_that_could_be_misread_is_refused(load, written):
    with pytest.raises(SettingsError, match='such as "07:00"'):
        load(f"notify.bulletin_at = {written}")


def test_a_url_belongs_to_the_owner_or_to_the_members(load):
    with pytest.raises(SettingsError, match="the same URL") as refusal:
        load('[notify]\nurls = ["ntfys://s3cret"]\nmembers_urls = ["ntfys://s3cret"]')
    assert "s3cret" not in str(refusal.value)
