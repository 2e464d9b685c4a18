"""What a starting daemon reads back: little, however large the store, and only from its own source."""

import json
import math
import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from icemon.assessment.growth_limit import MEMORY_S
from icemon.outputs.outbox import Letter
from icemon.records import Level, Source
from icemon.store.ages import Clocks, Era, eras
from icemon.store.database import reading
from icemon.store.rows import AnyRow, StoredAir, StoredEvent, StoredState, from_columns

HOUR_S = 3600.0
ALL_OF_THE_LATEST = 1000  # events. Before those, a swarm is thinned, and a rare tone is not
_TONE_BAND = 0.07
_KEPT_PER_BAND_AND_HOUR = 20
# Evidence that has expired still limits how much the ice can have grown. A sample of it does for that.
_SAMPLE_EVERY_S = 6 * HOUR_S
_SAMPLE_EVENTS = 40

Value = TypeVar("Value")


@dataclass(frozen=True, slots=True)
class Aged(Generic[Value]):
    age_s: float
    value: Value


@dataclass(kw_only=True)
class Past:
    """Events are here only at their true age. The rest can be bad news, so it is here at its least age."""

    events: list[Aged[StoredEvent]] = field(default_factory=list)
    air: list[Aged[StoredAir]] = field(default_factory=list)
    last_state: Aged[StoredState] | None = None
    last_levels: Aged[dict[str, Level]] | None = None  # by activity, when they were last known
    lacks_undated_events: bool = False


def recall(data_dir: Path, source: Source, clocks: Clocks, max_evidence_age_s: float) -> Past:
    past, span_s = Past(), MEMORY_S + max_evidence_age_s
    with reading(data_dir) as database:
        database.execute("BEGIN")  # one view, while the journal writes
        for era in eras(database, source, clocks, span_s):
            rows = _EraRows(database, era)
            past.air += rows.newest(StoredAir, 0, span_s)
            past.last_state = past.last_state or next(rows.newest(StoredState, 0, span_s, limit=1), None)
            past.last_levels = past.last_levels or rows.last_levels(max_evidence_age_s)
            if era.is_exact:
                past.events += rows.evidence(max_evidence_age_s)
                past.events += rows.expired_sample(max_evidence_age_s, span_s)
            else:
                past.lacks_undated_events |= any(rows.newest(StoredEvent, 0, max_evidence_age_s, limit=1))
    return past


def waiting_letters(data_dir: Path, source: Source) -> list[Letter]:
    """Oldest first."""
    with reading(data_dir) as database:
        query = "SELECT type, payload, id FROM outbox WHERE source = ? ORDER BY number"
        return [Letter(*values) for values in database.execute(query, (source,))]


class _EraRows:
    def __init__(self, database: sqlite3.Connection, era: Era) -> None:
        self._database = database
        self._era = era

    def newest(
        self, kind: type[AnyRow], from_age_s: float, to_age_s: float, *, limit: int = -1, where: str = "1"
    ) -> Iterator[Aged[AnyRow]]:
        for values in self._select(kind.table, from_age_s, to_age_s, limit, where):
            yield self._aged(kind, values)

    def last_levels(self, max_age_s: float) -> Aged[dict[str, Level]] | None:
        for state in self.newest(StoredState, 0, max_age_s, limit=1, where="level != 'unknown'"):
            levels = json.loads(state.value.activity_levels)
            return Aged(state.age_s, {activity: Level(level) for activity, level in levels.items()})
        return None

    def evidence(self, max_age_s: float) -> Iterator[Aged[StoredEvent]]:
        seen = Counter[tuple[int, int]]()
        for count, values in enumerate(self._select("events", 0, max_age_s, -1, "frequency_hz > 0")):
            cell = int(math.log(values["frequency_hz"]) / _TONE_BAND), int(values[self._era.column] / HOUR_S)
            seen[cell] += 1
            if count < ALL_OF_THE_LATEST or seen[cell] <= _KEPT_PER_BAND_AND_HOUR:
                yield self._aged(StoredEvent, values)

    def expired_sample(self, from_age_s: float, to_age_s: float) -> Iterator[Aged[StoredEvent]]:
        for index in range(math.ceil((to_age_s - from_age_s) / _SAMPLE_EVERY_S)):
            age_s = from_age_s + index * _SAMPLE_EVERY_S
            yield from self.newest(StoredEvent, age_s, age_s + _SAMPLE_EVERY_S, limit=_SAMPLE_EVENTS)

    def _select(
        self, table: str, from_age_s: float, to_age_s: float, limit: int, where: str
    ) -> sqlite3.Cursor:
        era = self._era
        return self._database.execute(
            f"SELECT * FROM {table} WHERE {era.where} AND {where} AND {era.column} > ? AND {era.column} <= ? "
            f"ORDER BY {era.column} DESC, number DESC LIMIT ?",
            (era.now_s - to_age_s, era.now_s - from_age_s, limit),
        )

    def _aged(self, kind: type[AnyRow], values: sqlite3.Row) -> Aged[AnyRow]:
        return Aged(self._era.now_s - values[self._era.column], from_columns(kind, values))
