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
_LATEST_UNIX_S = 1e11  # a greater number counts milliseconds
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
        return Measurement(_celsius(content, settings.mqtt_unit), None)
    if not isinstance(content, dict) or (value := _field(content, settings.mqtt_field)) is None:
        raise BadReadingError(f"a message has no JSON field {settings.mqtt_field!r}; check air.mqtt_field")
    dates = (_unix_s(content.get(name)) for name in TIME_FIELDS)
    return Measurement(_celsius(value, settings.mqtt_unit), next(filter(None, dates), None))


def _field(content: object, name: str) -> object:
    """The field of this name, or else the nested one that its dots lead to."""
    if not isinstance(content, dict):
        return None
    if name in content:
        return content[name]
    outer, _, inner = name.partition(".")
    return _field(content.get(outer), inner)


def _celsius(value: object, unit: str) -> float:
    """A unit written after the number beats the setting."""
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
