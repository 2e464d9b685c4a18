"""Plays a station's exported history through the Monitor, with today's settings and no audio."""

import io
import json
import math
import sys
import tempfile
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, NamedTuple, TextIO, cast

from icemon.assessment.monitor import Calibration, Monitor
from icemon.calibration.lengths import length_text
from icemon.calibration.watch import CalibrationWatch
from icemon.config import Settings
from icemon.daily import DailyTable
from icemon.errors import IcemonError
from icemon.physics.growth import DAY_S
from icemon.records import (
    Air,
    AirOrigin,
    Alert,
    Dated,
    Event,
    Level,
    Source,
    State,
    Tick,
    Tone,
)
from icemon.serialise import message_fields
from icemon.store import codec
from icemon.store.codec import BadRecordError
from icemon.text import printable

MAX_LINE_CHARACTERS = 100_000
DISORDER_S = 60.0  # rows of one moment may come in any order
STANDARD_INPUT = Path("-")

_HOW = "give it what `icemon export all --json` writes"


class _Line(NamedTuple):
    given: codec.Input | Tick
    source: Source

    @property
    def needs_own_source(self) -> bool:
        """Whether it counts only if it is from the chosen source. What people report always counts."""
        return isinstance(self.given, Tone | Air | Tick)


def assess(
    path: Path, settings: Settings, out: TextIO, *, as_json: bool, daily: DailyTable | None = None
) -> None:
    """Print the states of the history in `path`. Nothing is printed unless every line is good."""
    with _read_twice(path) as (first_pass, second_pass):
        source = _own_source(_parsed(first_pass, path), path)
        records = _records(_parsed(second_pass, path), source, settings, daily)
        if as_json:
            for record in records:
                out.write(json.dumps(message_fields(Dated(record, record.time_s, source))) + "\n")
        else:
            _write_spells((each for each in records if isinstance(each, State)), settings.units, out)


def _own_source(lines: Iterator[_Line], path: Path) -> Source:
    """Return the source to believe: the microphone if the history has any of it, or else what it has."""
    counts = Counter(
        line.source if line.needs_own_source else None for line in lines if not isinstance(line.given, Tick)
    )
    if not counts:
        raise IcemonError(f"{printable(path)} has no event, air or hole in it; {_HOW}")
    source = next((each for each in Source if counts[each]), Source.MICROPHONE)
    if others := sum(counts[each] for each in Source if each is not source):
        print(f"icemon: left out {others:,} records that are not from the {source}", file=sys.stderr)
    return source


