"""When a recording began and how warm it was, from what recorders write in a file and its name."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

PLAUSIBLE_TEMP_C = (-50.0, 25.0)  # over floating ice; a case in the sun or a pocket reads higher
_PLAUSIBLE_YEARS = range(2001, 2100)  # a clock that was never set starts in 1970, 1980 or 2000

_AUDIOMOTH_TIME = re.compile(
    r"Recorded at (?P<clock>\d\d:\d\d:\d\d(?:\.\d+)?) (?P<day>\d\d)/(?P<month>\d\d)/(?P<year>\d{4})"
    r"(?: \(UTC(?P<sign>[+-])(?P<hours>\d\d?)(?::(?P<minutes>\d\d))?\))?"
)
_AUDIOMOTH_TEMP = re.compile(r"temperature was (-?\d+(?:\.\d+)?) ?C")
_OPENSOUNDSCAPE_TIME = re.compile(r'"recording_start_time": "([^"]+)"')
_DATE_AND_TIME = re.compile(
    r"(?<!\d)(20\d\d)[-_.:/ ]?(\d\d)[-_.:/ ]?(\d\d)(?:[-_T$ ]| at |-birdnet-)?"
    r"(\d\d)[-_.:h ]?(\d\d)[-_.:m ]?(\d\d)(?!\d)(Z|\+\d\d:?\d\d(?!\d)|(?<=T\d{6})-\d{4}(?!\d))?"
)
# Early AudioMoth firmware names a file by its Unix time. One with no letter could be a serial number.
_HEXADECIMAL_TIME = re.compile(r"(?=.*[A-F])[56][0-9A-F]{7}")
_BEXT_DATE_AND_TIME = slice(320, 338)


@dataclass(frozen=True, kw_only=True)
class Metadata:
    """Each source is a name for people to read, such as "AudioMoth comment"."""

    start_time: datetime | None = None
    start_time_source: str | None = None
    air_temp_c: float | None = None
    air_temp_source: str | None = None
    warnings: tuple[str, ...] = ()


def read_metadata(stem: str, comment: str, chunks: Mapping[bytes, bytes]) -> Metadata:
    """Take each figure from the best source that has a plausible one. A time with no zone counts as UTC."""
    guano = _guano_fields(chunks.get(b"guan", b""))
    times = (
        (time, source)
        for time, source in _start_times(stem, comment, guano, chunks.get(b"bext", b""))
        if time and time.year in _PLAUSIBLE_YEARS
    )
    start_time, start_time_source = next(times, (None, None))
    readings = list(_temperatures(comment, guano))
    plausible = (reading for reading in readings if PLAUSIBLE_TEMP_C[0] <= reading[0] <= PLAUSIBLE_TEMP_C[1])
    air_temp_c, air_temp_source = next(plausible, (None, None))
    warnings: tuple[str, ...] = ()
    if readings and air_temp_c is None:
        warnings = (f"its temperature of {readings[0][0]:g} °C is not that of air over ice, and is ignored",)
    return Metadata(
        start_time=start_time,
        start_time_source=start_time_source,
        air_temp_c=air_temp_c,
        air_temp_source=air_temp_source,
        warnings=warnings,
    )


def _guano_fields(chunk: bytes) -> dict[str, str]:
    lines = (line.partition(":") for line in chunk.decode(errors="replace").replace("\0", "").splitlines())
    return {key.strip(): value.strip() for key, _, value in lines}


def _start_times(
    stem: str, comment: str, guano: Mapping[str, str], bext: bytes
) -> Iterator[tuple[datetime | None, str]]:
    if edited := _OPENSOUNDSCAPE_TIME.search(comment):  # it follows a trim, which the recorder's own does not
        yield _from_iso(edited[1]), "OpenSoundscape comment"
    yield _audiomoth_time(comment), "AudioMoth comment"
    yield _from_iso(guano.get("Timestamp", "")), "GUANO"
    yield _time_in(bext[_BEXT_DATE_AND_TIME].decode(errors="replace")), "BWF"
    yield _time_in(stem), "file name"
    if _HEXADECIMAL_TIME.fullmatch(stem):
        yield datetime.fromtimestamp(int(stem, 16), UTC), "file name"


def _temperatures(comment: str, guano: Mapping[str, str]) -> Iterator[tuple[float, str]]:
    audiomoth = _AUDIOMOTH_TEMP.search(comment)
    for text, source in (
        (guano.get("Temperature Ext", ""), "GUANO external sensor"),
        (guano.get("Temperature Int", ""), "GUANO internal sensor"),
        (audiomoth[1] if audiomoth else "", "AudioMoth comment"),
    ):
        if re.fullmatch(r"[+-]?\d+(\.\d*)?", text):
            yield float(text), source


def _audiomoth_time(comment: str) -> datetime | None:
    found = _AUDIOMOTH_TIME.search(comment)
    time = found and _from_iso("{year}-{month}-{day}T{clock}".format_map(found.groupdict()))
    if not found or not time or time.year not in _PLAUSIBLE_YEARS:
        return None
    offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return time + offset if found["sign"] == "-" else time - offset


def _time_in(text: str) -> datetime | None:
    found = _DATE_AND_TIME.search(text)
    return _from_iso("{}-{}-{}T{}:{}:{}{}".format(*found.groups(""))) if found else None


def _from_iso(text: str) -> datetime | None:
    try:
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None
