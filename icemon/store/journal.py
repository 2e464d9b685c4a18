"""Takes changes from any thread without waiting, and writes them on a thread of its own."""

import logging
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from icemon.errors import IcemonError
from icemon.snapshot import OutputHealth
from icemon.store.changes import Change, DateBoot
from icemon.store.database import ForeignStoreError, StoreError
from icemon.store.writer import Writer
from icemon.text import printable

log = logging.getLogger(__name__)

CAPACITY = 10_000  # changes held in memory while the disk fails
PATIENCE_S = 5.0
RETRY_S = 10.0
UNHURRIED_S = 30.0


class Journal:
    """The daemon's queue of changes to the store. Making one claims the data folder.

    A folder in use or of a later format is refused, but a bad disk is not. With `records_stops`, it notes on
    closing whether everything was stored, and `follows_clean_stop` gives the last run's answer.
    """

    name = "store"

    def __init__(self, data_dir: Path, boot_id: str, *, records_stops: bool = False) -> None:
        self._records_stops = self._must_take_clean_stop = records_stops
        self._writer = Writer(data_dir, boot_id)
        self._changed = threading.Condition()
        self._waiting: deque[Change] = deque()
        self._boot_date: list[DateBoot] = []  # apart, so that it outlasts a full queue and a new store
        self._added = self._written = self._dropped = 0
        self._problem: str | None = None
        self._is_slow = self._is_closing = self._must_check = False
        try:
            self._writer.write([])
        except IcemonError as error:
            if isinstance(error, ForeignStoreError) or not isinstance(error, StoreError):
                self._writer.close()
                raise
            self._report(str(error))
        self.follows_clean_stop = self._take_clean_stop()

    @property
    def is_keeping_up(self) -> bool:
        """Whether the latest changes have reached the store."""
        return self._problem is None and not self._is_slow

    @property
    def losses(self) -> int:
        """A count that rises whenever rows of this run may have been lost for good."""
        return self._dropped + self._writer.replacements

    def add(self, changes: Sequence[Change], *, hurry: bool = True) -> None:
        """Queue the changes. Without `hurry` they wait to share a later transaction."""
        with self._changed:
            self._waiting.extend(changes)
            self._trim()
            if hurry and changes:
                self._added += 1
                self._changed.notify_all()

    def date_boot(self, began_unix_s: float) -> None:
        """Record when this boot began, which also corrects the dates of its rows."""
        with self._changed:
            self._boot_date = [DateBoot(began_unix_s)]
            self.add(self._boot_date)

    def suspect_damage(self) -> None:
        """Ask for the whole file to be checked, and replaced if it is damaged."""
        with self._changed:
            self._must_check = True
            self._changed.notify_all()

    def wait_until_written(self) -> None:
        """Wait for every hurried change so far, unless the disk is failing or too slow: alerts must flow."""
        with self._changed:
            wanted = self._added
            if not self._changed.wait_for(
                lambda: self._written >= wanted or self._problem or self._is_slow, PATIENCE_S
            ):
                self._is_slow = True
                log.warning("store: the disk is slow, so messages go out before they are stored")

    def health(self) -> OutputHealth:
        aside = self._writer.set_aside_as
        problem = (
            self._problem
            or (self._is_slow and "the disk does not keep up")
            or (aside and f"it was damaged, and is set aside as {printable(aside.name)}; check the disk")
        )
        return OutputHealth(problem=problem or None, waiting=len(self._waiting), dropped=self._dropped)

    def run(self) -> None:
        """Write until `close`."""
        while True:
            with self._changed:
                if self._problem:
                    self._changed.wait_for(lambda: self._is_closing, RETRY_S)
                else:
                    self._changed.wait_for(self._has_urgent_work, UNHURRIED_S)
                is_last = self._is_closing
            if self._waiting or self._problem or self._must_check:
                self._write_waiting()
            if is_last:
                self._record_stop()
                return self.release()

    def close(self) -> None:
        """Make `run` write what waits, and return."""
        with self._changed:
            self._is_closing = True
            self._changed.notify_all()

    def release(self) -> None:
        """Give up the data folder. `run` does so as it ends."""
        self._writer.close()

    def _take_clean_stop(self) -> bool:
        """Return whether the last stop was clean, and delete its record.

        On a read-only disk it cannot be deleted, so this is tried again at every write.
        """
        with suppress(StoreError):
            if self._must_take_clean_stop:
                was_clean, self._must_take_clean_stop = self._writer.take_clean_stop(), False
                return was_clean
        return False

    def _record_stop(self) -> None:
        if self._records_stops and self.is_keeping_up and not self._waiting and not self.losses:
            with suppress(StoreError):
                self._writer.record_clean_stop()

    def _has_urgent_work(self) -> bool:
        return self._is_closing or self._must_check or self._written < self._added

    def _write_waiting(self) -> None:
        with self._changed:
            batch, added, must_check = list(self._waiting), self._added, self._must_check
            self._waiting.clear()
            self._must_check = False
        self._take_clean_stop()
        try:
            if must_check:
                self._writer.check()
            unfit = self._writer.write([*batch, *self._boot_date])
        except Exception as error:
            with self._changed:
                self._waiting.extendleft(reversed(batch))
                self._trim()
            self._report(str(error))
            if not isinstance(error, IcemonError):
                raise
        else:
            with self._changed:
                self._written, self._is_slow = added, False
                self._dropped += unfit
            self._report(None)

    def _trim(self) -> None:
        while len(self._waiting) > CAPACITY:
            self._waiting.popleft()
            self._dropped += 1

    def _report(self, problem: str | None) -> None:
        if problem is None and self._problem is not None:
            log.info("store: writing again")
        elif problem != self._problem:
            log.warning("store: %s. Records wait in memory.", problem)
        with self._changed:
            self._problem = problem
            self._changed.notify_all()
