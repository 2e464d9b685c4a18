"""Reading the store. Times are Unix seconds; a span includes `since` and excludes `until`."""

import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from icemon.records import Dated, Hole, Level, Source, State
from icemon.store import calibrations
from icemon.store.clips import clip_file, is_clip, is_event_id
from icemon.store.database import DamagedStoreError, reading
from icemon.store.rows import TABLES, Kind, read_row

REAL_ICE = "(source = 'microphone' OR (source = 'recording' AND boot IS NULL))"
_WORST_FIRST = "CASE level " + " ".join(f"WHEN '{level}' THEN {level.rank}" for level in Level) + " END"


class History:
    """Safe from any thread, and beside a running daemon. Without a store, every answer is empty.

    A store that cannot be read raises StoreError. Lists run from oldest to newest.
    `real_only` leaves out what was not real ice at its date: simulations, and what `run --file` played.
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
        """Past `limit`, the oldest are left out."""
        return [read_row(kind, values) for values in reversed(self._newest(kind, since, until, limit))]

    def series(self, kind: type[Kind], since: float, until: float, max_points: int) -> list[Dated[Kind]]:
        """Every row, or an even sample of too many. For states, each slice keeps its worst turn too."""
        found = self._newest(kind, since, until, max_points + 1)
        if len(found) > max_points:
            found = self._sample(kind, since, found[0]["unix_s"], max_points)
        found.sort(key=lambda values: (values["unix_s"], values["number"]))
        return [read_row(kind, values) for values in found]

    def holes(self, since: float = -math.inf, until: float = math.inf) -> list[Dated[Hole]]:
        return [
            Dated(Hole(each.unix_s, each.drilled_m), each.unix_s, Source.MICROPHONE, str(each.number))
            for each in calibrations.load(self._data_dir)
            if each.drilled_m is not None and since <= each.unix_s < until
        ]

    def clip_path(self, event_id: str) -> Path | None:
        """Takes any text, and gives nothing but a clip."""
        path = clip_file(self._data_dir, event_id)
        return path if is_event_id(event_id) and is_clip(path) else None

    def stream(self, kind: type[Kind], since: float, until: float) -> Iterator[Dated[Kind]]:
        """Every row of a kind, without holding them all."""
        with self._reading() as database:
            for values in database.execute(f"{self._span(kind)} ORDER BY unix_s, number", (since, until)):
                yield read_row(kind, values)

    def _newest(self, kind: type, since: float, until: float, limit: int | None) -> list[sqlite3.Row]:
        with self._reading() as database:
            most = -1 if limit is None else max(0, limit)
            query = f"{self._span(kind)} ORDER BY unix_s DESC, number DESC LIMIT ?"
            return database.execute(query, (since, until, most)).fetchall()

    def _sample(self, kind: type, since: float, newest: float, max_points: int) -> list[sqlite3.Row]:
        """One look in the index for each slice of time, so the work does not grow with the store."""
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
