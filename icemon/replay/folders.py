"""Finds the recordings in the folders that people have: memory cards, backups, shared drives."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from icemon.audio.files import SOUND_SUFFIXES
from icemon.audio.files.recording import RecordingError
from icemon.replay.entries import Notice
from icemon.text import printable

_SYSTEM_FOLDERS = {"$RECYCLE.BIN", "System Volume Information", "__MACOSX", "@eaDir", "lost+found"}
_MOST_KINDS_NAMED = 6


def find_recordings(paths: Iterable[Path]) -> tuple[list[Path], list[Notice | RecordingError]]:
    """Return the files named and the recordings in the folders named, and what was passed over."""
    files: list[Path] = []
    problems: list[Notice | RecordingError] = []
    for path in paths:
        if not _is_folder(path):
            files.append(path)
            continue
        passed_over = Counter[str]()
        found = list(_walk(path, set(), passed_over))
        files += [item for item in found if isinstance(item, Path)]
        problems += [item for item in found if isinstance(item, RecordingError)]
        if not found:
            problems.append(RecordingError(path, "the folder holds no sound files"))
        if passed_over:
            problems.append(Notice(path, _tally(passed_over)))
    return files, problems


def natural_order(name: str) -> tuple[str, str]:
    """Return a sort key that puts take2 before take10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def _walk(folder: Path, visited: set[Path], passed_over: Counter[str]) -> Iterator[Path | RecordingError]:
    if folder.resolve() in visited:  # a link back up the tree
        return
    visited.add(folder.resolve())
    try:
        children = sorted(folder.iterdir(), key=lambda child: (natural_order(child.stem), child.suffix))
    except OSError as error:
        yield RecordingError(folder, f"cannot be read: {error.strerror}")
        return
    for child in children:
        if child.name.startswith(".") or child.name in _SYSTEM_FOLDERS:
            inside = sum(len(names) for _, _, names in os.walk(child))
            passed_over += Counter(hidden=inside if _is_folder(child) else 1)
        elif _is_folder(child):
            yield from _walk(child, visited, passed_over)
        elif child.suffix.lower() in SOUND_SUFFIXES:
            yield child
        else:
            passed_over[printable(child.suffix.lower()[:12]) or "with no suffix"] += 1


def _tally(passed_over: Counter[str]) -> str:
    total = passed_over.total()
    kinds = [f"{count:,} {kind}" for kind, count in passed_over.most_common(_MOST_KINDS_NAMED)]
    kinds += ["and others"] * (len(passed_over) > _MOST_KINDS_NAMED)
    files = "1 file was" if total == 1 else f"{total:,} files were"
    return f"{files} passed over ({', '.join(kinds)}); name one to have it read"


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # opening it as a file will name the cause
        return False
