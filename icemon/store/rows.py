"""Records as the store's rows, and back."""

import json
import sqlite3
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar, cast

from icemon.records import (
    Air,
    Alert,
    AlertKind,
    Basis,
    Break,
    Dated,
    Event,
    Level,
    Position,
    Record,
    Source,
    State,
)
from icemon.serialise import message_fields
from icemon.store import codec

STATE_INTERVAL_S = 300.0

StoredInput: TypeAlias = Air | Break | Position
Kept: TypeAlias = Event | State | Alert | StoredInput
Row: TypeAlias = Dated[Kept]
Kind = TypeVar("Kind", bound=Kept)

TABLES: dict[type, str] = {
    Event: "events",
    State: "states",
    Alert: "alerts",
    Air: "air",
    Break: "breaks",
    Position: "positions",
}

# Each of these fields is a column of the same name. An event's thickness is by the settings of its day.
_EVENT = ("thickness_m", "air_temp_c")
MODEL_FIELDS = (
    *("effective_low_m", "modelled_m", "modelled_low_m", "modelled_high_m"),
    *("modelled_white_m", "modelled_snow_m"),
)
_STATE = (
    *("reason", "thickness_m", "thickness_low_m", "thickness_high_m", "activity", "required_m"),
    *("events_used", "air_temp_c", "thaw_debt_degree_days", *MODEL_FIELDS),
)


class QueuedMessage(NamedTuple):
    """An event or alert that the broker has not acknowledged yet."""

    type: str  # the last level of the topic
    payload: str
    id: str

    @classmethod
    def of(cls, message: Dated[Record]) -> Self:
        fields = message_fields(message)
        return cls(fields["type"], json.dumps(fields), message.id)


def is_worth_keeping(state: State, last_kept: State | None) -> bool:
    """Say whether to store a state. Most only move the estimate a little, and are not stored."""
    return (
        last_kept is None
        or (state.reason, state.activity_levels) != (last_kept.reason, last_kept.activity_levels)
        or state.time_s - last_kept.time_s >= STATE_INTERVAL_S
    )


def columns_of(record: Kept, id_: str) -> dict[str, Any]:
    def named(of: Kept, *names: str) -> dict[str, Any]:
        return {name: getattr(of, name) for name in names}

    if isinstance(record, Event):
        return {"id": id_, **codec.fields_of(record), **named(record, *_EVENT)}
    if not isinstance(record, State | Alert):
        return codec.fields_of(record)
    state = record.state if isinstance(record, Alert) else record
    shared = named(state, "level", "basis", "evidence_age_s", *_STATE)
    if isinstance(record, Alert):
        return {"id": id_, **named(record, "kind", "previous_level"), **shared}
    if heard := state.last_heard:
        shared["heard_age_s"] = state.time_s - heard.time_s
        shared |= {"heard_hz": heard.frequency_hz, "heard_air_temp_c": heard.air_temp_c}
    return {**shared, "activity_levels": json.dumps(dict(state.activity_levels))}


def insert(
    database: sqlite3.Connection, row: Row, boot: int | None = None, boot_s: float | None = None
) -> None:
    values = {"unix_s": row.unix_s, "source": row.source, "boot": boot, "boot_s": boot_s}
    values |= columns_of(row.record, row.id)
    if isinstance(row.record, State):  # a sample of a long history must still show every change of level
        query = "SELECT level, source FROM states WHERE unix_s <= ? ORDER BY unix_s DESC, number DESC LIMIT 1"
        before = database.execute(query, (row.unix_s,)).fetchone()
        values["is_turn"] = before is None or tuple(before) != (row.record.level, row.source)
    database.execute(
        f"INSERT INTO {TABLES[type(row.record)]} ({', '.join(values)}) VALUES (:{', :'.join(values)})", values
    )


def read_row(kind: type[Kind], values: sqlite3.Row) -> Dated[Kind]:
    """Return the record in a row, with its `time_s` in Unix seconds."""
    id_ = values["id"] if kind in (Event, Alert) else ""
    return Dated(read_record(kind, values, values["unix_s"]), values["unix_s"], Source(values["source"]), id_)


def read_record(kind: type[Kind], values: sqlite3.Row, time_s: float) -> Kind:
    def named(*names: str) -> dict[str, Any]:
        return {name: values[name] for name in names}

    if kind is Event:
        return cast(Kind, Event(time_s=time_s, **codec.detection_arguments(values), **named(*_EVENT)))
    if kind not in (State, Alert):
        return cast(Kind, codec.input_from(kind, values, time_s))
    age_s, levels = values["evidence_age_s"], json.loads(values["activity_levels"]) if kind is State else {}
    state = State(
        time_s=time_s,
        level=Level(values["level"]),
        # Before format 3 no basis was stored, and every thickness was heard.
        basis=None if values["thickness_m"] is None else Basis(values["basis"] or Basis.HEARD),
        evidence_time_s=None if age_s is None else time_s - age_s,
        activity_levels={activity: Level(level) for activity, level in levels.items()},
        **named(*_STATE),
    )
    if kind is State:
        return cast(Kind, state)
    alert = Alert(kind=AlertKind(values["kind"]), previous_level=Level(values["previous_level"]), state=state)
    return cast(Kind, alert)
