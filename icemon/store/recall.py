"""The stored past as inputs for the Monitor: few, however large the store, and only from one source.

A Pi's date cannot be trusted. Within one boot the steady clock gives a row's age. Across boots the date must,
so it counts only where both boots had it from a time server. Otherwise the row gets its least possible age,
as if the power was never off, and `TimeLost` follows it.
"""

import math
import sqlite3
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar

from icemon.assessment.thaw import SEASON_S
from icemon.clocks import Clocks
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import (
    Air,
    AlertKind,
    Break,
    Closure,
    HeardIce,
    Hole,
    Level,
    Position,
    Restart,
    Source,
    TimeLost,
    Tone,
)
from icemon.store import codec, observations
from icemon.store.database import reading
from icemon.store.observations import LogEntry
from icemon.store.rows import TABLES, QueuedMessage

IN_FULL_S = 8 * DAY_S  # before this, the air is thinned, and each day's proven tones stand in for its cracks
ALL_OF_THE_LATEST = 1000  # events. Before those, a swarm is thinned, and a rare tone is not
_TONE_BAND = 0.07
_KEPT_IN_A_CELL = 30
_BEHIND_THE_LAST_READING = 60
_MOST_BOOTS = 1000
_SLACK_S = 60.0

Recalled: TypeAlias = Position | Air | HeardIce | Tone | Hole | Closure | Break | TimeLost
Stored = TypeVar("Stored", Air, Break, Position)


class Past(NamedTuple):
    """What the store holds of the season, ready for a new Monitor."""

    inputs: list[Recalled]  # oldest first
    restart: Restart
    entries: Sequence[LogEntry] = ()  # the whole log as it was read, with its removed entries
    last_state: tuple[float, float] | None = None  # its time on the timeline, and its date
    undated_air: frozenset[Air] = frozenset()  # those of the inputs that may be any amount older


class _Era(NamedTuple):
    """Rows that share a clock. The age of each is `now_s` less its `column`."""

    where: str
    column: str
    now_s: float
    time_lost_after_s: float | None = None  # in `column`, if the rows may be any amount older
    is_dated: bool = True  # False also where only the time until a later boot is known
    boot_id: str | None = None


def recall(data_dir: Path, source: Source, clocks: Clocks, now_s: float, *, air_step_s: float = 1800) -> Past:
    """Return the season so far, on a timeline that reads `now_s` at `clocks`.

    Older air is thinned to one reading in each `air_step_s`. A recording has no past but the log.
    """
    air: list[Air] = []
    undated_air: set[Air] = set()
    heard: list[HeardIce | Tone] = []
    positions: list[Position] = []
    breaks: list[Break | TimeLost] = []
    boots_began_s: dict[str | None, float] = {}
    last_state, has_an_old_reading = None, False
    with reading(data_dir) as database:
        database.execute("BEGIN")  # one view, while the journal writes
        entries = observations.select(database)
        for era in _eras(database, source, clocks, entries):
            rows = _EraRows(database, era, now_s)
            boots_began_s[era.boot_id], least_age_s = now_s - era.now_s, 0.0
            if era.time_lost_after_s is not None:
                breaks.append(TimeLost(now_s - era.now_s + era.time_lost_after_s))
                # A later boot may have filled in the weather of the time where these rows are only put.
                least_age_s = now_s - air[-1].time_s if air else 0.0
            air += (its_air := rows.air(least_age_s, air_step_s))
            undated_air.update(() if era.is_dated else its_air)
            heard += (*rows.cracks(), *rows.proven_tones())
            positions += rows.inputs(Position)
            breaks += rows.inputs(Break, (0, SEASON_S))
            for time_s, values in () if last_state else rows.newest("states", limit=1):
                last_state = time_s, values["unix_s"]
            if not has_an_old_reading and (behind := rows.behind_the_last_old_reading()) is not None:
                heard, has_an_old_reading = [*heard, *behind], True
        restart = Restart(now_s) if source is Source.RECORDING else _restart(database, source, now_s)
    observed = _observed(entries, boots_began_s, clocks, now_s)
    # The sort keeps this order among inputs of one moment.
    inputs: list[Recalled] = [*positions[::-1], *air[::-1], *heard[::-1], *observed, *breaks]
    return Past(
        sorted(inputs, key=attrgetter("time_s")), restart, entries, last_state, frozenset(undated_air)
    )


def _observed(
    entries: Sequence[LogEntry], boots_began_s: Mapping[str | None, float], clocks: Clocks, now_s: float
) -> Iterator[Hole | Closure]:
    """Yield the season's holes and the last closure, each placed among the cracks of the boot it came in."""
    closure = observations.latest_closure(entries)
    for entry in entries:
        if entry.entered_boot_s is not None and entry.boot_id in boots_began_s:
            time_s = boots_began_s[entry.boot_id] + entry.entered_boot_s - entry.delay_s
        else:
            time_s = now_s - entry.age_s(clocks)
        record = entry.record
        if isinstance(record, Closure) and entry is closure:
            yield replace(record, time_s=time_s)
        if isinstance(record, Hole) and entry.removed_unix_s is None and now_s - time_s < SEASON_S:
            yield replace(record, time_s=time_s)


def queued_messages(data_dir: Path, source: Source) -> list[QueuedMessage]:
    """Return the messages that still wait for the broker, oldest first."""
    with reading(data_dir) as database:
        query = "SELECT type, payload, id FROM outbox WHERE source = ? ORDER BY number"
        return [QueuedMessage(*values) for values in database.execute(query, (source,))]


