"""Lets install.sh take back a change of the store's format, since the old version would refuse the new one.

Usage: keep_store.py save|restore SETTINGS DEFAULT_DATA_DIR COPY
It imports nothing of icemon's, which is what may be broken.
"""

import sqlite3
import sys
import tomllib
from contextlib import closing
from pathlib import Path


def store_path(settings: Path, default_data_dir: str) -> Path:
    try:
        data_dir = tomllib.loads(settings.read_text(encoding="utf-8-sig")).get("data_dir", default_data_dir)
    except ValueError:  # such as UTF-16, which icemon itself reads
        data_dir = default_data_dir
    return Path(data_dir, "icemon.sqlite3")


def format_of(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def main(action: str, settings: str, default_data_dir: str, copy_path: str) -> None:
    path = store_path(Path(settings), default_data_dir)
    if not path.exists() or (action == "restore" and not Path(copy_path).exists()):
        return
    try:
        with closing(sqlite3.connect(path)) as store, closing(sqlite3.connect(copy_path)) as copy:
            if action == "save":
                store.backup(copy)
            elif 0 < format_of(copy) < format_of(store):
                copy.backup(store)
    except sqlite3.OperationalError as error:
        sys.exit(f"icemon: cannot {action} a copy of {path} ({error}); check the free space")
    except sqlite3.DatabaseError:
        pass  # a damaged store must not block an upgrade, and either version sets it aside


if __name__ == "__main__":
    main(*sys.argv[1:])
