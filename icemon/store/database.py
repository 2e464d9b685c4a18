"""Opening the SQLite file, for any thread or process."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from icemon.errors import IcemonError
from icemon.store import schema
from icemon.text import printable

FILE_NAME = "icemon.sqlite3"
UNSALVAGED_NAME = "damaged.sqlite3"  # a damaged store, until its rows have been copied to the new one
BUSY_S = 10.0
PAGE_BYTES = 1024  # a commit rewrites whole pages, so small ones spare the SD card
MAX_LOG_BYTES = 4_000_000

_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_LOCK_CODES = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


class StoreError(IcemonError):
    """The store cannot be read or written just now."""


class DamagedStoreError(StoreError):
    """The file is corrupt."""


class ForeignStoreError(StoreError):
    """The file is sound, but this release must not touch it."""


def database_path(data_dir: Path) -> Path:
    return data_dir / FILE_NAME


@contextmanager
def writing(data_dir: Path) -> Iterator[sqlite3.Connection]:
    """Give one short transaction, safe beside a running daemon. It creates the store if need be.

    On the way out it commits and flushes to the disk, unless there was an exception. Any failure is a
    StoreError.
    """
    with explained(data_dir):
        _require_salvaged(data_dir)
        with closing(open_to_write(data_dir)) as database:
            database.execute("PRAGMA synchronous = FULL")
            with transaction(database):
                yield database


@contextmanager
def reading(data_dir: Path) -> Iterator[sqlite3.Connection]:
    """Give a read-only connection, which is empty where there is no store. Any failure is a StoreError."""
    with explained(data_dir), closing(_open_to_read(database_path(data_dir))) as database:
        _require_salvaged(data_dir)
        yield database


def _require_salvaged(data_dir: Path) -> None:
    """Refuse a new store that still lacks the damaged one's rows, since it is not the whole history."""
    if (data_dir / UNSALVAGED_NAME).exists():
        raise StoreError(
            f"{printable(database_path(data_dir))} was damaged, and is not repaired yet; "
            "`icemon run` repairs it once the disk has room"
        )


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    with database:
        database.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def explained(data_dir: Path) -> Iterator[None]:
    """Turns the errors of SQLite and of the disk into a StoreError."""
    path = printable(database_path(data_dir))
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in _LOCK_CODES:
            raise StoreError(
                f"another program has {path} locked; close it, if it is a database browser, or try again"
            ) from error
        if code in _DAMAGE_CODES:
            raise DamagedStoreError(
                f"{path} is damaged ({error}); `icemon run` sets it aside and saves what it can"
            ) from error
        cause = error.strerror if isinstance(error, OSError) else error
        raise StoreError(
            f"cannot use {path} ({cause}); check the disk's free space, and the rights to data_dir"
        ) from error


def open_to_write(data_dir: Path) -> sqlite3.Connection:
    """Return a connection to a store of the current version, without implicit transactions."""
    path = database_path(data_dir)
    if path.exists():
        # Even closing a writable connection can rewrite a file, so a foreign one is found without.
        with closing(_connect_read_only(path)) as database:
            _version(database, path)
    else:
        _create_file(path)
    database = _connect(path, "mode=rw")
    try:
        database.execute(f"PRAGMA page_size = {PAGE_BYTES}")
        _use_write_ahead_log(database)
        if _version(database, path) < len(schema.MIGRATIONS):
            _migrate(database, path)
    except BaseException:
        database.close()
        raise
    return database


def _create_file(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    if os.geteuid() == 0:  # a file made under sudo must still belong to the daemon's user
        folder = path.parent.stat()
        with suppress(OSError):
            os.chown(path, folder.st_uid, folder.st_gid)


def _use_write_ahead_log(database: sqlite3.Connection) -> None:
    # SQLite does not wait for this lock by itself, and two programs may create the store at once.
    deadline_s = time.monotonic() + BUSY_S
    while True:
        try:
            database.execute("PRAGMA journal_mode = WAL")
            database.execute(f"PRAGMA journal_size_limit = {MAX_LOG_BYTES}")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline_s:
                raise
            time.sleep(0.05)


def _open_to_read(path: Path) -> sqlite3.Connection:
    memory = sqlite3.connect(":memory:", isolation_level=None)
    if path.exists():
        database = _connect_read_only(path)
        try:
            version = _version(database, path)
            if 0 < version < len(schema.MIGRATIONS):
                database.backup(memory)  # only a writer may upgrade the file itself
        except BaseException:
            database.close()
            memory.close()
            raise
        if version == len(schema.MIGRATIONS):
            memory.close()
            return database
        database.close()
    _migrate(memory, path)
    memory.row_factory = sqlite3.Row
    return memory


def _connect_read_only(path: Path) -> sqlite3.Connection:
    # A reader must create the log's index. Where it cannot, and there is no log, the file is all there is.
    has_log = path.with_name(path.name + "-wal").exists()
    return _connect(path, "mode=ro" if has_log or os.access(path.parent, os.W_OK) else "immutable=1")


def _connect(path: Path, options: str) -> sqlite3.Connection:
    database = sqlite3.connect(
        f"{path.absolute().as_uri()}?{options}",
        uri=True,
        timeout=BUSY_S,
        isolation_level=None,
        check_same_thread=False,
    )
    database.row_factory = sqlite3.Row
    return database


def _version(database: sqlite3.Connection, path: Path) -> int:
    version, application, tables = database.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    known = len(schema.MIGRATIONS)
    if application != schema.APPLICATION_ID and (version or tables):
        raise ForeignStoreError(f"{printable(path)} is not icemon's. Move it, or set another data_dir.")
    if version > known:
        raise ForeignStoreError(
            f"{printable(path)} has format {version}, and this icemon knows formats up to {known}. "
            "Upgrade icemon, or set another data_dir. The file has not been changed."
        )
    return int(version)


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    """Bring the store to the current version, in one transaction."""
    steps = schema.MIGRATIONS
    with transaction(database):
        for step in steps[_version(database, path) :]:
            run_script(database, step)
        database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {len(steps)}")


def run_script(database: sqlite3.Connection, script: str) -> None:
    """Execute each statement inside the present transaction, which `executescript` would end."""
    statement = ""
    for part in script.split(";"):
        statement += part + ";"
        if sqlite3.complete_statement(statement):
            database.execute(statement)
            statement = ""
