"""The Monitor's inputs as named fields, and back: one form for the store, `export`, `assess` and the API.

Every name here is a promise to other people's programs.
"""

import sqlite3
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from datetime import UTC, datetime
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, BaseModel, Field, ValidationError, model_validator

from icemon.errors import IcemonError
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.records import Air, AirOrigin, Break, Closure, Detection, Hole, Source, Tone
from icemon.text import quoted

MAX_PLACE_CHARACTERS = 60
MAX_NOTE_CHARACTERS = 500
MAX_THICKNESS_M = 10.0
YEARS = range(1900, 2200)

Observation: TypeAlias = Hole | Closure
Input: TypeAlias = Tone | Air | Observation | Break
Fields: TypeAlias = Mapping[str, Any] | sqlite3.Row


class BadRecordError(IcemonError):
    """A record from outside cannot be read. The message names the field, and what it must be."""


def _number(least: float, most: float, **options: Any) -> Any:
    description = f"a number from {least:g} to {most:g}"
    return Field(ge=least, le=most, strict=True, allow_inf_nan=False, description=description, **options)


def _text(most: int) -> Any:
    return Field(None, max_length=most, description=f"text of at most {most} characters")


def _one_line(text: str) -> str | None:
    """Return the text with single spaces and composed accents, so that a place is spelt one way."""
    return unicodedata.normalize("NFC", " ".join(text.split())) or None


_Line = Annotated[str | None, AfterValidator(_one_line)]


class _EventFields(BaseModel):
    frequency_hz: float = _number(1, 100_000)
    tone_duration_s: float = _number(0, 3600)
    snr_db: float = _number(-1000, 1000)
    frequency_sd_hz: float = _number(0, 1e9, default=0.0)
    score: float = _number(0, 1, default=0.0)
    offset_s: float = _number(-1e12, 1e12, default=0.0)
    chance_per_hour: float = _number(0, 1e9, default=0.0)
    chorus: bool = Field(False, strict=True, description="true or false")
    unverified: bool = Field(False, strict=True, description="true or false")


class _AirFields(BaseModel):
    air_temp_c: float | None = _number(*AIR_TEMP_RANGE_C, default=None)
    origin: AirOrigin = Field(AirOrigin.THERMOMETER, description=f"one of {', '.join(AirOrigin)}")
    wind_m_s: float | None = _number(0, 500, default=None)
    rain_mm_h: float | None = _number(0, 500, default=None)
    snow_cm_h: float | None = _number(0, 500, default=None)


class _HoleFields(BaseModel):
    thickness_m: float = _number(0, MAX_THICKNESS_M)
    white_ice_m: float | None = _number(0, MAX_THICKNESS_M, default=None)
    snow_m: float | None = _number(0, MAX_THICKNESS_M, default=None)
    place: _Line = _text(MAX_PLACE_CHARACTERS)
    note: _Line = _text(MAX_NOTE_CHARACTERS)

    @model_validator(mode="after")
    def _white_ice_is_a_part_of_the_ice(self) -> Self:
        if (self.white_ice_m or 0) > self.thickness_m + 1e-9:
            raise BadRecordError("there is more white ice than ice: the thickness counts all of it")
        return self


class _ClosureFields(BaseModel):
    closed: bool = Field(strict=True, description="true or false")
    note: _Line = _text(MAX_NOTE_CHARACTERS)


class _BreakFields(BaseModel):
    cause: str = Field("", description="text")


TYPES: dict[str, type[Input]] = {"event": Tone, "air": Air, "hole": Hole, "closure": Closure, "break": Break}
_MODELS: dict[type, type[BaseModel]] = {
    Tone: _EventFields,
    Air: _AirFields,
    Hole: _HoleFields,
    Closure: _ClosureFields,
    Break: _BreakFields,
}
FIELDS = {kind: tuple(model.model_fields) for kind, model in _MODELS.items()}
_FLAGS = {"chorus": "is_chorus", "unverified": "is_unverified"}


def fields_of(record: Any) -> dict[str, Any]:
    """Return an input's fields, without its time. A detection or an event gives those of its tone."""
    if isinstance(record, Tone):
        record = record.detection
    if isinstance(record, Detection):
        return {name: getattr(record, _FLAGS.get(name, name)) for name in FIELDS[Tone]}
    return {each.name: getattr(record, each.name) for each in fields(record) if each.name != "time_s"}


def detection_arguments(values: Fields) -> dict[str, Any]:
    """Return a tone's fields under the names that `Detection` has for them."""
    return {
        _FLAGS.get(name, name): bool(values[name]) if name in _FLAGS else values[name]
        for name in FIELDS[Tone]
    }


def input_from(kind: type, values: Fields, time_s: float) -> Any:
    """Return the input with these fields, which are trusted. It is the inverse of `fields_of`."""
    if kind is Tone:
        return Tone(time_s, Detection(**detection_arguments(values)))
    if kind is Air:
        wind, rain, snow = values["wind_m_s"], values["rain_mm_h"], values["snow_cm_h"]
        return Air(time_s, values["air_temp_c"], AirOrigin(values["origin"]), wind, rain, snow)
    return kind(time_s, **{each.name: values[each.name] for each in fields(kind) if each.name != "time_s"})


def parse_input(kind: type, values: Mapping[str, Any], time_s: float) -> Any:
    """Return the input with these fields from outside, or raise BadRecordError. A null is a missing field."""
    if kind is Air and "air_temp_c" not in values:
        raise BadRecordError("air_temp_c is missing; give null where it is unknown")
    model = _MODELS[kind]
    try:
        checked = model.model_validate({name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        found = f"not {quoted(values[name])}" if name in values else "but is missing"
        raise BadRecordError(f"{name} must be {model.model_fields[name].description}, {found}") from None
    return input_from(kind, vars(checked), time_s)


def parse_observation(values: object, default_unix_s: float) -> Observation:
    """Return the hole or closure that a JSON object describes, with `time_s` in Unix seconds."""
    if not isinstance(values, dict) or values.get("type") not in ("hole", "closure"):
        raise BadRecordError("a record must be a JSON object whose type is hole or closure")
    unix_s = default_unix_s if values.get("time") is None else parse_time(values["time"])
    observation: Observation = parse_input(TYPES[values["type"]], values, unix_s)
    return observation


def parse_time(text: Any) -> float:
    """Return the Unix time of an ISO 8601 date, which is in UTC unless it has an offset."""
    with suppress(TypeError, ValueError):
        if (date := datetime.fromisoformat(text)).year in YEARS:
            return (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()
    raise BadRecordError(f"time must be a date such as 2027-01-15T08:00:00Z, not {quoted(text)}")


def parse_source(text: Any) -> Source:
    try:
        return Source(text)
    except ValueError:
        raise BadRecordError(f"source must be one of {', '.join(Source)}, not {quoted(text)}") from None
