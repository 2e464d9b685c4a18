"""The changes that a daemon makes to its store. Each is applied inside the journal's transaction."""

import sqlite3
from dataclasses import dataclass
from typing import TypeAlias

from icemon.records import Source
from icemon.store.rows import TABLES, QueuedMessage, Row, insert

SAME_DATE_S = 2.0


@dataclass(frozen=True, slots=True)
class AddRow:
    """Stores one dated record."""

    row: Row
    boot_s: float | None  # seconds from this boot to the row's moment; None if it lies in no boot

    def apply(self, database: sqlite3.Connection, boot: int) -> None:
        insert(database, self.row, None if self.boot_s is None else boot, self.boot_s)


@dataclass(frozen=True, slots=True)
class Enqueue:
    """Keeps a message until the broker has acknowledged it."""

    message: QueuedMessage
    source: Source

    def apply(self, database: sqlite3.Connection, _boot: int) -> None:
        database.execute(
            "INSERT INTO outbox (type, payload, id, source) VALUES (?, ?, ?, ?)", (*self.message, self.source)
        )


@dataclass(frozen=True, slots=True)
class Dequeue:
    """Forgets a queued message."""

    id: str

    def apply(self, database: sqlite3.Connection, _boot: int) -> None:
        # Messages leave from the front, so stopping at the first match does an index's work.
        database.execute(
            "DELETE FROM outbox WHERE number = (SELECT number FROM outbox WHERE id = ? LIMIT 1)", (self.id,)
        )


@dataclass(frozen=True, slots=True)
class DateBoot:
    """The true date of this boot, which also mends the dates written while the clock was wrong."""

    began_unix_s: float

    def apply(self, database: sqlite3.Connection, boot: int) -> None:
        values = {"boot": boot, "began": self.began_unix_s, "same": SAME_DATE_S}
        is_news = database.execute(
            "UPDATE boots SET began_unix_s = :began "
            "WHERE number = :boot AND (began_unix_s IS NULL OR abs(began_unix_s - :began) > :same)",
            values,
        ).rowcount
        for table in TABLES.values() if is_news else ():
            database.execute(
                f"UPDATE {table} SET unix_s = :began + boot_s "
                "WHERE boot = :boot AND source = 'microphone' AND abs(:began + boot_s - unix_s) > :same",
                values,
            )
        # A command may have made an entry under a wrong date, whatever the daemon has known of this boot.
        database.execute(
            "UPDATE observations SET entered_unix_s = :began + entered_boot_s, "
            "unix_s = unix_s + CASE WHEN is_dated THEN 0 ELSE :began + entered_boot_s - entered_unix_s END "
            "WHERE boot_id = (SELECT boot_id FROM boots WHERE number = :boot) "
            "AND abs(:began + entered_boot_s - entered_unix_s) > :same",
            values,
        )


def boot_number(database: sqlite3.Connection, boot_id: str) -> int:
    """Return the store's number for a boot, adding the boot if it is new."""
    database.execute("INSERT OR IGNORE INTO boots (boot_id) VALUES (?)", (boot_id,))
    return int(database.execute("SELECT number FROM boots WHERE boot_id = ?", (boot_id,)).fetchone()[0])


Change: TypeAlias = AddRow | Enqueue | Dequeue | DateBoot
