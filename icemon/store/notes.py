"""Small values that outlast a restart."""

import json
import logging
from pathlib import Path
from typing import Any

from icemon.store.database import StoreError, reading, writing

log = logging.getLogger(__name__)


class Notes:
    """A small key-value table. It never raises: a value that cannot be saved lasts as long as this object."""

    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._unsaved: dict[str, str] = {}

    def get(self, key: str) -> Any:
        """Return the value, or None if it was never set or cannot be read."""
        try:
            return json.loads(self._unsaved.get(key) or self._read(key))
        except (StoreError, ValueError):
            return None

    def set(self, key: str, value: Any) -> None:
        """Save a value, which may be anything that JSON can hold."""
        was_failing = bool(self._unsaved)
        self._unsaved[key] = json.dumps(value)
        try:
            with writing(self._data_dir) as database:
                database.executemany("REPLACE INTO notes VALUES (?, ?)", list(self._unsaved.items()))
            self._unsaved.clear()
        except StoreError as error:
            if not was_failing:
                log.warning("a note is kept in memory only: %s", error)

    def _read(self, key: str) -> str:
        with reading(self._data_dir) as database:
            found = database.execute("SELECT value FROM notes WHERE key = ?", (key,)).fetchone()
        return found["value"] if found else "null"
