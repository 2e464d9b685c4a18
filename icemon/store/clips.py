"""The clips of events: where each lies, and deleting the oldest to keep within the limits."""

import re
import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path

from icemon.errors import IcemonError

CLIP_LEAD_S = 2.0
"""A clip starts this long before the air wave, unless the sound itself began later."""

_EVENT_ID = re.compile(r"[0-9a-f]{32}")
_UNFINISHED = "unfinished.part"


def clips_folder(data_dir: Path) -> Path:
    return data_dir / "clips"


def clip_file(data_dir: Path, event_id: str) -> Path:
    """Return the path of an event's clip, a mono 16-bit WAV file that need not exist."""
    return clips_folder(data_dir) / f"{event_id}.wav"


def is_clip(path: Path) -> bool:
    """Say whether icemon could have written this file. A link or a file of another name is no clip."""
    try:
        named_so = path.suffix == ".wav" and is_event_id(path.stem)
        return named_so and not path.is_symlink() and path.is_file()
    except OSError:
        return False


def is_event_id(text: str) -> bool:
    return _EVENT_ID.fullmatch(text) is not None


class NoRoomError(IcemonError):
    """The disk is too full for a clip, even with no others."""


class ClipFolder:
    """Keeps the clips within their limits, from one thread. It neither counts nor touches other files."""

    def __init__(self, data_dir: Path, *, max_bytes: int, min_free_bytes: int) -> None:
        self._data_dir = data_dir
        self._folder = clips_folder(data_dir)
        self._max_bytes = max_bytes
        self._min_free_bytes = min_free_bytes
        self._clips: deque[tuple[str, int]] = deque()  # id and size, oldest first
        self._total_bytes = 0
        self._is_listed = False

    def tidy(self) -> str | None:
        """Apply the limits now, and return why there is no room, if so. A bad disk shows in `save`."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._make_room(0)
        except NoRoomError as error:
            return str(error)
        except OSError:
            pass
        return None

    def save(self, event_id: str, wav: bytes) -> None:
        """Write a clip whole, after deleting the oldest to make room. Raises OSError or NoRoomError."""
        self._folder.mkdir(parents=True, exist_ok=True)
        self._make_room(len(wav))
        unfinished = self._folder / _UNFINISHED
        unfinished.unlink(missing_ok=True)
        try:
            unfinished.write_bytes(wav)
            unfinished.replace(clip_file(self._data_dir, event_id))
        finally:
            unfinished.unlink(missing_ok=True)
        self._clips.append((event_id, len(wav)))
        self._total_bytes += len(wav)

    def _make_room(self, size_bytes: int) -> None:
        if not self._is_listed:
            self._list()
        while self._clips and (
            self._total_bytes + size_bytes > self._max_bytes or self._is_tight(size_bytes)
        ):
            event_id, freed_bytes = self._clips.popleft()
            self._total_bytes -= freed_bytes
            if is_clip(path := clip_file(self._data_dir, event_id)):
                self._is_listed = False  # if it cannot be deleted, it must be counted again
                path.unlink(missing_ok=True)
                self._is_listed = True
        if self._is_tight(size_bytes):
            raise NoRoomError(
                f"none are saved, since under {self._min_free_bytes / 1e6:g} MB of the disk is free; "
                "free some space, or lower clips.min_free_mb"
            )

    def _is_tight(self, size_bytes: int) -> bool:
        return shutil.disk_usage(self._folder).free - size_bytes < self._min_free_bytes

    def _list(self) -> None:
        found = []
        for path in filter(is_clip, self._folder.iterdir()):
            with suppress(FileNotFoundError):
                status = path.stat()
                found.append((status.st_mtime_ns, path.stem, status.st_size))
        self._clips = deque((event_id, size_bytes) for _, event_id, size_bytes in sorted(found))
        self._total_bytes = sum(size_bytes for _, size_bytes in self._clips)
        self._is_listed = True
