"""Records as the outside world gets them: dated in UTC, with an id and their source."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from icemon.outputs.snapshot import Moment, Snapshot
from icemon.records import Event, Level, Record, Source, State
from icemon.serialise import iso_utc, to_dict


class AlertKind(StrEnum):
    LEVEL_CHANGED = "level_changed"
    MICROPHONE_LOST = "microphone_lost"
    MICROPHONE_RESTORED = "microphone_restored"


@dataclass(frozen=True, kw_only=True, slots=True)
class Message:
    """Its id and payload are fixed when it is made, so every delivery of it is the same."""

    type: Literal["event", "state", "alert"]
    id: str
    payload: str  # JSON
    record: Record  # for an alert, the state that raised it


def record_message(record: Record, source: Source, now: Moment) -> Message:
    if isinstance(record, Event):
        return _message("event", record, _dated(record, source, now.unix_s_at(record.time_s)))
    return _message("state", record, _state_fields(record, source, now, record.time_s))


def alert_message(kind: AlertKind, state: State, previous: Level, source: Source, now: Moment) -> Message:
    fields = _state_fields(state, source, now, state.time_s)
    return _message("alert", state, {**fields, "kind": kind, "previous_level": previous})


def current_state_fields(snapshot: Snapshot) -> dict[str, object]:
    """The state, dated now: it still holds, however long ago it last changed."""
    fields = _state_fields(snapshot.state, snapshot.source, snapshot.now, snapshot.now.time_s)
    return {**fields, "problems": snapshot.problems}


def current_state_message(snapshot: Snapshot) -> Message:
    return _message("state", snapshot.state, current_state_fields(snapshot))


def _dated(record: Record, source: Source, unix_s: float) -> dict[str, object]:
    return {**to_dict(record), "time": iso_utc(unix_s), "source": source}


def _state_fields(state: State, source: Source, now: Moment, time_s: float) -> dict[str, object]:
    evidence_s = state.evidence_time_s
    return {
        **_dated(state, source, now.unix_s_at(time_s)),
        "evidence_age_s": None if evidence_s is None else round(max(0.0, time_s - evidence_s), 1),
    }


def _message(
    type_: Literal["event", "state", "alert"], record: Record, fields: Mapping[str, object]
) -> Message:
    id_ = uuid.uuid4().hex
    return Message(
        type=type_, id=id_, record=record, payload=json.dumps({**fields, "type": type_, "id": id_})
    )
