"""Puts the files of a continuous replay in the order of their timeline."""

import filecmp
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from icemon.audio.recording import RecordingError, open_recording
from icemon.replay.entries import Notice
from icemon.replay.hearing import decoders_silenced

_SAMPLE_BYTES = 4096


@dataclass
class Order:
    paths: list[Path] = field(default_factory=list)
    start_s: float = 0.0  # where the first file goes, if it has no date
    problems: list[Notice | RecordingError] = field(default_factory=list)


@dataclass(frozen=True)
class _File:
    path: Path
    start_s: float | None
    duration_s: float
    fingerprint: int


def put_in_order(paths: Sequence[Path]) -> Order:
    """Dated files go by their dates. Undated ones go before them if given first, and otherwise after."""
    order, files = Order(), []
    for path in paths:
        try:
            files.append(_look_at(path))
        except RecordingError as error:
            order.problems.append(error)

    dated = [file for file in files if file.start_s is not None]
    originals = defaultdict[int, list[Path]](list)
    for file in dated:
        originals[file.fingerprint].append(file.path)
    before: list[_File] = []
    after: list[_File] = []
    undated = before
    for file in files:
        if file.start_s is not None:
            undated = after
        elif any(_same_bytes(file.path, other) for other in originals[file.fingerprint]):
            order.problems.append(Notice(file.path, "it repeats another of the files, and is left out"))
        else:
            originals[file.fingerprint].append(file.path)
            undated.append(file)

    if dated:
        dated.sort(key=lambda file: file.start_s or 0)
        order.start_s = (dated[0].start_s or 0) - sum(file.duration_s for file in before)
        for group, place in ((before, "before"), (after, "after")):
            text = f"it has no date, and is placed straight {place} the dated files"
            order.problems += [Notice(file.path, text) for file in group]
    order.paths = [file.path for file in (*before, *dated, *after)]
    return order


def _look_at(path: Path) -> _File:
    with decoders_silenced(), open_recording(path) as recording, path.open("rb") as file:
        size = path.stat().st_size
        file.seek(size // 2)
        start_s = recording.start_time.timestamp() if recording.start_time else None
        return _File(path, start_s, recording.duration_s, hash((size, file.read(_SAMPLE_BYTES))))


def _same_bytes(path: Path, other: Path) -> bool:
    return path.samefile(other) or filecmp.cmp(path, other, shallow=False)
