"""What the store holds: records with a date and a source. Each field is a column of the same name."""

import json
import sqlite3
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypeVar

from icemon.records import Event, Level, Source, State

STATE_INTERVAL_S = 300.0
"""A state is kept when its level or reason changes, and otherwise this often."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Row:
    table: ClassVar[str]

    unix_s: float
    source: Source


@dataclass(frozen=True, kw_only=True, slots=True)
class StoredEvent(Row):
    """An accepted event. Its thickness is by the settings of its day; its tone holds under any."""

    table = "events"

    id: str  # 32 hexadecimal digits, as published
    offset_s: float
    frequency_hz: float
    frequency_sd_hz: float
    tone_duration_s: float
    snr_db: float
    score: float
    thickness_m: float
    air_temp_c: float | None
    has_clip: bool = False  # not a column: the folder of clips says

    @classmethod
    def of(cls, event: Event, unix_s: float, source: Source, id_: str | None = None) -> Self:
        return cls(**_shared_fields(cls, event), unix_s=unix_s, source=source, id=id_ or uuid.uuid4().hex)


@dataclass(frozen=True, kw_only=True, slots=True)
class _StateRow(Row):
    level: Level
    reason: str
    thickness_m: float | None
    thickness_low_m: float | None
    thickness_high_m: float | None
    activity: str
    required_m: float
    events_used: int
    evidence_age_s: float | None
    air_temp_c: float | None

    @classmethod
    def of(cls, state: State, unix_s: float, source: Source, **more: Any) -> Self:
        age_s = None if state.evidence_time_s is None else max(0.0, state.time_s - state.evidence_time_s)
        values = _shared_fields(cls, state)
        if "activity_levels" in values:
            values["activity_levels"] = json.dumps(levels_by_activity(state))
        return cls(**values, unix_s=unix_s, source=source, evidence_age_s=age_s, **more)


@dataclass(frozen=True, kw_only=True, slots=True)
class StoredState(_StateRow):
    """It holds until the next."""

    table = "states"

    is_turn: bool = True  # its level is not that of the state before
    activity_levels: str = "{}"  # JSON: the level of every activity

    def ended(self, unix_s: float, reason: str) -> Self:
        """The state that follows when nobody listens any more, or history would show this one holding."""
        return replace(
            self,
            unix_s=unix_s,
            level=Level.UNKNOWN,
            reason=reason,
            thickness_m=None,
            thickness_low_m=None,
            thickness_high_m=None,
            events_used=0,
            evidence_age_s=None,
            air_temp_c=None,
            is_turn=True,
            activity_levels="{}",
        )


@dataclass(frozen=True, kw_only=True, slots=True)
class StoredAlert(_StateRow):
    table = "alerts"

    id: str
    kind: str
    previous_level: Level


@dataclass(frozen=True, kw_only=True, slots=True)
class StoredAir(Row):
    table = "air"

    air_temp_c: float | None  # None from when it is no longer known


AnyRow = TypeVar("AnyRow", bound=Row)

_CONVERSIONS = {"source": Source, "level": Level, "previous_level": Level, "is_turn": bool}


class StateThinner:
    """Chooses the states worth keeping, since nearly every event moves the estimate a little."""

    def __init__(self) -> None:
        self._kept: State | None = None

    def row(self, state: State, unix_s: float, source: Source, *, always: bool = False) -> StoredState | None:
        last = self._kept
        is_turn = last is None or state.level is not last.level
        is_repeat = last and _gist(state) == _gist(last) and state.time_s - last.time_s < STATE_INTERVAL_S
        if is_repeat and not always:
            return None
        self._kept = state
        return StoredState.of(state, unix_s, source, is_turn=is_turn)


def levels_by_activity(state: State) -> dict[str, Level]:
    return {**state.activity_levels, state.activity: state.level}


def _gist(state: State) -> object:
    return state.reason, levels_by_activity(state)


def columns(kind: type[Row]) -> list[str]:
    return [name for name in kind.__dataclass_fields__ if name not in ("table", "has_clip")]


def insert(
    database: sqlite3.Connection, row: Row, boot: int | None = None, boot_s: float | None = None
) -> None:
    names = columns(type(row))
    database.execute(
        f"INSERT INTO {row.table} (boot, boot_s, {', '.join(names)}) VALUES (?, ?{', ?' * len(names)})",
        (boot, boot_s, *(getattr(row, name) for name in names)),
    )


def from_columns(kind: type[AnyRow], values: Mapping[str, Any] | sqlite3.Row, **more: Any) -> AnyRow:
    found = {name: values[name] for name in columns(kind)}
    for name in found.keys() & _CONVERSIONS.keys():
        found[name] = _CONVERSIONS[name](found[name])
    return kind(**found, **more)


def _shared_fields(kind: type[Row], record: Event | State) -> dict[str, Any]:
    shared = Event if isinstance(record, Event) else State
    return {name: getattr(record, name) for name in columns(kind) if name in shared.__dataclass_fields__}
