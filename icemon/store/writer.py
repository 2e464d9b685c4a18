"""The daemon's own connection to its store, which it claims, opens again and repairs as needed."""

import fcntl
import logging
import os
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from icemon.errors import IcemonError
from icemon.records import Alert
from icemon.store.changes import AddRow, Change, boot_number
from icemon.store.database import (
    UNSALVAGED_NAME,
    DamagedStoreError,
    database_path,
    explained,
    open_to_write,
    transaction,
)
from icemon.store.salvage import salvage, set_aside
from icemon.text import printable

log = logging.getLogger(__name__)

# An empty file, since one can be deleted even when the disk is full or the store is locked.
CLEAN_STOP_NAME = "stopped-cleanly"


class FolderInUseError(IcemonError):
    """Another daemon has the data folder."""


class _FolderLock:
    """Locks the folder itself, which works on a full or read-only disk and ends with the process."""

    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._descriptor: int | None = None

    def take(self) -> None:
        """Create the folder if need be. Raises OSError if it is out of reach."""
        self._data_dir.mkdir(parents=True, exist_ok=True)
        if self._descriptor is not None:
            if os.path.samestat(os.fstat(self._descriptor), self._data_dir.stat()):
                return
            self.release()  # the folder has been replaced
        descriptor = os.open(self._data_dir, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise FolderInUseError(
                f"another icemon is already running on the data folder {printable(self._data_dir)}. "
                "Stop it, or give this one its own with ICEMON_DATA_DIR or the setting data_dir."
            ) from None
        except OSError:
            pass  # some network file systems cannot lock a folder, and SQLite still guards its own file
        self._descriptor = descriptor

    def flush_folder(self) -> None:
        """Make the folder's list of files outlast a power cut."""
        if self._descriptor is not None:
            os.fsync(self._descriptor)

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


class Writer:
    """Writes from one thread at a time. After a StoreError, any call may be tried again."""

    def __init__(self, data_dir: Path, boot_id: str) -> None:
        self.set_aside_as: Path | None = None
        self.replacements = 0  # how often the file was damaged or deleted, which may lose rows
        self._data_dir = data_dir
        self._boot_id = boot_id
        self._lock = _FolderLock(data_dir)
        self._database: sqlite3.Connection | None = None
        self._opened_file: os.stat_result | None = None

    def write(self, changes: Sequence[Change]) -> int:
        """Apply them in one transaction, and return how many were unfit to store."""
        try:
            return self._write(changes)
        except DamagedStoreError:
            self._replace_store()
            return self._write(changes)

    def check(self) -> None:
        """Read the whole file, and replace it if it is damaged."""
        try:
            with explained(self._data_dir):
                is_sound = self._connection().execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"
        except DamagedStoreError:
            is_sound = False
        if not is_sound:
            self._replace_store()

    def take_clean_stop(self) -> bool:
        """Return whether the last run recorded a clean stop, and delete the record. Raises StoreError."""
        with explained(self._data_dir):
            self._lock.take()
            try:
                (self._data_dir / CLEAN_STOP_NAME).unlink()
            except FileNotFoundError:
                return False
            self._lock.flush_folder()
        return True

    def record_clean_stop(self) -> None:
        """Flush the store to the disk, and then record that it holds all of this run."""
        self._write([])
        with explained(self._data_dir):
            (self._data_dir / CLEAN_STOP_NAME).touch()

    def _replace_store(self) -> None:
        self._disconnect()
        self.take_clean_stop()
        with explained(self._data_dir):
            set_aside(self._data_dir)
            self._connection()

    def close(self) -> None:
        self._disconnect()
        self._lock.release()

    def _write(self, changes: Sequence[Change]) -> int:
        with explained(self._data_dir):
            try:
                return self._commit(self._connection(), changes)
            except sqlite3.Error:
                self._disconnect()  # one opened on a read-only disk would stay read-only
                raise

    def _commit(self, database: sqlite3.Connection, changes: Sequence[Change]) -> int:
        # Every commit outlasts kill -9. Only an alert is worth the wear of outlasting a power cut at once.
        has_alert = any(isinstance(each, AddRow) and isinstance(each.row.record, Alert) for each in changes)
        database.execute(f"PRAGMA synchronous = {'FULL' if has_alert or not changes else 'NORMAL'}")
        unfit = 0
        with transaction(database):
            boot = boot_number(database, self._boot_id)
            for change in changes:
                try:
                    change.apply(database, boot)
                except (sqlite3.IntegrityError, UnicodeError) as error:  # it must not block the rest for ever
                    log.warning("store: left out %s (%s)", ascii(change), error)
                    unfit += 1
            if not changes:  # a trial, which proves nothing unless it writes
                version = database.execute("PRAGMA user_version").fetchone()[0]
                database.execute(f"PRAGMA user_version = {version}")
        return unfit

    def _connection(self) -> sqlite3.Connection:
        path = database_path(self._data_dir)
        if not (self._opened_file and path.exists() and os.path.samestat(self._opened_file, path.stat())):
            self.replacements += self._opened_file is not None
            self._opened_file = None
            self._disconnect()  # or a deleted file would go on swallowing records
        if self._database is None:
            self._lock.take()
            self._database = open_to_write(self._data_dir)
            self._opened_file = path.stat()
        if (self._data_dir / UNSALVAGED_NAME).exists():
            self.set_aside_as, saved = salvage(self._data_dir, self._database)
            self.replacements += 1
            aside = printable(self.set_aside_as)
            log.error("the store was damaged, and is set aside as %s. %d rows were saved", aside, saved)
        return self._database

    def _disconnect(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None
