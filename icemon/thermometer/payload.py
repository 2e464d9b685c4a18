"""Finds the temperature, and when it was taken, in an MQTT message."""

import json
import re
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from icemon.config.air import AirSettings
from icemon.thermometer.readings import BadReadingError

MAX_PAYLOAD_BYTES = 64_000
TIME_FIELDS = ("time", "Time", "timestamp", "last_seen", "dateTime")
# Not Zigbee2MQTT's temperature_unit, which is that of the sensor's display.
UNIT_FIELDS = ("TempUnit", "unit", "units", "unit_of_measurement")
_EARLIEST_UNIX_S = 1e9  # a smaller number is an uptime, or from a clock that was never set
_LATEST_UNIX_S = 1e11  # a greater number counts milliseconds
_UNIT = re.compile(r"(?:°|deg(?:rees?)?)?[ _]?(?P<unit>c|f|celsius|fahrenheit)", re.IGNORECASE)
_UNIT_IN_A_NAME = re.compile(rf"(?:temp(?:erature)?|\bt)[\d_. -]{{0,4}}{_UNIT.pattern}$", re.IGNORECASE)
_NUMBER = re.compile(r"([-+]?\d{1,9}(?:[.,]\d+)?)\s*°?\s*([CF]?)", re.IGNORECASE)


class Measurement(NamedTuple):
    temp_c: float
    unix_s: float | None  # None unless the message is dated beyond doubt


def read_payload(payload: bytes, settings: AirSettings) -> Measurement:
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise BadReadingError(f"a message of over {MAX_PAYLOAD_BYTES // 1000} kB was dropped")
    text = payload.decode("utf-8-sig", errors="replace")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = text
    if settings.mqtt_field is None:
        if isinstance(content, dict):
            raise BadReadingError("the messages are JSON; set air.mqtt_field to the temperature's field")
        return Measurement(
            _celsius(content, _unit(settings.mqtt_topic or "", []) or settings.mqtt_unit), None
        )
    if not isinstance(content, dict):
        raise BadReadingError("a message is not a JSON object; check the sensor, or remove air.mqtt_field")
    value, holders = _field(content, settings.mqtt_field)
    if not holders:
        raise BadReadingError(f"a message has no JSON field {settings.mqtt_field!r}; check air.mqtt_field")
    dates = (_unix_s(holder.get(name)) for holder in holders for name in TIME_FIELDS)
    # A bridge may stamp the message with now, and the reading with when it was taken.
    oldest_s = min((date for date in dates if date and date >= _EARLIEST_UNIX_S), default=None)
    return Measurement(_celsius(value, _unit(settings.mqtt_field, holders) or settings.mqtt_unit), oldest_s)


def _field(content: object, name: str) -> tuple[object, list[dict[str, object]]]:
    """The field of this name, or else the nested one that its dots lead to, and the objects around it.

    A field that is missing has none around it.
    """
    if not isinstance(content, dict):
        return None, []
    if name in content:
        return content[name], [content]
    outer, _, inner = name.partition(".")
    value, holders = _field(content.get(outer), inner)
    return value, holders and [*holders, content]


def _unit(name: str, holders: list[dict[str, object]]) -> str | None:
    """C or F, from the name of the field or topic, or else from the nearest field that states one."""
    stated = (holder.get(field) for holder in holders for field in UNIT_FIELDS)
    found = _UNIT_IN_A_NAME.search(name), *(_UNIT.fullmatch(each) for each in stated if isinstance(each, str))
    return next((each["unit"][0].upper() for each in found if each), None)


def _celsius(value: object, unit: str) -> float:
    """A unit written after the number beats any other."""
    text = f"{value:f}" if isinstance(value, float) else str(value) if isinstance(value, str | int) else ""
    found = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if found is None:
        raise BadReadingError("a message with no temperature in it was dropped; check the sensor")
    degrees = float(found[1].replace(",", "."))
    return (degrees - 32) * 5 / 9 if (found[2].upper() or unit) == "F" else degrees


def _unix_s(value: object) -> float | None:
    if not isinstance(value, str | int | float):
        return None
    with suppress(ValueError, OverflowError):
        number = float(value)
        return number / 1000 if number > _LATEST_UNIX_S else number
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(str(value))
        # A time without a zone may be hours older than it looks.
        return moment.timestamp() if moment.tzinfo else None
    return None
