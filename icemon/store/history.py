"""Reading the store. Times are Unix seconds; a span includes `since` and excludes `until`."""

import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from icemon.records import Closure, Dated, Hole, Level, Source, State
from icemon.store import observations
from icemon.store.clips import clip_file, is_clip, is_event_id
from icemon.store.database import DamagedStoreError, reading
from icemon.store.rows import STATE_INTERVAL_S, TABLES, Kind, read_row

REAL_ICE = "(source = 'microphone' OR (source = 'recording' AND boot IS NULL))"
_WORST_FIRST = "CASE level " + " ".join(f"WHEN '{level}' THEN {level.rank}" for level in Level) + " END"

Observed = TypeVar("Observed", Hole, Closure)


class AirSlice(NamedTuple):
    """The air from a slice's first reading to its end."""

    since_s: float
    until_s: float
    mean_c: float  # of the thermometer, where there is one
    warmest_c: float  # of the thermometer and the weather service


class History:
    """Reads the store from any thread, even beside a running daemon. Without a store, answers are empty.

    A store that cannot be read raises StoreError. Lists run from oldest to newest. `real_only` leaves out
    what was not real ice at its date: simulations, and what `run --file` played.
    """

    def __init__(
        self, data_dir: Path, *, real_only: bool = False, on_damage: Callable[[], None] = lambda: None
    ) -> None:
        self._data_dir = data_dir
        self._wanted = REAL_ICE if real_only else "1"
        self._on_damage = on_damage

    def latest(
        self, kind: type[Kind], since: float = -math.inf, until: float = math.inf, limit: int | None = None
    ) -> list[Dated[Kind]]:
        """Return the rows of a kind in the span, or only the newest `limit` of them."""
        return [read_row(kind, values) for values in reversed(self._newest(kind, since, until, limit))]

    def series(self, kind: type[Kind], since: float, until: float, max_points: int) -> list[Dated[Kind]]:
        """Return every row, or an even sample of too many. A sample of states keeps each slice's worst."""
        found = self._newest(kind, since, until, max_points + 1)
        if len(found) > max_points:
            found = self._sample(kind, since, found[0]["unix_s"], max_points)
        found.sort(key=lambda values: (values["unix_s"], values["number"]))
        return [read_row(kind, values) for values in found]

    def holes(self, since: float = -math.inf, until: float = math.inf) -> list[Dated[Hole]]:
        """Return the holes of the log. Each `id` is the number of its entry."""
        return self._observed(Hole, since, until)

    def closures(self, since: float = -math.inf, until: float = math.inf) -> list[Dated[Closure]]:
        """Return the closings and reopenings of the log."""
        return self._observed(Closure, since, until)

    def air(self, since: float, until: float, slices: int) -> list[AirSlice]:
        """Divide the span into equal slices, and return the air in each that has a temperature."""
        width_s = (until - since) / slices
        query = f"""
            SELECT CAST((unix_s - :since) / :width AS INTEGER) AS slice, min(unix_s), max(air_temp_c),
                coalesce(avg(air_temp_c) FILTER (WHERE origin = 'thermometer'), avg(air_temp_c))
            FROM air WHERE unix_s >= :since AND unix_s < :until AND air_temp_c IS NOT NULL AND {self._wanted}
            GROUP BY slice ORDER BY slice"""
        with self._reading() as database:
            rows = database.execute(query, {"since": since, "until": until, "width": width_s})
            return [
                AirSlice(first_s, since + (index + 1) * width_s, mean_c, warmest_c)
                for index, first_s, warmest_c, mean_c in rows
            ]

    def gaps(self, since: float, until: float) -> list[tuple[float, float]]:
        """Return the times in which a live station was not running, which show as missing states."""
        query = """
            SELECT unix_s FROM states WHERE source = 'microphone' AND boot IS NOT NULL AND unix_s < :until
            AND unix_s >= coalesce((
                SELECT unix_s FROM states WHERE source = 'microphone' AND boot IS NOT NULL AND unix_s < :since
                ORDER BY unix_s DESC LIMIT 1), :since)
            ORDER BY unix_s"""
        with self._reading() as database:
            dates_s = [row[0] for row in database.execute(query, {"since": since, "until": until})]
            later = "SELECT 1 FROM states WHERE source = 'microphone' AND unix_s >= ? LIMIT 1"
            dates_s += [until] if database.execute(later, (until,)).fetchone() else []
        return [
            (max(before_s + STATE_INTERVAL_S, since), after_s)
            for before_s, after_s in pairwise(dates_s)
            if after_s - before_s > 2 * STATE_INTERVAL_S
        ]

    def clip_path(self, event_id: str) -> Path | None:
        """Return the path of an event's clip, or None. No text can make it name any other file."""
        path = clip_file(self._data_dir, event_id)
        return path if is_event_id(event_id) and is_clip(path) else None

    def stream(self, kind: type[Kind], since: float, until: float) -> Iterator[Dated[Kind]]:
        """Yield every row of a kind in the span, without holding them all."""
        with self._reading() as database:
            for values in database.execute(f"{self._span(kind)} ORDER BY unix_s, number", (since, until)):
                yield read_row(kind, values)

    def _observed(self, kind: type[Observed], since: float, until: float) -> list[Dated[Observed]]:
        with self._reading() as database:
            where = "removed_unix_s IS NULL AND unix_s >= ? AND unix_s < ?"
            return [
                Dated(entry.record, entry.record.time_s, Source.MICROPHONE, str(entry.number))
                for entry in observations.select(database, where, since, until)
                if isinstance(entry.record, kind)
            ]

    def _newest(self, kind: type, since: float, until: float, limit: int | None) -> list[sqlite3.Row]:
        with self._reading() as database:
            most = -1 if limit is None else max(0, limit)
            query = f"{self._span(kind)} ORDER BY unix_s DESC, number DESC LIMIT ?"
            return database.execute(query, (since, until, most)).fetchall()

    def _sample(self, kind: type, since: float, newest: float, max_points: int) -> list[sqlite3.Row]:
        """Look up one row for each slice of time, so that the work does not grow with the store."""
        queries = [f"{self._span(kind)} ORDER BY unix_s DESC, number DESC LIMIT 1"]
        if kind is State and max_points > 1:
            queries.append(f"{self._span(kind)} AND is_turn ORDER BY {_WORST_FIRST} LIMIT 1")
        slices, end = max_points // len(queries), math.nextafter(newest, math.inf)
        with self._reading() as database:
            oldest = database.execute(f"{self._span(kind)} ORDER BY unix_s LIMIT 1", (since, end)).fetchone()
            start = oldest["unix_s"] if oldest else newest
            edges = [*(start + (newest - start) * index / slices for index in range(slices)), end]
            found = (
                database.execute(query, span).fetchone() for span in pairwise(edges) for query in queries
            )
            return list({values["number"]: values for values in found if values}.values())

    def _span(self, kind: type) -> str:
        return f"SELECT * FROM {TABLES[kind]} WHERE unix_s >= ? AND unix_s < ? AND {self._wanted}"

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with reading(self._data_dir) as database:
                yield database
        except DamagedStoreError:
            self._on_damage()
            raise
