"""The store's rows as CSV or JSON Lines. Every name here is a promise to other people's programs."""

import csv
import heapq
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import TextIO, TypeAlias

from icemon.records import Air, Alert, Break, Closure, Dated, Event, Hole, State
from icemon.serialise import iso_utc
from icemon.store import codec
from icemon.store.history import History
from icemon.store.rows import MODEL_FIELDS, Kept, columns_of
from icemon.text import cell

_STATE = (
    *("level", "reason", "thickness_m", "thickness_low_m", "thickness_high_m"),
    *("activity", "required_m", "events_used", "evidence_age_s", "air_temp_c"),
)
_EVENT = (
    *("id", "frequency_hz", "frequency_sd_hz", "thickness_m"),
    *("tone_duration_s", "snr_db", "score", "offset_s", "air_temp_c"),
)
_DEBT = "thaw_debt_degree_days"
_MODEL = ("basis", *MODEL_FIELDS)
KINDS: dict[str, type] = {
    "events": Event,
    "states": State,
    "alerts": Alert,
    "air": Air,
    "holes": Hole,
    "closures": Closure,
    "breaks": Break,
}
_FIELDS = codec.FIELDS | {
    Event: (*_EVENT, "chance_per_hour", "chorus", "unverified"),
    State: (*_STATE, _DEBT, *_MODEL),
    Alert: ("id", "kind", "previous_level", *_STATE, _DEBT, *_MODEL),
}
# The columns that each release added go after the earlier ones, so that no released column moves.
_ADDED_COLUMNS = (
    ("chance_per_hour", _DEBT, *_FIELDS[Air][1:]),
    ("chorus", "unverified", *_MODEL, *_FIELDS[Hole][1:], *_FIELDS[Closure], *_FIELDS[Break]),
)
_DIGITS = 6

Row: TypeAlias = Dated[Kept | codec.Observation]


def rows_in_order(history: History, kinds: Sequence[str], since: float, until: float) -> Iterator[Row]:
    """Return the rows of these `KINDS` between two Unix times, oldest first."""

    def rows_of(kind: type) -> Iterable[Row]:
        if kind is Hole:
            return history.holes(since, until)
        return history.closures(since, until) if kind is Closure else history.stream(kind, since, until)

    air_first = sorted(kinds, key=lambda kind: kind != "air")  # a crack is heard in the air of its moment
    return heapq.merge(*(rows_of(KINDS[kind]) for kind in air_first), key=attrgetter("unix_s"))


def write_json_lines(rows: Iterable[Row], out: TextIO) -> int:
    """Write a JSON object for each row, and return how many there were."""
    count = 0
    for row in rows:
        out.write(json.dumps(_public_fields(row)) + "\n")
        count += 1
    return count


def write_csv(rows: Iterable[Row], kinds: Sequence[str], out: TextIO) -> int:
    """Write the rows under the columns of these `KINDS`, and return how many there were."""
    names = dict.fromkeys(name for kind in kinds for name in _FIELDS[KINDS[kind]])
    columns = ["type", "time", "source", *sorted(names, key=_release_of)]
    table, count = csv.writer(out), 0
    table.writerow(columns)
    for row in rows:
        fields = _public_fields(row)
        table.writerow([cell(fields.get(column)) for column in columns])
        count += 1
    return count


def _release_of(column: str) -> int:
    return next((number for number, added in enumerate(_ADDED_COLUMNS, start=1) if column in added), 0)


def _public_fields(row: Row) -> dict[str, object]:
    record = row.record
    values = codec.fields_of(record) if isinstance(record, Hole | Closure) else columns_of(record, row.id)
    own = {name: _tidy(values[name]) for name in _FIELDS[type(record)]}
    return {"type": type(record).__name__.lower(), "time": iso_utc(row.unix_s), "source": row.source, **own}


def _tidy(value: object) -> object:
    if isinstance(value, float):
        return round(value, _DIGITS) if math.isfinite(value) else None
    return value
