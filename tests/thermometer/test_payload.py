import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.config.air import AirSettings
from icemon.thermometer.payload import read_payload
from icemon.thermometer.readings import BadReadingError


def read(text, field=None, unit="C"):
    return read_payload(text.encode(), AirSettings(mqtt_topic="air", mqtt_field=field, mqtt_unit=unit))


@pytest.mark.parametrize(
    ("text", "field", "unit"),
    [
        ("-5", None, "C"),
        (" -5,0\r\n", None, "C"),
        ('"-5.0"', None, "C"),
        ("\N{MINUS SIGN}5 °C", None, "F"),
        ("23", None, "°f"),
        ("23F", None, "C"),
        ('{"temperature": -5.0, "humidity": 80}', "temperature", "C"),
        ('{"outTemp_F": "23.0"}', "outTemp_F", "F"),
        ('{"DS18B20": {"Temperature": -5}}', "DS18B20.Temperature", "C"),
        ('{"air.temp": -5}', "air.temp", "C"),
        ('{"DS18B20": {"Temperature": 23.0}, "TempUnit": "F"}', "DS18B20.Temperature", "C"),
        ('{"DS18B20": {"Temperature": -5.0}, "TempUnit": "C"}', "DS18B20.Temperature", "F"),
        ('{"temperature_F": 23.0}', "temperature_F", "C"),
        ('{"temperature_2_C": -5}', "temperature_2_C", "F"),
        ('{"tempf": 23}', "tempf", "C"),
        ('{"tmp": {"units": "C", "tC": -5, "tF": 23}}', "tmp.tF", "C"),
        ('{"state": "23", "unit_of_measurement": "°F"}', "state", "C"),
        ('{"temperature": -5, "temperature_unit": "fahrenheit"}', "temperature", "C"),
        ('{"outTemp": "23.0", "usUnits": "1.0"}', "outTemp", "C"),
        ('{"outTemp": -5, "usUnits": 16}', "outTemp", "F"),
        ('{"outTemp": -5, "usUnits": 17}', "outTemp", "F"),
        ('{"outTemp_C": -5, "usUnits": 1}', "outTemp_C", "F"),
        ('{"outTemp": -5, "usUnits": "metric"}', "outTemp", "C"),
        ('{"temp_out_f": 23}', "temp_out_f", "C"),
        ('{"air": {"fahrenheit": 23}}', "air.fahrenheit", "C"),
        ('{"state": "23", "attributes": {"unit_of_measurement": "℉"}}', "state", "C"),
        ('{"probes": [{"t": 9}, {"t": 23, "Unit": "F"}]}', "probes.1.t", "C"),
        ('{"probe_f": -5, "unit": 3}', "probe_f", "C"),
    ],
)
def test_five_below_as_devices_write_it(text, field, unit):
    assert read(text, field, unit).temp_c == pytest.approx(-5)


@pytest.mark.parametrize(
    "text", ["", "unavailable", "NaN", "1e999", "true", "null", "[1]", "-5 -6", "[" * 9999]
)
def test_what_is_not_a_temperature_is_dropped(text):
    with pytest.raises(BadReadingError, match="no temperature"):
        read(text)


@pytest.mark.parametrize(("text", "field"), [('{"t": 1}', None), ('{"t": 1}', "temp"), ("1", "t")])
def test_a_wrong_field_names_the_setting(text, field):
    with pytest.raises(BadReadingError, match=r"air\.mqtt_field"):
        read(text, field)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": {"t": 1},}', "not a JSON object"),
        ('{"a": {"t": null}}', "no temperature"),
        ('{"a": {}}', "no JSON"),
    ],
)
def test_a_bad_message_is_told_from_a_wrong_field(text, cause):
    with pytest.raises(BadReadingError, match=cause):
        read(text, "a.t")


def test_a_huge_message_is_dropped():
    with pytest.raises(BadReadingError, match="64 kB"):
        read("1" + " " * 64_000)


@pytest.mark.parametrize(
    ("date", "unix_s"),
    [
        (1.8e9, 1.8e9),
        (1_800_000_000_000, 1.8e9),
        ("1800000000000000000", 1.8e9),
        ("2027-01-15T09:00:00+01:00", 1.8e9),
        ("2027-01-15T08:00:00", None),
        (86_400, None),
        ("1970-01-01T00:10:00Z", None),
    ],
)
def test_only_a_date_beyond_doubt_is_taken(date, unix_s):
    assert read(json.dumps({"t": 1, "time": date}), "t").unix_s == unix_s


@pytest.mark.parametrize(
    ("topic", "field", "temp_c"),
    [
        ("rtl_433/Shore/1/temperature_F", None, -10),
        ("shellies/a/ext_temperature_f/0", None, -10),
        ("shellies/a/ext_temperature/0", None, 14),
        ("shore/sensor/temperature_f/state", None, -10),
        ("shore/temperature/fahrenheit", None, -10),
        ("shore/temperature_f", "value", -10),
        ("shore/temp_f/probe_2/celsius", None, 14),
        ("tempf/shore", None, 14),
        ("shore/roof/0", None, 14),
    ],
)
def test_a_topic_may_name_the_unit(topic, field, temp_c):
    payload = json.dumps({field: 14} if field else 14).encode()
    assert read_payload(payload, AirSettings(mqtt_topic=topic, mqtt_field=field)).temp_c == temp_c


@pytest.mark.parametrize(
    "dates",
    [{"gwts": 1.8e9 + 60, "ts": "1800000000"}, {"lastSeen": 1.8e12}, {"dateutc": "2027-01-15 08:00:00"}],
)
def test_the_date_is_found_under_each_devices_name_for_it(dates):
    assert read(json.dumps({"t": 1} | dates), "t").unix_s == 1.8e9


def test_the_oldest_date_around_the_reading_counts():
    message = {"time": 1.8e9, "shed": {"t": 1, "last_seen": 1.7e9}, "house": {"last_seen": 1.6e9}}
    assert read(json.dumps(message), "shed.t").unix_s == 1.7e9


VALUES = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.lists(st.integers())


@given(VALUES, VALUES)
def test_any_message_gives_a_number_or_a_reason(value, date):
    with suppress(BadReadingError):
        assert abs(read(json.dumps({"t": value, "time": date}), "t").temp_c) < 1e10
