"""The store's rows as CSV or JSON Lines. Every name here is a promise to other people's programs."""

import csv
import heapq
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import TextIO

from icemon.serialise import iso_utc
from icemon.spreadsheet import cell
from icemon.store.history import History
from icemon.store.rows import Row, StoredAir, StoredAlert, StoredEvent, StoredState

_STATE = (
    *("level", "reason", "thickness_m", "thickness_low_m", "thickness_high_m"),
    *("activity", "required_m", "events_used", "evidence_age_s", "air_temp_c"),
)
_EVENT = (
    *("id", "frequency_hz", "frequency_sd_hz", "thickness_m"),
    *("tone_duration_s", "snr_db", "score", "offset_s", "air_temp_c"),
)
# By table: the row's class, its `type` in the output, and its fields.
KINDS: dict[str, tuple[type[Row], str, tuple[str, ...]]] = {
    "events": (StoredEvent, "event", _EVENT),
    "states": (StoredState, "state", _STATE),
    "alerts": (StoredAlert, "alert", ("id", "kind", "previous_level", *_STATE)),
    "air": (StoredAir, "air", ("air_temp_c",)),
}
_DIGITS = 6


def rows_in_order(history: History, kinds: Sequence[str], since: float, until: float) -> Iterator[Row]:
    streams = [history.stream(KINDS[kind][0], since, until) for kind in kinds]
    return heapq.merge(*streams, key=attrgetter("unix_s"))


def write_json_lines(rows: Iterable[Row], out: TextIO) -> int:
    count = 0
    for row in rows:
        out.write(json.dumps(_public_fields(row)) + "\n")
        count += 1
    return count


def write_csv(rows: Iterable[Row], kinds: Sequence[str], out: TextIO) -> int:
    columns = ["type", "time", "source", *dict.fromkeys(name for kind in kinds for name in KINDS[kind][2])]
    table, count = csv.writer(out), 0
    table.writerow(columns)
    for row in rows:
        fields = _public_fields(row)
        table.writerow([cell(fields.get(column)) for column in columns])
        count += 1
    return count


def _public_fields(row: Row) -> dict[str, object]:
    _, type_, names = KINDS[row.table]
    own = {name: _tidy(getattr(row, name)) for name in names}
    return {"type": type_, "time": iso_utc(row.unix_s), "source": row.source, **own}


def _tidy(value: object) -> object:
    if isinstance(value, float):
        return round(value, _DIGITS) if math.isfinite(value) else None
    return value
