"""Cracks and choruses as Audacity labels or a Raven selection table, written out and read back."""

import csv
import io
import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from operator import eq
from pathlib import Path
from typing import NamedTuple, TextIO

from icemon.errors import IcemonError
from icemon.records import Detection, Event
from icemon.replay.entries import Entry, FileEnd, Finding, Take
from icemon.text import cell, printable, read_text

RAVEN_SUFFIX = ".selections.txt"
MOST_BYTES = 100_000_000
STRUCK_OUT = "it was struck out of the labels"

_RAVEN_COLUMNS = (
    *("Selection", "View", "Channel", "Begin Time (s)", "End Time (s)", "Low Freq (Hz)", "High Freq (Hz)"),
    *("Begin File", "Begin Path", "File Offset (s)", "Annotation"),
)
_LEAST_HALF_WIDTH = 0.06  # of a label's band, as a share of the tone
_SLACK_S = 0.1  # a label's edge may have been nudged, or rounded by a spreadsheet
_START_SLACK_S = 2.0
_HOW = "give a file that --labels wrote, with the false rows deleted"


def is_raven_table(path: Path) -> bool:
    return path.name.lower().endswith(RAVEN_SUFFIX)


class _Label(NamedTuple):
    end_s: float
    start_s: float
    low_hz: float = 0.0
    high_hz: float = math.inf


def _label_of(take: Take, detection: Detection) -> _Label:
    """Return where a detection lies in its file as that plays, which may be slower than life."""
    slowed, tone_hz = take.time_expansion, detection.frequency_hz
    half_width_hz = max(_LEAST_HALF_WIDTH * tone_hz, detection.frequency_sd_hz)
    return _Label(
        end_s=slowed * detection.offset_s,
        start_s=slowed * max(detection.offset_s - detection.tone_duration_s, 0),
        low_hz=(tone_hz - half_width_hz) / slowed,
        high_hz=(tone_hz + half_width_hz) / slowed,
    )


class LabelWriter:
    """Writes a label for each accepted event."""

    def __init__(self, out: TextIO, *, as_raven_table: bool) -> None:
        self._rows = csv.writer(out, delimiter="\t", lineterminator="\n")
        self._as_raven_table = as_raven_table
        self._count = 0
        self._earlier_files_s = 0.0  # Raven counts time through the whole sequence of files
        if as_raven_table:
            self._rows.writerow(_RAVEN_COLUMNS)

    def write(self, entry: Entry) -> None:
        if isinstance(entry, Finding) and isinstance(entry.record, Event) and entry.record.accepted:
            self._label(entry.take, entry.record, entry.channel)
        elif isinstance(entry, FileEnd):
            self._earlier_files_s += entry.duration_s * entry.take.time_expansion

    def _label(self, take: Take, event: Event, channel: int) -> None:
        end_s, start_s, *limits_hz = _label_of(take, event)
        band_hz, self._count = [f"{each:.1f}" for each in limits_hz], self._count + 1
        text = f"{'chorus' if event.is_chorus else 'crack'} {100 * event.thickness_m:.1f} cm"
        if not self._as_raven_table:
            self._rows.writerows([(f"{start_s:.6f}", f"{end_s:.6f}", text), ("\\", *band_hz)])
            return
        times_s = (f"{self._earlier_files_s + each:.4f}" for each in (start_s, end_s))
        file = cell(take.path.name), cell(str(take.path.absolute())), f"{start_s:.4f}"
        self._rows.writerow((self._count, "Spectrogram 1", channel, *times_s, *band_hz, *file, text))


