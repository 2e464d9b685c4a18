"""The stored past as inputs for the Monitor: few, however large the store, and only from one source.

A Pi's date cannot be trusted. Within one boot the steady clock gives a row's age. Across boots the date must,
so it counts only where both boots had it from a time server. Otherwise the row gets its least possible age,
as if the power was never off, and `TimeLost` follows it.
"""

import math
import sqlite3
from collections import Counter
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from icemon.assessment.evidence import MEMORY_S
from icemon.assessment.thaw import HOUR_S, SEASON_S
from icemon.clocks import Clocks
from icemon.physics.growth import DAY_S
from icemon.records import Air, AlertKind, Event, Level, Restart, Source, TimeLost, Tone
from icemon.store.database import reading
from icemon.store.rows import STATE_INTERVAL_S, QueuedMessage, read_record

ALL_OF_THE_LATEST = 1000  # events. Before those, a swarm is thinned, and a rare tone is not
AIR_READINGS = round(SEASON_S / STATE_INTERVAL_S)
_TONE_BAND = 0.07
_KEPT_IN_A_CELL = 30
_BEHIND_THE_LAST_READING = 60
_MOST_BOOTS = 1000
_SLACK_S = 60.0


class Past(NamedTuple):
    inputs: list[Air | Tone | TimeLost]  # oldest first
    restart: Restart
    last_state: tuple[float, float] | None = None  # its time on the timeline, and its date
    undated_air: frozenset[Air] = frozenset()  # those of the inputs that may be any amount older


class _Era(NamedTuple):
    """Rows that share a clock. The age of each is `now_s` less its `column`."""

    where: str
    column: str
    now_s: float
    time_lost_after_s: float | None = None  # in `column`, if the rows may be any amount older
    is_dated: bool = True  # False also where only the time until a later boot is known


def recall(data_dir: Path, source: Source, clocks: Clocks, now_s: float) -> Past:
    """`now_s` is the timeline's time at `clocks`. A recording has no past: it is judged alone."""
    air: list[Air] = []
    undated_air: set[Air] = set()
    tones: list[Tone] = []
    gaps: list[TimeLost] = []
    last_state, has_a_reading = None, False
    with reading(data_dir) as database:
        database.execute("BEGIN")  # one view, while the journal writes
        for era in _eras(database, source, clocks):
            rows = _EraRows(database, era, now_s)
            least_age_s = 0.0
            if era.time_lost_after_s is not None:
                gaps.append(TimeLost(now_s - era.now_s + era.time_lost_after_s))
                # A later boot may have filled in the weather of the time where these rows are only put.
                least_age_s = now_s - min((each.time_s for each in air), default=now_s)
            latest = rows.newest("air", (least_age_s, math.inf), limit=AIR_READINGS - len(air))
            air += (its_air := [read_record(Air, values, time_s) for time_s, values in latest])
            undated_air.update(() if era.is_dated else its_air)
            tones += rows.evidence()
            for time_s, values in () if last_state else rows.newest("states", limit=1):
                last_state = time_s, values["unix_s"]
            if not has_a_reading and (behind := rows.behind_the_last_reading()) is not None:
                tones, has_a_reading = tones + behind, True
        restart = Restart(now_s) if source is Source.RECORDING else _restart(database, source, now_s)
    inputs: list[Air | Tone | TimeLost] = [*reversed(air), *reversed(tones), *gaps]
    return Past(sorted(inputs, key=attrgetter("time_s")), restart, last_state, frozenset(undated_air))


def queued_messages(data_dir: Path, source: Source) -> list[QueuedMessage]:
    """Oldest first."""
    with reading(data_dir) as database:
        query = "SELECT type, payload, id FROM outbox WHERE source = ? ORDER BY number"
        return [QueuedMessage(*values) for values in database.execute(query, (source,))]


def _restart(database: sqlite3.Connection, source: Source, now_s: float) -> Restart:
    """What the last alerts said, however long ago that was."""
    query = "SELECT level, kind FROM alerts WHERE source = ? AND kind != ? ORDER BY number DESC LIMIT 1"
    last, of_microphone = (
        database.execute(query, (source, but)).fetchone() for but in ("", AlertKind.LEVEL_CHANGED)
    )
    was_listening = of_microphone is None or of_microphone["kind"] == AlertKind.MICROPHONE_RESTORED
    return Restart(now_s, Level(last["level"]) if last else Level.UNKNOWN, was_listening)