def _records(
    lines: Iterator[_Line], source: Source, settings: Settings, daily: DailyTable | None
) -> Iterator[State | Alert]:
    calibration = CalibrationWatch(settings.data_dir, settings.site())
    monitor = Monitor(settings.site(), settings.policy(), is_live=source is Source.MICROPHONE)
    fixed_c, calibrated_day = settings.air.temp_c, None
    for line in lines:
        if line.needs_own_source and line.source is not source:
            continue
        given = line.given
        if monitor.now_s == -math.inf:
            fixed_air = Air(given.time_s, fixed_c, AirOrigin.FIXED)
            monitor.recall([*settings.date_and_position(given.time_s), fixed_air])
            yield monitor.state
        if fixed_c is not None and isinstance(given, Air):
            given = Tick(given.time_s)
        records = []
        if (day := given.time_s // DAY_S) != calibrated_day:
            calibrated_day, site = day, calibration.site_on(given.time_s)
            records = monitor.apply(Calibration(given.time_s, site)) if site != monitor.site else []
        for record in (*records, *monitor.apply(given)):
            if daily and not isinstance(record, Alert):
                daily.add(record, source, monitor.site.ice.youngs_modulus_pa)
            if not isinstance(record, Event):
                yield record
    if daily:
        daily.finish(monitor.now_s)


def _write_spells(states: Iterator[State], units: str, out: TextIO) -> None:
    """Write a row for each spell of one level and reason, and then how long each level held."""

    def write(first: State, last: State, until_s: float | None) -> None:
        thickness = "" if last.thickness_m is None else length_text(last.thickness_m, units)
        lasted = "to the end" if until_s is None else _duration_text(until_s - first.time_s)
        since = f"{datetime.fromtimestamp(first.time_s, UTC):%Y-%m-%d %H:%M}"
        out.write(f"{since}  {lasted:>10}  {first.level:<8}  {thickness:>9}  {printable(first.reason)}\n")

    out.write(f"{'From (UTC)':<16}  {'For':>10}  {'Level':<8}  {'Thickness':>9}  Reason\n")
    held_s = dict.fromkeys(sorted(Level, key=lambda level: -level.rank), 0.0)
    first = last = next(states)
    for state in states:
        held_s[last.level] += state.time_s - last.time_s
        if (state.level, state.reason) != (first.level, first.reason):
            write(first, last, state.time_s)
            first = state
        last = state
    write(first, last, None)
    totals = ", ".join(f"{level} {_duration_text(each_s)}" for level, each_s in held_s.items() if each_s)
    out.write(f"\nUntil the last change: {totals}.\n" if totals else "")


def _duration_text(duration_s: float) -> str:
    if duration_s < 5400:
        return f"{duration_s / 60:.0f} min"
    return f"{duration_s / 3600:.1f} h" if duration_s < 2 * 86_400 else f"{duration_s / 86_400:.1f} days"


@contextmanager
def _read_twice(path: Path) -> Iterator[tuple[Iterator[str], Iterator[str]]]:
    """Give two passes over the lines. A pipe is copied by the first, so a bad line ends the copying too."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
            buffered = io.BufferedReader(cast(io.RawIOBase, file))
            # Windows PowerShell's `>` writes UTF-16.
            encoding = "utf-16" if buffered.peek(2)[:2] in (BOM_UTF16_LE, BOM_UTF16_BE) else "utf-8-sig"
            text = io.TextIOWrapper(buffered, encoding, errors="replace")
            copy = None if file.seekable() else stack.enter_context(tempfile.TemporaryFile("w+", -1, "utf-8"))
        except OSError as error:
            raise IcemonError(f"cannot read {printable(path)}: {error.strerror}") from error

        def second_pass() -> Iterator[str]:
            (copy or text).seek(0)
            yield from _lines(copy or text)

        yield _lines(text, copy), second_pass()


def _lines(file: IO[str], copy: IO[str] | None = None) -> Iterator[str]:
    while line := file.readline(MAX_LINE_CHARACTERS + 1):
        yield line
        if copy:
            copy.write(line)


def _parsed(lines: Iterable[str], path: Path) -> Iterator[_Line]:
    latest_s = -math.inf
    for number, text in enumerate(lines, start=1):
        try:
            if (line := _parse(text)) is None:
                continue
            if line.given.time_s < latest_s - DISORDER_S:
                raise BadRecordError("it is older than a line before it; the oldest must come first")
        except BadRecordError as error:
            raise IcemonError(f"{printable(path)}, line {number}: {error}") from None
        latest_s = max(latest_s, line.given.time_s)
        yield line


def _parse(text: str) -> _Line | None:
    """Return None for a line that is no input, such as an alert or a rejected event."""
    if len(text) > MAX_LINE_CHARACTERS:
        raise BadRecordError(f"it is longer than {MAX_LINE_CHARACTERS:,} characters; {_HOW}")
    if text.isspace():
        return None
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or "type" not in fields:
        raise BadRecordError(f"it is not one whole JSON object with a type; {_HOW}")
    if fields["type"] == "state":  # it shows only that the station's time went on
        with suppress(BadRecordError):
            return _Line(Tick(codec.parse_time(fields.get("time"))), codec.parse_source(fields.get("source")))
    if (kind := codec.TYPES.get(str(fields["type"]))) is None or fields.get("accepted") is False:
        return None
    time_s, source = codec.parse_time(fields.get("time")), codec.parse_source(fields.get("source"))
    return _Line(codec.parse_input(kind, fields, time_s), source)
