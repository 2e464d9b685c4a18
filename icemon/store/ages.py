"""How old a stored row is, on a machine whose date cannot be trusted.

Within one boot, the steady clock says. Across boots the date must, so it counts only where both boots had
it from a time server. Otherwise just the least possible age is known: as if the power was never off.
"""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from icemon.records import Source

_SLACK_S = 60.0


@dataclass(frozen=True, kw_only=True, slots=True)
class Clocks:
    """One instant on each of the machine's clocks."""

    boot_id: str
    boot_s: float
    unix_s: float
    is_synchronised: bool  # a time server vouches for `unix_s`


@dataclass(frozen=True, kw_only=True, slots=True)
class Era:
    """Rows that share a clock. The age of each is `now_s` less its `column`."""

    where: str
    column: str
    now_s: float
    is_exact: bool  # or else the rows may be any amount older


def eras(database: sqlite3.Connection, source: Source, clocks: Clocks, span_s: float) -> Iterator[Era]:
    """Those of one source that may reach into the last `span_s`, newest first."""
    if source is Source.SIMULATION:  # it has a made-up past, and nobody walks on it
        yield Era(where="source = 'simulation'", column="unix_s", now_s=clocks.unix_s, is_exact=True)
    elif source is Source.MICROPHONE:
        yield from _boots(database, clocks, span_s)


def _boots(database: sqlite3.Connection, clocks: Clocks, span_s: float) -> Iterator[Era]:
    ended_ago_s, is_exact = clocks.boot_s, True
    boots = database.execute("SELECT * FROM boots ORDER BY boot_id = ? DESC, number DESC", (clocks.boot_id,))
    for boot in boots.fetchall():
        where = f"boot = {boot['number']:d} AND source = 'microphone'"
        last_s = _last_boot_s(database, where)
        if last_s is None:
            continue
        if boot["boot_id"] == clocks.boot_id:
            # A machine that was rolled back to a snapshot has rows from its own future.
            is_exact, now_s = last_s <= clocks.boot_s + _SLACK_S, max(clocks.boot_s, last_s)
        else:
            now_s = last_s + ended_ago_s
            began_unix_s = boot["began_unix_s"] if clocks.is_synchronised else None
            if began_unix_s is not None and clocks.unix_s - began_unix_s > now_s - _SLACK_S:
                now_s = max(now_s, clocks.unix_s - began_unix_s)
            else:
                is_exact = False  # for older boots too, since this one may hold worse news than theirs
        if now_s - last_s > span_s:
            return
        yield Era(where=where, column="boot_s", now_s=now_s, is_exact=is_exact)
        ended_ago_s = now_s


def _last_boot_s(database: sqlite3.Connection, where: str) -> float | None:
    found = [
        database.execute(f"SELECT boot_s FROM {table} WHERE {where} ORDER BY boot_s DESC LIMIT 1").fetchone()
        for table in ("states", "events", "air")
    ]
    return max((each["boot_s"] for each in found if each), default=None)
