"""Reading the store. Times are Unix seconds; a span includes `since` and excludes `until`."""

import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from icemon.store.clip_files import clip_file, is_clip, is_event_id
from icemon.store.database import DamagedStoreError, reading
from icemon.store.rows import AnyRow, Row, StoredAir, StoredAlert, StoredEvent, StoredState, from_columns

REAL_ICE = "(source = 'microphone' OR (source = 'recording' AND boot IS NULL))"
_WORST_FIRST = "CASE level WHEN 'unsafe' THEN 0 WHEN 'unknown' THEN 1 WHEN 'marginal' THEN 2 ELSE 3 END"


class History:
    """Safe from any thread, and beside a running daemon. Without a store, every answer is empty.

    A store that cannot be read raises StoreError. Lists run from oldest to newest, unless said otherwise.
    `real_only` leaves out what was not real ice at its date: simulations, and what `run --file` played.
    """

    def __init__(
        self, data_dir: Path, *, real_only: bool = False, on_damage: Callable[[], None] = lambda: None
    ) -> None:
        self._data_dir = data_dir
        self._wanted = REAL_ICE if real_only else "1"
        self._on_damage = on_damage

    def events(
        self, since: float = -math.inf, until: float = math.inf, limit: int | None = None
    ) -> list[StoredEvent]:
        """Accepted events. Past `limit`, the oldest are left out."""
        return [self._event(values) for values in self._newest(StoredEvent, since, until, limit)][::-1]

    def latest_events(self, count: int) -> list[StoredEvent]:
        """Newest first."""
        return self.events(limit=count)[::-1]

    def alerts(
        self, since: float = -math.inf, until: float = math.inf, limit: int | None = None
    ) -> list[StoredAlert]:
        """Past `limit`, the oldest are left out."""
        return [from_columns(StoredAlert, each) for each in self._newest(StoredAlert, since, until, limit)][
            ::-1
        ]

    def event_series(self, since: float, until: float, max_points: int) -> list[StoredEvent]:
        """Every event, or if they are too many, an even sample. `has_clip` is not looked up."""
        return self._series(StoredEvent, since, until, max_points)

    def air_series(self, since: float, until: float, max_points: int) -> list[StoredAir]:
        return self._series(StoredAir, since, until, max_points)

    def state_series(self, since: float, until: float, max_points: int) -> list[StoredState]:
        """Like `event_series`, but each slice of time keeps its worst turn as well as its last state."""
        return self._series(StoredState, since, until, max_points)

    def state_before(self, unix_s: float) -> StoredState | None:
        """The state that held at the start of a series."""
        found = self._newest(StoredState, -math.inf, unix_s, 1)
        return from_columns(StoredState, found[0]) if found else None

    def clip_path(self, event_id: str) -> Path | None:
        """Takes any text, and gives nothing but a clip."""
        path = clip_file(self._data_dir, event_id)
        return path if is_event_id(event_id) and is_clip(path) else None

    def stream(self, kind: type[AnyRow], since: float, until: float) -> Iterator[AnyRow]:
        """Every row of a kind, without holding them all."""
        with self._reading() as database:
            for values in database.execute(f"{self._span(kind)} ORDER BY unix_s, number", (since, until)):
                yield from_columns(kind, values)

    def _newest(self, kind: type[Row], since: float, until: float, limit: int | None) -> list[sqlite3.Row]:
        with self._reading() as database:
            most = -1 if limit is None else max(0, limit)
            return database.execute(self._newest_first(kind), (since, until, most)).fetchall()

    def _series(self, kind: type[AnyRow], since: float, until: float, max_points: int) -> list[AnyRow]:
        found = self._newest(kind, since, until, max_points + 1)
        if len(found) > max_points:
            found = self._sample(kind, since, found[0]["unix_s"], max_points)
        found.sort(key=lambda values: (values["unix_s"], values["number"]))
        return [from_columns(kind, values) for values in found]

    def _sample(self, kind: type[Row], since: float, newest: float, max_points: int) -> list[sqlite3.Row]:
        """One look in the index for each slice of time, so the work does not grow with the store."""
        queries = [f"{self._span(kind)} ORDER BY unix_s DESC, number DESC LIMIT 1"]
        if kind is StoredState and max_points > 1:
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

    def _span(self, kind: type[Row]) -> str:
        return f"SELECT * FROM {kind.table} WHERE unix_s >= ? AND unix_s < ? AND {self._wanted}"

    def _newest_first(self, kind: type[Row]) -> str:
        return f"{self._span(kind)} ORDER BY unix_s DESC, number DESC LIMIT ?"

    def _event(self, values: sqlite3.Row) -> StoredEvent:
        return from_columns(StoredEvent, values, has_clip=self.clip_path(values["id"]) is not None)

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with reading(self._data_dir) as database:
                yield database
        except DamagedStoreError:
            self._on_damage()
            raise
