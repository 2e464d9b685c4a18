"""Puts a mistake in the settings into words. No message repeats a secret."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from icemon.config.settings import ENV_DELIMITER, ENV_PREFIX, Settings
from icemon.errors import IcemonError

Layers = Mapping[str, Mapping[str, Any]]
"""Nested values by the place that they came from, the strongest first."""

ENVIRONMENT = "the environment"
_MAX_QUOTED_LENGTH = 40
# A broker's address is often pasted as a URL with the password in it.
_NEVER_QUOTED = (
    "audio.url",
    "http.password",
    "http.allow_origins",
    "http.allow_hosts",
    "mqtt.password",
    "mqtt.host",
    "mqtt.username",
    "notify.urls",
    "notify.members_urls",
    "weather.url",
    "weather.api_key",
)


class SettingsError(IcemonError):
    """The settings cannot be used."""


def _fields_of(model: type[BaseModel], prefix: str = "") -> dict[str, FieldInfo]:
    fields: dict[str, FieldInfo] = {}
    for name, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            fields |= _fields_of(type(field.default), f"{name}.")
        else:
            fields[prefix + name] = field
    return fields


FIELDS = _fields_of(Settings)
"""Every setting by its dotted key."""
SECTIONS = sorted({key.partition(".")[0] for key in FIELDS if "." in key})


def variable_name(key: str) -> str:
    return ENV_PREFIX + key.replace(".", ENV_DELIMITER).upper()


def nearest(unknown: str, known: Iterable[str]) -> str:
    """Return the known key that is spelt most like `unknown`, in full or without its section."""

    def likeness(key: str) -> float:
        spellings = (key, key.rpartition(".")[2])
        return max(difflib.SequenceMatcher(None, unknown.lower()[:100], text).ratio() for text in spellings)

    return max(known, key=likeness)


def explain(problem: ErrorDetails, layers: Layers) -> str:
    """Return one line that names the key, where it was set, and what it allows."""
    path = [str(part) for part in problem["loc"] if part != "[key]" and not isinstance(part, int)]
    key = ".".join(path)
    if key in ("", *SECTIONS) and problem["type"] == "value_error":  # a rule about several keys
        return str(problem["ctx"]["error"])

    origin = next((place for place, values in layers.items() if _holds(values, path)), "the defaults")
    where = f"set by {variable_name(key)}" if origin == ENVIRONMENT else f"in {origin}"
    if problem["type"] == "extra_forbidden":
        known = SECTIONS if len(path) == 1 and isinstance(problem["input"], dict) else FIELDS
        return f"unknown setting {key!r} ({where}). The nearest known one is {nearest(key, known)}"
    if key in SECTIONS:
        return f"{key} ({where}) must be a section that starts with the line [{key}]"

    field_key = ".".join(path[:2])
    message = f"{key if key.isprintable() else repr(key)} ({where}) must be {FIELDS[field_key].description}"
    if field_key in _NEVER_QUOTED or isinstance(problem["input"], dict | list):
        return message
    return f"{message}, not {_quoted(problem['input'])}"


def _holds(values: Any, path: list[str]) -> bool:
    return not path or (
        isinstance(values, Mapping) and path[0] in values and _holds(values[path[0]], path[1:])
    )


def _quoted(value: object) -> str:
    text = repr(value) if isinstance(value, str) else str(value).lower()
    return text if len(text) <= _MAX_QUOTED_LENGTH else text[:_MAX_QUOTED_LENGTH] + "..."