def _restart(database: sqlite3.Connection, source: Source, now_s: float) -> Restart:
    """Return the level and the hearing that the last alerts announced, however long ago that was."""
    query = "SELECT level, kind FROM alerts WHERE source = ? AND kind != ? ORDER BY number DESC LIMIT 1"
    last, of_microphone = (
        database.execute(query, (source, but)).fetchone() for but in ("", AlertKind.LEVEL_CHANGED)
    )
    was_listening = of_microphone is None or of_microphone["kind"] == AlertKind.MICROPHONE_RESTORED
    return Restart(now_s, Level(last["level"]) if last else Level.UNKNOWN, was_listening)


def _eras(
    database: sqlite3.Connection, source: Source, clocks: Clocks, entries: Sequence[LogEntry]
) -> Iterator[_Era]:
    """Yield each group of rows that share a clock, newest first."""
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
        entered_s = [entry.entered_boot_s or 0.0 for entry in entries if entry.boot_id == boot["boot_id"]]
        if (last_s := max([*_last_boot_s(database, where), *entered_s], default=None)) is None:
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
        yield _Era(where, "boot_s", now_s, None if is_exact else last_s, is_dated, boot["boot_id"])
        ended_ago_s = now_s


def _last_boot_s(database: sqlite3.Connection, where: str) -> Iterator[float]:
    """Yield the time of a boot's last row in each table."""
    for table in ("states", "events", "air", "breaks", "positions"):
        query = f"SELECT boot_s FROM {table} WHERE {where} ORDER BY boot_s DESC LIMIT 1"
        yield from (row["boot_s"] for row in database.execute(query))


class _EraRows:
    def __init__(self, database: sqlite3.Connection, era: _Era, now_s: float) -> None:
        self._database = database
        self._era = era
        self._now_s = now_s

    def newest(
        self,
        table: str,
        ages_s: tuple[float, float] = (0, math.inf),
        *,
        limit: int = -1,
        where: str = "1",
        one_for_each: str | None = None,
        with_most: str | None = None,
    ) -> Iterator[tuple[float, sqlite3.Row]]:
        """Yield each row with its time on the timeline, newest first.

        `one_for_each` groups the rows, and keeps the one with the highest `with_most`, or else the newest.
        """
        era = self._era
        # Beside max(), SQLite takes a group's other columns from the row that has the maximum.
        columns = f"*, max({with_most or era.column})" if one_for_each else "*"
        grouping = f"GROUP BY {one_for_each}" if one_for_each else ""
        for values in self._database.execute(
            f"SELECT {columns} FROM {table} WHERE {era.where} AND {where} "
            f"AND {era.column} > ? AND {era.column} <= ? {grouping} "
            f"ORDER BY {era.column} DESC, number DESC LIMIT ?",
            (era.now_s - ages_s[1], era.now_s - ages_s[0], limit),
        ):
            yield self._now_s - era.now_s + values[era.column], values

    def inputs(
        self, kind: type[Stored], ages_s: tuple[float, float] = (0, math.inf), one_for_each: str | None = None
    ) -> list[Stored]:
        rows = self.newest(TABLES[kind], ages_s, one_for_each=one_for_each)
        return [codec.input_from(kind, values, time_s) for time_s, values in rows]

    def air(self, least_age_s: float, step_s: float) -> list[Air]:
        thinned_from_s = max(least_age_s, IN_FULL_S)
        steps = f"origin, air_temp_c IS NULL, CAST({self._era.column} / {step_s:f} AS INTEGER)"
        in_full = self.inputs(Air, (least_age_s, thinned_from_s))
        return in_full + self.inputs(Air, (thinned_from_s, SEASON_S), one_for_each=steps)

    def proven_tones(self) -> list[HeardIce]:
        """Return the highest and the last tone that was proven on each day before `cracks` begins."""
        heard_s = f"{self._era.column} - heard_age_s"
        where = f"heard_age_s < {DAY_S} AND {heard_s} <= {self._era.now_s - IN_FULL_S:f}"
        ages_s, days = (IN_FULL_S - DAY_S, SEASON_S), f"CAST(({heard_s}) / {DAY_S} AS INTEGER)"
        tones = {
            HeardIce(round(time_s - state["heard_age_s"], 3), state["heard_hz"], state["heard_air_temp_c"])
            for most in ("heard_hz", heard_s)
            for time_s, state in self.newest("states", ages_s, where=where, one_for_each=days, with_most=most)
        }
        return sorted(tones, key=attrgetter("time_s", "frequency_hz"), reverse=True)

    def cracks(self) -> Iterator[Tone]:
        seen = Counter[tuple[int, int]]()
        rows = self.newest("events", (0, IN_FULL_S), where="frequency_hz > 0")
        for count, (time_s, values) in enumerate(rows):
            # Cells of time widen with age: half an hour at first, and a day after a week.
            age_cell = int(math.sqrt(2 * max(self._now_s - time_s, 0) / HOUR_S))
            seen[cell := (int(math.log(values["frequency_hz"]) / _TONE_BAND), age_cell)] += 1
            if count < ALL_OF_THE_LATEST or seen[cell] <= _KEPT_IN_A_CELL:
                yield codec.input_from(Tone, values, time_s)

    def behind_the_last_old_reading(self) -> list[Tone] | None:
        """Return the cracks of the last reading from before format 3, since it has no proven tone stored."""
        where = "evidence_age_s IS NOT NULL AND basis IS NULL"
        for time_s, state in self.newest("states", (0, SEASON_S), limit=1, where=where):
            age_s = self._now_s - time_s + state["evidence_age_s"] - _SLACK_S
            ages_s = max(age_s, IN_FULL_S), age_s + DAY_S
            rows = self.newest("events", ages_s, limit=_BEHIND_THE_LAST_READING, where="frequency_hz > 0")
            return [codec.input_from(Tone, values, time_s) for time_s, values in rows]
        return None
