"""Finds the recordings in the folders that people have: memory cards, backups, shared drives."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from icemon.audio.recording import RecordingError

_READABLE = ".wav .wave .bwf .rf64 .w64 .flac .ogg .oga .opus .mp3 .aif .aiff .aifc .caf .au"
_UNREADABLE = ".m4a .aac .wma .amr .wv .w4v .wac"  # sound all the same, so refused aloud and not passed over
SOUND_SUFFIXES = frozenset(f"{_READABLE} {_UNREADABLE}".split())
_SYSTEM_FOLDERS = {"$RECYCLE.BIN", "System Volume Information", "__MACOSX", "@eaDir", "lost+found"}


def find_recordings(paths: Iterable[Path]) -> tuple[list[Path], list[RecordingError]]:
    """The files named and the sound files under the folders named, and the folders that gave trouble."""
    found: list[Path | RecordingError] = []
    for path in paths:
        if _is_folder(path):
            found += list(_walk(path, set())) or [RecordingError(path, "the folder holds no sound files")]
        else:
            found.append(path)
    return (
        [item for item in found if isinstance(item, Path)],
        [item for item in found if isinstance(item, RecordingError)],
    )


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path | RecordingError]:
    if folder.resolve() in visited:  # a link back up the tree
        return
    visited.add(folder.resolve())
    try:
        children = sorted(folder.iterdir(), key=_natural_order)
    except OSError as error:
        yield RecordingError(folder, f"cannot be read: {error.strerror}")
        return
    for child in children:
        if child.name.startswith(".") or child.name in _SYSTEM_FOLDERS:
            continue
        if _is_folder(child):
            yield from _walk(child, visited)
        elif child.suffix.lower() in SOUND_SUFFIXES:
            yield child


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # opening it as a file will name the cause
        return False


def _natural_order(path: Path) -> tuple[str, str]:
    """Puts take2 before take10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name
