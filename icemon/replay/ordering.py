"""Puts the files of a continuous replay in the order of their timeline, with each sound in it once."""

import filecmp
import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from operator import attrgetter
from pathlib import Path

from icemon.audio.files.metadata import read_metadata
from icemon.audio.files.recording import RecordingError, open_recording
from icemon.replay.entries import Notice
from icemon.replay.folders import natural_order
from icemon.replay.same_sound import shared_s

CLOCK_SLACK_S = 3  # start times come in whole seconds, so files that abut can seem to overlap

_START_S = attrgetter("start_s")
_SAMPLE_BYTES = 4096
_MOST_COMPARED = 8  # with each file; a take may have hundreds of parts with one start time
_REPEATED = "it repeats another of the files, and is left out"


@dataclass(frozen=True)
class Place:
    """Where a file asks to be. If the timeline is past that already, it goes on from there."""

    path: Path
    start_s: float | None = None  # None leaves it to the file's metadata
    repeated_s: float = 0.0  # so much of its start is in an earlier file too
    is_in_doubt: bool = False  # other sound claims its time, so nobody knows which came last


@dataclass
class Order:
    places: list[Place] = field(default_factory=list)
    start_s: float = 0.0  # where the first file goes, if it has no date
    problems: list[Notice | RecordingError] = field(default_factory=list)
    is_incomplete: bool = False  # a file that cannot be read has no date either


@dataclass(frozen=True, order=True)
class _File:
    start_s: float  # zero if it has no date
    first_sample: int
    name: tuple[str, str]
    path: Path
    other_start_s: float = field(compare=False)
    duration_s: float = field(compare=False)
    fingerprint: int = field(compare=False)

    def is_still_running_at(self, time_s: float) -> bool:
        return time_s == self.start_s or time_s < self.start_s + self.duration_s - CLOCK_SLACK_S


def put_in_order(paths: Sequence[Path], timezone: tzinfo | None) -> Order:
    """Dated files go by their dates. Undated ones go before them if given first, and otherwise after."""
    order, files, unreadable = Order(), [], []
    for path in paths:
        try:
            files.append(_look_at(path, timezone))
        except RecordingError as error:
            if named := read_metadata(path.stem, {}, {}, timezone).start_time:
                unreadable.append(Place(path, named.timestamp()))  # hearing it will report the error
            else:
                order.problems.append(error)
                order.is_incomplete = True

    copies = _find_copies(files)
    order.problems += [Notice(files[index].path, _REPEATED) for index in sorted(copies)]
    files = [file for index, file in enumerate(files) if index not in copies]
    first_dated = next((index for index, file in enumerate(files) if file.start_s), len(files))
    before, after = files[:first_dated], [file for file in files[first_dated:] if not file.start_s]
    dated = _place_dated([file for file in files if file.start_s], order.problems)
    if dated:
        order.start_s = (dated[0].start_s or 0) - sum(file.duration_s for file in before)
        for group, side in ((before, "before"), (after, "after")):
            text = f"it has no date, and is placed straight {side} the dated files"
            order.problems += [Notice(file.path, text) for file in group]
    dated = list(heapq.merge(dated, sorted(unreadable, key=_START_S), key=_START_S))
    order.places = [*(Place(file.path) for file in before), *dated, *(Place(file.path) for file in after)]
    return order


def _look_at(path: Path, timezone: tzinfo | None) -> _File:
    with open_recording(path, timezone=timezone) as recording, path.open("rb") as file:
        size, metadata = path.stat().st_size, recording.metadata
        file.seek(size // 2)
        return _File(
            start_s=metadata.start_time.timestamp() if metadata.start_time else 0,
            first_sample=metadata.first_sample,
            name=natural_order(path.stem),
            path=path,
            other_start_s=metadata.other_start_time.timestamp() if metadata.other_start_time else 0,
            duration_s=recording.duration_s,
            fingerprint=hash((size, file.read(_SAMPLE_BYTES))),
        )


def _find_copies(files: Sequence[_File]) -> set[int]:
    """The index of each file that has another's bytes, and no date of its own."""
    originals, copies = defaultdict[int, list[_File]](list), set()
    for index, file in sorted(enumerate(files), key=lambda each: not each[1].start_s):
        alike = (other for other in originals[file.fingerprint] if file.start_s in (0, other.start_s))
        if any(filecmp.cmp(file.path, other.path, shallow=False) for other in alike):
            copies.add(index)
        else:
            originals[file.fingerprint].append(file)
    return copies


def _place_dated(waiting: list[_File], problems: list[Notice | RecordingError]) -> list[Place]:
    """Only a file's sound can show whether it is a copy, the next part of a take, or an hour later."""
    places: list[Place] = []
    running: list[_File] = []
    heapq.heapify(waiting)
    while waiting:
        file = heapq.heappop(waiting)
        running = [other for other in running if other.is_still_running_at(file.start_s)][-_MOST_COMPARED:]
        repeated_s = max((_repeated_s(file, other) for other in running), default=0.0)
        is_new_sound = bool(running) and not repeated_s
        if is_new_sound and file.other_start_s:
            heapq.heappush(waiting, replace(file, start_s=file.other_start_s, other_start_s=0))
            continue
        if repeated_s == math.inf:
            problems.append(Notice(file.path, _REPEATED))
            continue
        is_in_doubt = is_new_sound and file.start_s != running[-1].start_s
        if is_in_doubt:
            text = (
                "an earlier file holds other sound for the same time, so it is placed after that one. "
                "If the clocks went back, give --timezone"
            )
            problems.append(Notice(file.path, text))
        elif repeated_s:
            text = f"its first {repeated_s:.0f} s overlap an earlier file with the same sound, and count once"
            problems.append(Notice(file.path, text))
        places.append(Place(file.path, file.start_s, repeated_s, is_in_doubt))
        running.append(file)
    return places


def _repeated_s(file: _File, earlier: _File) -> float:
    try:
        return shared_s(earlier.path, file.path, file.start_s - earlier.start_s)
    except RecordingError:  # it is reported when that file is heard
        return 0.0
