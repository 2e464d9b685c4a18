"""Finds the temperature, and when it was taken, in an MQTT message."""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from icemon.config.air import AirSettings
from icemon.thermometer.readings import BadReadingError

MAX_PAYLOAD_BYTES = 64_000
# Fields are compared in lower case and without underscores, so `last_seen` and `lastSeen` are one.
_TIME_FIELDS = (
    *("time", "timestamp", "ts", "gwts", "datetime", "dateutc", "unixtime", "epoch"),
    *("lastseen", "lastreported", "measuredat", "receivedat"),
)
# Zigbee2MQTT's `temperature_unit` is left out, since it is the unit of the sensor's display.
_UNIT_FIELDS = ("tempunit", "unit", "units", "unitofmeasurement", "uom")
_WEEWX_UNITS = {1.0: "F", 16.0: "C", 17.0: "C"}  # by the code in `usUnits`
_EARLIEST_UNIX_S = 1e9  # a smaller number is an uptime, or from a clock that was never set
_LATEST_UNIX_S = 1e11  # a greater number counts fractions of a second

_UNIT = re.compile(r"(?:°|deg(?:rees?)?)?[ _]?(?P<unit>c|f|celsius|fahrenheit)", re.IGNORECASE)
# Such as outTemp_F, tmp.tF, temp_out_f and ext_temperature_f/0. A lone letter elsewhere may name a probe.
_UNIT_IN_A_NAME = re.compile(
    r"(?:temp(?:eratures?)?(?:[_ -]?(?:in|out)(?:door|side)?|[_ -]?air)?|\bt|(?=celsius|fahrenheit))"
    rf"[\d_./ -]{{0,4}}{_UNIT.pattern}(?:[/.](?:\d+|state|value))*$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"([-+]?\d{1,9}(?:[.,]\d+)?)\s*°?\s*([CF]?)", re.IGNORECASE)

_Object = dict[str, object]


class OtherMessageError(BadReadingError):
    """The message lacks the temperature's field. Many devices send other events on the same topic."""


class SensorReading(NamedTuple):
    temp_c: float
    unix_s: float | None  # None unless the message gives an unambiguous date


def read_payload(payload: bytes, settings: AirSettings) -> SensorReading:
    """Return the reading in a message, or raise BadReadingError."""
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise BadReadingError(f"a message of over {MAX_PAYLOAD_BYTES // 1000} kB was dropped")
    text = payload.decode("utf-8-sig", errors="replace")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = text
    topics_unit = _unit_in_name(settings.mqtt_topic or "") or settings.mqtt_unit
    if settings.mqtt_field is None:
        if isinstance(content, dict):
            raise BadReadingError("the messages are JSON; set air.mqtt_field to the temperature's field")
        return SensorReading(_celsius(content, topics_unit), None)
    if not isinstance(content, dict):
        raise OtherMessageError("a message is not a JSON object; check the sensor, or remove air.mqtt_field")
    value, holders = _field(content, settings.mqtt_field)
    if not holders:
        raise OtherMessageError(f"a message has no JSON field {settings.mqtt_field!r}; check air.mqtt_field")
    unit = _unit_in_name(settings.mqtt_field) or next(_stated_units(holders), topics_unit)
    dates_s = (_unix_s(name, each) for name, each in _neighbours(holders) if name in _TIME_FIELDS)
    # A bridge may stamp the message with now, and the reading with when it was taken.
    oldest_s = min((date_s for date_s in dates_s if date_s and date_s >= _EARLIEST_UNIX_S), default=None)
    return SensorReading(_celsius(value, unit), oldest_s)


def _field(content: object, name: str) -> tuple[object, list[_Object]]:
    """Return the field of this name, or the nested one that its dots lead to, and the objects around it.

    The nearest object comes first. A field that is missing has none around it.
    """
    if isinstance(content, list):
        content = {str(index): item for index, item in enumerate(content)}
    if not isinstance(content, dict):
        return None, []
    if name in content:
        return content[name], [content]
    outer, _, inner = name.partition(".")
    value, holders = _field(content.get(outer), inner)
    return value, holders and [*holders, content]


def _neighbours(holders: list[_Object]) -> Iterator[tuple[str, object]]:
    """Yield the fields around a reading, nearest first. Home Assistant keeps some in `attributes`."""
    for holder in holders:
        attributes = holder.get("attributes")
        for name, value in ((attributes if isinstance(attributes, dict) else {}) | holder).items():
            yield name.lower().replace("_", ""), value


def _unit_in_name(name: str) -> str | None:
    found = _UNIT_IN_A_NAME.search(name)
    return found["unit"][0].upper() if found else None


def _stated_units(holders: list[_Object]) -> Iterator[str]:
    for name, value in _neighbours(holders):
        if name in _UNIT_FIELDS and (found := _UNIT.fullmatch(_plain(str(value)))):
            yield found["unit"][0].upper()
        elif name == "usunits":
            with suppress(KeyError, ValueError):
                yield _WEEWX_UNITS[float(str(value))]


def _plain(text: str) -> str:
    """Spell ℉, a true minus sign and the like with ordinary characters."""
    return unicodedata.normalize("NFKC", text.replace("º", "°")).replace("\N{MINUS SIGN}", "-").strip()


def _celsius(value: object, unit: str) -> float:
    """Return a value in °C. A unit that is written after the number overrides `unit`."""
    text = f"{value:f}" if isinstance(value, float) else str(value) if isinstance(value, str | int) else ""
    found = _NUMBER.fullmatch(_plain(text))
    if found is None:
        raise BadReadingError("a message with no temperature in it was dropped; check the sensor")
    degrees = float(found[1].replace(",", "."))
    return (degrees - 32) * 5 / 9 if (found[2].upper() or unit) == "F" else degrees


def _unix_s(name: str, value: object) -> float | None:
    if not isinstance(value, str | int | float):
        return None
    with suppress(ValueError, OverflowError):
        count = float(value)
        return next((count / scale for scale in (1, 1e3, 1e6, 1e9) if count / scale <= _LATEST_UNIX_S), None)
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(str(value))
        if moment.tzinfo is None and name == "dateutc":
            moment = moment.replace(tzinfo=UTC)
        # A time without a zone may be hours older than it looks.
        return moment.timestamp() if moment.tzinfo else None
    return None
