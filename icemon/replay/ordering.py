"""Puts the files of a continuous replay in the order of their timeline, with each sound in it once."""

import bisect
import difflib
import filecmp
import heapq
import math
import re
import zoneinfo
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone, tzinfo
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import NamedTuple

from icemon.audio.files.metadata import read_metadata
from icemon.audio.files.recording import RecordingError, open_recording
from icemon.detection.detector import CHORUS_HOP_S, CHORUS_WINDOW_S
from icemon.errors import IcemonError
from icemon.replay.entries import Notice
from icemon.replay.folders import natural_order
from icemon.replay.same_sound import shared_s
from icemon.text import printable

CLOCK_SLACK_S = 3  # start times come in whole seconds, so files that abut can seem to overlap

_GAPLESS_S = 1.0  # for the same reason
_SAME_VISIT_S = 1800.0
_RUN_IN_S = CHORUS_WINDOW_S + CHORUS_HOP_S
_START_S = attrgetter("start_s")
_SAMPLE_BYTES = 4096
_MOST_COMPARED = 8  # with each file; a take may have hundreds of parts with one start time
_REPEATED = "it repeats another of the files, and is left out"

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


class Neighbours(NamedTuple):
    """The files that are heard as one sound with a file."""

    before: tuple[Path, ...] = ()
    from_s: float = 0.0  # where to begin in the first of those
    follows_a_pause: bool = False
    after: Path | None = None  # only if it follows without a gap


@dataclass(frozen=True)
class Placement:
    """The time that a file claims. If the timeline has passed that time, the file goes at its end."""

    path: Path
    start_s: float | None = None  # None leaves it to the file's metadata
    repeated_s: float = 0.0  # so much of its start is in an earlier file too
    has_time_conflict: bool = False  # other sound claims its time, so nobody knows which came last
    neighbours: Neighbours = field(default_factory=Neighbours)


@dataclass
class Order:
    placements: list[Placement] = field(default_factory=list)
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
    kind: tuple[int, bool] = field(compare=False)  # its sample rate, and whether it is simulated

    def is_still_running_at(self, time_s: float) -> bool:
        return time_s == self.start_s or time_s < self.start_s + self.duration_s - CLOCK_SLACK_S


def put_in_order(paths: Sequence[Path], timezone: tzinfo | None) -> Order:
    """Place the dated files by their dates, and undated ones before them if given first, or else after."""
    order, files, unreadable = Order(), [], []
    for path in paths:
        try:
            files.append(_inspect(path, timezone))
        except RecordingError as error:
            if named := read_metadata(path.stem, {}, {}, timezone).start_time:
                unreadable.append(Placement(path, named.timestamp()))  # hearing it will report the error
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
    placements = [
        *(Placement(file.path) for file in before),
        *dated,
        *(Placement(file.path) for file in after),
    ]
    order.placements = _with_neighbours(placements, {file.path: file for file in files})
    return order


def _with_neighbours(placements: list[Placement], files: dict[Path, _File]) -> list[Placement]:
    """Join files that follow without a gap, and short clips from one visit, so that a chorus adds up."""
    joined: list[Placement] = []
    run: list[tuple[Path, float]] = []  # the files of one sound so far, and where each starts in it
    run_s = 0.0
    for placement in placements:
        file = files.get(placement.path)
        pause_s = _pause_s(joined[-1], placement, files) if joined else math.inf
        is_gapless = pause_s <= _GAPLESS_S
        if file and (is_gapless or (pause_s < _SAME_VISIT_S and file.duration_s < CHORUS_WINDOW_S)):
            from_s = max((run_s - _RUN_IN_S) // CHORUS_HOP_S * CHORUS_HOP_S, 0)
            run = run[bisect.bisect_right(run, from_s, key=itemgetter(1)) - 1 :]
            neighbours = Neighbours(tuple(path for path, _ in run), from_s - run[0][1], not is_gapless)
            placement = replace(placement, neighbours=neighbours)
            if is_gapless:
                joined[-1] = replace(joined[-1], neighbours=joined[-1].neighbours._replace(after=file.path))
        else:
            run, run_s = [], 0.0
        run.append((placement.path, run_s))
        run_s += file.duration_s if file else 0.0
        joined.append(placement)
    return joined


def _pause_s(earlier: Placement, later: Placement, files: dict[Path, _File]) -> float:
    """Return the time between two files, which is infinite if they cannot be parts of one sound."""
    first, second = files.get(earlier.path), files.get(later.path)
    if not (first and second) or first.kind != second.kind or later.repeated_s or later.has_time_conflict:
        return math.inf
    if earlier.start_s == later.start_s:  # both undated, or the parts of one take
        return 0.0
    if earlier.start_s is None or later.start_s is None:
        return math.inf
    return later.start_s - earlier.start_s - first.duration_s


def _inspect(path: Path, timezone: tzinfo | None) -> _File:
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
            kind=(recording.sample_rate_hz, metadata.is_simulated),
        )


def _find_copies(files: Sequence[_File]) -> set[int]:
    """Return the index of each file that has another's bytes, and no date of its own."""
    originals, copies = defaultdict[int, list[_File]](list), set()
    for index, file in sorted(enumerate(files), key=lambda each: not each[1].start_s):
        alike = (other for other in originals[file.fingerprint] if file.start_s in (0, other.start_s))
        if any(filecmp.cmp(file.path, other.path, shallow=False) for other in alike):
            copies.add(index)
        else:
            originals[file.fingerprint].append(file)
    return copies


def _place_dated(waiting: list[_File], problems: list[Notice | RecordingError]) -> list[Placement]:
    """Place the dated files. Where two claim one time, their sound shows whether one is a copy."""
    placements: list[Placement] = []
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
        has_time_conflict = is_new_sound and file.start_s != running[-1].start_s
        if has_time_conflict:
            text = (
                "an earlier file holds other sound for the same time, so it is placed after that one. "
                "If the clocks went back, give --timezone"
            )
            problems.append(Notice(file.path, text))
        elif repeated_s:
            text = f"its first {repeated_s:.0f} s overlap an earlier file with the same sound, and count once"
            problems.append(Notice(file.path, text))
        placements.append(Placement(file.path, file.start_s, repeated_s, has_time_conflict))
        running.append(file)
    return placements


def _repeated_s(file: _File, earlier: _File) -> float:
    try:
        return shared_s(earlier.path, file.path, file.start_s - earlier.start_s)
    except RecordingError:  # it is reported when that file is heard
        return 0.0


def parse_time_zone(text: str) -> tzinfo:
    """Return the zone for a name such as Europe/Oslo, in any case, or for an offset such as +01:00."""
    if found := _OFFSET.fullmatch(text.strip()):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    names = {name.lower(): name for name in zoneinfo.available_timezones()}
    wanted = text.strip().lower().replace(" ", "_")[:64]
    if wanted in names:
        return zoneinfo.ZoneInfo(names[wanted])
    near = [name for name in names if name.endswith(f"/{wanted}")] or difflib.get_close_matches(
        wanted, names, 1
    )
    raise IcemonError(
        f"--timezone: '{printable(text[:64])}' is not a time zone. "
        f"Give a name such as {names[min(near)] if near else 'Europe/Oslo'}, or an offset such as +01:00"
    )
