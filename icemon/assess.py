"""Plays a station's exported history through the Monitor, with today's settings and no audio."""

import io
import json
import math
import shutil
import sys
import tempfile
import time
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, TextIO, TypeVar

from icemon.assessment.monitor import Monitor
from icemon.calibration.lengths import length_text
from icemon.calibration.watch import current_site
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.printable import printable, quoted
from icemon.records import (
    Air,
    AirOrigin,
    Alert,
    Dated,
    Detection,
    Event,
    Hole,
    Level,
    Source,
    State,
    Tick,
    Tone,
)
from icemon.serialise import message_fields

MAX_LINE_CHARACTERS = 100_000
DISORDER_S = 60.0  # rows of one moment may come in any order
STANDARD_INPUT = Path("-")

_HOW = "give it what `icemon export all --json` writes"
_LATEST_DATE_S = datetime(9000, 1, 1, tzinfo=UTC).timestamp()

Choice = TypeVar("Choice", bound=StrEnum)


class _Line(NamedTuple):
    given: Tone | Air | Hole | Tick
    source: Source


def assess(path: Path, settings: Settings, out: TextIO, *, as_json: bool) -> None:
    """Nothing is printed unless every line is good."""
    with _opened(path) as file:
        source = _own_source(_lines(file, path), path)
        file.seek(0)
        records = _records(_lines(file, path), source, settings)
        if as_json:
            for record in records:
                out.write(json.dumps(message_fields(Dated(record, record.time_s, source))) + "\n")
        else:
            _write_spells((each for each in records if isinstance(each, State)), settings.units, out)


def _own_source(lines: Iterator[_Line], path: Path) -> Source:
    """Only the station's own microphone speaks for it. A history without one is taken for what it is."""
    counts = Counter((line.source, type(line.given)) for line in lines if not isinstance(line.given, Tick))
    if not counts:
        raise IcemonError(f"{printable(path)} has no event, air or hole in it; {_HOW}")
    source = next((each for each in Source if counts[each, Tone] or counts[each, Air]), Source.MICROPHONE)
    if others := sum(
        number for (each, kind), number in counts.items() if each is not source and kind is not Hole
    ):
        print(f"icemon: left out {others:,} records that are not from the {source}", file=sys.stderr)
    return source


def _records(lines: Iterator[_Line], source: Source, settings: Settings) -> Iterator[State | Alert]:
    site = current_site(settings.data_dir, settings.site(), time.time())
    monitor = Monitor(site, settings.policy(), is_live=source is Source.MICROPHONE)
    fixed_c = settings.air.temp_c
    for given, its_source in lines:
        if its_source is not source and not isinstance(given, Hole):
            continue
        if monitor.now_s == -math.inf:
            monitor.recall([Air(given.time_s, fixed_c, AirOrigin.FIXED)])
            yield monitor.state
        if fixed_c is not None and isinstance(given, Air):
            given = Tick(given.time_s)
        yield from (each for each in monitor.apply(given) if not isinstance(each, Event))


def _write_spells(states: Iterator[State], units: str, out: TextIO) -> None:
    """A row for each spell of one level and reason, and then how long each level held."""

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
def _opened(path: Path) -> Iterator[TextIO]:
    """Text that can be read twice. Windows PowerShell's `>` writes UTF-16."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
            if not file.seekable():
                shutil.copyfileobj(file, file := stack.enter_context(tempfile.TemporaryFile()))
                file.seek(0)
            encoding = "utf-16" if file.read(2) in (BOM_UTF16_LE, BOM_UTF16_BE) else "utf-8-sig"
            file.seek(0)
        except OSError as error:
            raise IcemonError(f"cannot read {printable(path)}: {error.strerror}") from error
        yield io.TextIOWrapper(file, encoding, errors="replace")


def _lines(file: TextIO, path: Path) -> Iterator[_Line]:
    latest_s = -math.inf
    for number in count(1):
        if not (text := file.readline(MAX_LINE_CHARACTERS + 1)):
            return
        try:
            if text.isspace() or (line := _parse(text)) is None:
                continue
            if line.given.time_s < latest_s - DISORDER_S:
                raise ValueError("it is older than a line before it; the oldest must come first")
        except ValueError as error:
            raise IcemonError(f"{printable(path)}, line {number}: {error}") from None
        latest_s = max(latest_s, line.given.time_s)
        yield line


def _parse(text: str) -> _Line | None:
    if len(text) > MAX_LINE_CHARACTERS:
        raise ValueError(f"it is longer than {MAX_LINE_CHARACTERS:,} characters; {_HOW}")
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or "type" not in fields:
        raise ValueError(f"it is not one whole JSON object with a type; {_HOW}")
    if fields["type"] not in ("event", "air", "hole", "state") or fields.get("accepted") is False:
        return None
    if fields["type"] == "state":  # it shows only that the station's time went on
        with suppress(ValueError):
            return _Line(Tick(_time_s(fields)), _choice(fields, "source", Source))
        return None
    time_s, source = _time_s(fields), _choice(fields, "source", Source)
    if fields["type"] == "hole":
        return _Line(Hole(time_s, _number(fields, "thickness_m", 0, 10)), source)
    if fields["type"] == "air":
        if "air_temp_c" not in fields:
            raise ValueError("air_temp_c is missing; give null where it is unknown")
        air = Air(
            time_s,
            _optional(fields, "air_temp_c", *AIR_TEMP_RANGE_C),
            _choice(fields, "origin", AirOrigin) if fields.get("origin") else AirOrigin.THERMOMETER,
            *(_optional(fields, name, 0, 500) for name in ("wind_m_s", "rain_mm_h", "snow_cm_h")),
        )
        return _Line(air, source)
    detection = Detection(
        frequency_hz=_number(fields, "frequency_hz", 1, 100_000),
        tone_duration_s=_number(fields, "tone_duration_s", 0, 3600),
        snr_db=_number(fields, "snr_db", -1000, 1000),
        frequency_sd_hz=_optional(fields, "frequency_sd_hz", 0, 1e9) or 0.0,
        score=_optional(fields, "score", 0, 1) or 0.0,
        offset_s=_optional(fields, "offset_s", -1e12, 1e12) or 0.0,
        chance_per_hour=_optional(fields, "chance_per_hour", 0, 1e9) or 0.0,
    )
    return _Line(Tone(time_s, detection), source)


def _time_s(fields: dict[str, Any]) -> float:
    try:
        date = datetime.fromisoformat(fields["time"])
        if 0 <= (unix_s := (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()) < _LATEST_DATE_S:
            return unix_s
    except (KeyError, TypeError, ValueError):
        pass
    raise ValueError(f"time must be a date such as 2027-01-15T08:00:00Z, not {quoted(fields.get('time'))}")


def _choice(fields: dict[str, Any], name: str, choices: type[Choice]) -> Choice:
    try:
        return choices(str(fields.get(name)))
    except ValueError:
        raise ValueError(
            f"{name} must be one of {', '.join(choices)}, not {quoted(fields.get(name))}"
        ) from None


def _number(fields: dict[str, Any], name: str, least: float, most: float) -> float:
    value = fields.get(name)
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        found = f"not {quoted(value)}" if name in fields else "but is missing"
        raise ValueError(f"{name} must be a number from {least:g} to {most:g}, {found}")
    return float(value)


def _optional(fields: dict[str, Any], name: str, least: float, most: float) -> float | None:
    return None if fields.get(name) is None else _number(fields, name, least, most)