class KeptLabels:
    """The labels that someone has left in a file. An event without one is struck out."""

    def __init__(self, path: Path, recordings: list[Path]) -> None:
        self.path = path
        self._labels = defaultdict[Path, list[_Label]](list)
        self._matched: set[tuple[Path, _Label]] = set()
        by_name = defaultdict[str, list[Path]](list)
        for recording in recordings:
            by_name[str(cell(recording.name))].append(recording)
        try:
            for name, label in dict.fromkeys(_read_labels(read_text(path, most_bytes=MOST_BYTES))):
                self._labels[_recording_called(name, recordings, by_name)].append(label)
        except IcemonError as error:
            raise IcemonError(f"--only {printable(path)}: {error}") from None
        for labels in self._labels.values():
            labels.sort()

    @property
    def unmatched(self) -> int:
        """How many labels have marked no event so far."""
        return sum(map(len, self._labels.values())) - len(self._matched)

    def edited(self, take: Take, detection: Detection) -> Detection:
        """Return the detection as it is if a label marks it, and otherwise rejected."""
        own, labels = _label_of(take, detection), self._labels[take.path]
        first, last = (bisect_left(labels, (own.end_s + side * _SLACK_S,)) for side in (-1, 1))
        for label in labels[first:last]:
            # A crack can end together with a chorus, but is far shorter.
            is_as_long = math.isclose(label.start_s, own.start_s, abs_tol=_START_SLACK_S)
            if is_as_long and label.low_hz <= (own.low_hz + own.high_hz) / 2 <= label.high_hz:
                if detection.accepted:
                    self._matched.add((take.path, label))
                return detection
        # A likely chorus has no label to strike out, so it would outlive those that were.
        is_news = detection.accepted or detection.is_chorus
        return replace(detection, reason=STRUCK_OUT, is_chorus=False) if is_news else detection


def _recording_called(name: str | None, recordings: list[Path], by_name: dict[str, list[Path]]) -> Path:
    if name is None:
        if len(recordings) != 1:
            raise IcemonError(
                f"its labels name no file, so give one recording, or use a {RAVEN_SUFFIX} table"
            )
        return recordings[0]
    parts = re.split(r"[/\\]", name)
    alike = by_name.get(parts[-1]) or by_name.get(str(cell(parts[-1])))
    if not alike:
        raise IcemonError(f"it labels {printable(parts[-1])}, which is not among the recordings")
    # The folder may have moved since, so the longest common end of the paths decides.
    return max(alike, key=lambda each: list(map(eq, each.absolute().parts[::-1], parts[::-1])))


def _read_labels(text: str) -> Iterator[tuple[str | None, _Label]]:
    """Yield each label, with the name of its recording if the file gives one."""
    separator = next((each for each in "\t;," if each in text), "\t")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [x.strip() for x in cells]) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise IcemonError(f"line {reader.line_num} cannot be read ({error}); {_HOW}") from None
    for index, (_, cells) in enumerate(rows):
        if "begin time (s)" in (headings := [each.lower() for each in cells]):
            return _raven_labels(headings, rows[index + 1 :])
    return _audacity_labels(rows)


def _raven_labels(
    headings: list[str], rows: list[tuple[int, list[str]]]
) -> Iterator[tuple[str | None, _Label]]:
    for line, cells in rows:
        row = dict(zip(headings, cells, strict=False))
        begin_s, end_s = (_number(row.get(name, ""), line) for name in ("begin time (s)", "end time (s)"))
        start_s = _number(row["file offset (s)"], line) if row.get("file offset (s)") else begin_s
        band_hz = [row.get(name) for name in ("low freq (hz)", "high freq (hz)")]
        limits_hz = [_number(each or "", line) for each in band_hz] if all(band_hz) else []
        name = row.get("begin path") or row.get("begin file") or None
        yield name, _Label(start_s + end_s - begin_s, start_s, *limits_hz)


def _audacity_labels(rows: list[tuple[int, list[str]]]) -> Iterator[tuple[None, _Label]]:
    """A row that starts with a backslash gives the band of the label above it."""
    labels: list[_Label] = []
    has_band = True
    for line, cells in rows:
        first, second, third = [*cells, "", ""][:3]
        if first != "\\":
            labels.append(_Label(_number(second, line), _number(first, line)))
            has_band = False
        elif not has_band:  # otherwise it is left over from a label that was deleted
            low_hz, high_hz, has_band = _number(second, line), _number(third, line), True
            labels[-1] = labels[-1]._replace(low_hz=low_hz, high_hz=high_hz if high_hz > low_hz else math.inf)
    return ((None, label) for label in labels)


def _number(text: str, line: int) -> float:
    try:
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise IcemonError(f"line {line} has {printable(text[:30])!r} where a time or a pitch should be; {_HOW}")