def _eras(database: sqlite3.Connection, source: Source, clocks: Clocks) -> Iterator[_Era]:
    """Newest first."""
    if source is Source.SIMULATION:  # it has a made-up past, and nobody walks on it
        yield _Era("source = 'simulation'", "unix_s", clocks.unix_s)
    if source is not Source.MICROPHONE:
        return
    ended_ago_s = clocks.boot_s
    # Without a time server, the newest dated boot gives the earliest that the date can be.
    unix_s, is_date_known = clocks.unix_s if clocks.is_synchronised else None, clocks.is_synchronised
    query = "SELECT * FROM boots ORDER BY boot_id = ? DESC, number DESC LIMIT ?"
    for boot in database.execute(query, (clocks.boot_id, _MOST_BOOTS)).fetchall():
        where = f"boot = {boot['number']:d} AND source = 'microphone'"
        if (last_s := _last_boot_s(database, where)) is None:
            continue
        began_unix_s, is_this_boot = boot["began_unix_s"], boot["boot_id"] == clocks.boot_id
        if is_this_boot:
            # A machine that was rolled back to a snapshot has rows from its own future.
            is_exact, now_s = last_s <= clocks.boot_s + _SLACK_S, max(clocks.boot_s, last_s)
        else:
            by_date_s = -math.inf if unix_s is None or began_unix_s is None else unix_s - began_unix_s
            is_exact, now_s = (
                by_date_s > last_s + ended_ago_s - _SLACK_S,
                max(last_s + ended_ago_s, by_date_s),
            )
        if unix_s is None and began_unix_s is not None:
            unix_s, is_date_known = began_unix_s + now_s, is_exact
        is_dated = is_exact and (is_this_boot or is_date_known)
        yield _Era(where, "boot_s", now_s, None if is_exact else last_s, is_dated)
        ended_ago_s = now_s


def _last_boot_s(database: sqlite3.Connection, where: str) -> float | None:
    found = [
        database.execute(f"SELECT boot_s FROM {table} WHERE {where} ORDER BY boot_s DESC LIMIT 1").fetchone()
        for table in ("states", "events", "air")
    ]
    return max((each["boot_s"] for each in found if each), default=None)


class _EraRows:
    def __init__(self, database: sqlite3.Connection, era: _Era, now_s: float) -> None:
        self._database = database
        self._era = era
        self._now_s = now_s

    def newest(
        self, table: str, ages_s: tuple[float, float] = (0, math.inf), *, limit: int = -1, where: str = "1"
    ) -> Iterator[tuple[float, sqlite3.Row]]:
        """Each row with its time on the timeline."""
        era = self._era
        for values in self._database.execute(
            f"SELECT * FROM {table} WHERE {era.where} AND {where} AND {era.column} > ? AND {era.column} <= ? "
            f"ORDER BY {era.column} DESC, number DESC LIMIT ?",
            (era.now_s - ages_s[1], era.now_s - ages_s[0], limit),
        ):
            yield self._now_s - era.now_s + values[era.column], values

    def evidence(self) -> Iterator[Tone]:
        seen = Counter[tuple[int, int]]()
        rows = self.newest("events", (0, MEMORY_S + DAY_S), where="frequency_hz > 0")
        for count, (time_s, values) in enumerate(rows):
            # Cells of time widen with age: half an hour at first, and a day after a week.
            age_cell = int(math.sqrt(2 * max(self._now_s - time_s, 0) / HOUR_S))
            seen[cell := (int(math.log(values["frequency_hz"]) / _TONE_BAND), age_cell)] += 1
            if count < ALL_OF_THE_LATEST or seen[cell] <= _KEPT_IN_A_CELL:
                yield Tone(time_s, read_record(Event, values, time_s))

    def behind_the_last_reading(self) -> list[Tone] | None:
        """Its cracks, if `evidence` does not reach them: they show when the ice has outgrown the detector."""
        for time_s, state in self.newest(
            "states", (0, SEASON_S), limit=1, where="evidence_age_s IS NOT NULL"
        ):
            age_s = self._now_s - time_s + state["evidence_age_s"] - _SLACK_S
            ages_s = max(age_s, MEMORY_S + DAY_S), age_s + DAY_S
            rows = self.newest("events", ages_s, limit=_BEHIND_THE_LAST_READING, where="frequency_hz > 0")
            return [Tone(time_s, read_record(Event, values, time_s)) for time_s, values in rows]
        return None
