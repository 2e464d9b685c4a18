"""One daemon to a data folder."""

import fcntl
import os
from pathlib import Path

from icemon.errors import IcemonError
from icemon.printable import printable


class FolderInUseError(IcemonError):
    """Another daemon has the data folder."""


class FolderLock:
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

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
