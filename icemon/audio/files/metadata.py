"""When a recording began, how warm it was and whether it was slowed, from the file's tags and its name."""

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from icemon.audio.files.decoders import VideoTrack
from icemon.simulation import SIMULATION_MARK

PLAUSIBLE_TEMP_C = (-50.0, 25.0)  # over floating ice; a case in the sun or a pocket reads higher
_PLAUSIBLE_YEARS = range(2001, 2100)  # a clock that was never set starts in 1904, 1970, 1980 or 2000
_MOST_TIME_EXPANSION = 100
_FASTEST_PLAIN_FPS = 31  # a phone may fall well below this in poor light, with nothing slowed
_WIDEST_OFFSET = timedelta(hours=15)

_AUDIOMOTH_TIME = re.compile(
    r"Recorded at (?P<clock>\d\d:\d\d:\d\d(?:\.\d+)?) (?P<day>\d\d)/(?P<month>\d\d)/(?P<year>\d{4})"
    r"(?: \(UTC(?P<offset>[+-]\d\d?(?::\d\d)?)\))?"
)
_AUDIOMOTH_TEMP = re.compile(r"temperature was (-?\d+(?:\.\d+)?) ?C")
_OPENSOUNDSCAPE_TIME = re.compile(r'"recording_start_time": "([^"]+)"')
_TO_THE_MINUTE = (
    r"(?<!\d)(?P<year>20\d\d)[-_.:/ ]?(?P<month>\d\d)[-_.:/ ]?(?P<day>\d\d)"
    r"(?P<separator>[-_T$ ]|[_ ]at[_ ]|, |-birdnet-(?:RTSP_\d+-)?)?"
    r"(?P<hour>\d\d|\d(?=[-_.:h]\d\d(?!\d)))[-_.:h ]?(?P<minute>\d\d)"
)
_HALF_OF_DAY = r"(?:[-_\s]?(?P<half>[AaPp])\.?[Mm]\.?(?![A-Za-z\d]))?"
_TO_THE_SECOND = re.compile(
    _TO_THE_MINUTE
    + r"[-_.:m ]?(?P<second>\d\d)(?P<fraction>\.\d{3,9}|\.\d\d?(?=[-+Z])|\d{3}|\d{6})?(?!\d)"
    + _HALF_OF_DAY
)
_WITHOUT_SECONDS = re.compile(_TO_THE_MINUTE + r"(?!\d|[-_.]\d\d[-_.]\d)" + _HALF_OF_DAY)
# A recorder that counts its files ends a name with 0001. One on a schedule starts at a round minute.
_FILE_COUNTER = re.compile(r"[-_ ]00(?![0-5]0|15|45)\d\d$")
_ZONE = re.compile(
    r"(?:Z|[-_ ]?(?P<named>UTC|GMT))?"
    r"(?: ?(?P<sign>[+-])(?P<hours>\d\d?)(?:(?P<colon>[:_-]?)(?P<minutes>00|30|45))?)?"
    r"(?![A-Za-z\d])"
)
# Early AudioMoth firmware names a file by its Unix time. One with no letter could be a serial number.
_HEXADECIMAL_TIME = re.compile(r"(?=.*[A-F])[56][0-9A-F]{7}")
_BEXT_DATE_AND_TIME, _BEXT_TIME_REFERENCE = slice(320, 338), slice(338, 346)
_WAMD_TIMESTAMP, _WAMD_TIME_EXPANSION = 0x05, 0x0F


@dataclass(frozen=True, kw_only=True)
class Metadata:
    """What a recording says of itself. Each source is a name for people, such as "AudioMoth comment"."""

    start_time: datetime | None = None  # in UTC
    start_time_source: str | None = None
    other_start_time: datetime | None = None  # the later reading of a local time that came twice
    is_zone_assumed: bool = False  # neither the file nor the caller gave one
    first_sample: int = 0  # BWF's count from midnight, which orders the parts of a take
    air_temp_c: float | None = None
    air_temp_source: str | None = None
    time_expansion: float = 1  # how many times slower than life the file plays
    time_expansion_source: str | None = None
    is_simulated: bool = False
    warnings: tuple[str, ...] = ()


def read_metadata(
    stem: str,
    tags: Mapping[str, str],
    chunks: Mapping[bytes, bytes],
    timezone: tzinfo | None = None,
    duration_s: float = 0.0,
    picture: VideoTrack | None = None,
) -> Metadata:
    """Take each figure from the best source that has a plausible one. `timezone` is for a time with none."""
    comment = tags.get("comment", "")
    guano, wamd = _guano_fields(chunks.get(b"guan", b"")), _wamd_fields(chunks.get(b"wamd", b""))
    bext = chunks.get(b"bext", b"")
    expansions = _time_expansions(guano, wamd, tags, picture, duration_s)
    slowed, slowed_source = next((x for x in expansions if 1 < x[0] <= _MOST_TIME_EXPANSION), (1, None))
    times = [
        (time, source)
        for time, source in _start_times(stem, tags, guano, wamd, bext, duration_s / slowed)
        if time and time.year in _PLAUSIBLE_YEARS
    ]
    time, start_time_source = _best_time(times) if times else (None, None)
    zone = (time and time.tzinfo) or timezone
    start_time, later = (
        time and time.replace(tzinfo=zone or UTC, fold=fold).astimezone(UTC) for fold in (0, 1)
    )

    readings = list(_temperatures(comment, guano))
    plausible = (reading for reading in readings if PLAUSIBLE_TEMP_C[0] <= reading[0] <= PLAUSIBLE_TEMP_C[1])
    air_temp_c, air_temp_source = next(plausible, (None, None))
    warnings: tuple[str, ...] = ()
    if readings and air_temp_c is None:
        warnings = (f"its temperature of {readings[0][0]:g} °C is not that of air over ice, and is ignored",)
    return Metadata(
        start_time=start_time,
        start_time_source=start_time_source,
        other_start_time=later if start_time and later and later > start_time else None,
        is_zone_assumed=time is not None and zone is None,
        first_sample=int.from_bytes(bext[_BEXT_TIME_REFERENCE], "little"),
        air_temp_c=air_temp_c,
        air_temp_source=air_temp_source,
        time_expansion=slowed,
        time_expansion_source=slowed_source,
        is_simulated=comment.startswith(SIMULATION_MARK),
        warnings=warnings,
    )


def _guano_fields(chunk: bytes) -> dict[str, str]:
    lines = (line.partition(":") for line in chunk.decode(errors="replace").replace("\0", "").splitlines())
    return {key.strip(): value.strip() for key, _, value in lines}


def _wamd_fields(chunk: bytes) -> dict[int, bytes]:
    """Return the fields of Wildlife Acoustics' own chunk by their numbers."""
    fields, position = {}, 0
    while position + 6 <= len(chunk):
        number, size = struct.unpack_from("<HI", chunk, position)
        fields[number] = chunk[position + 6 : position + 6 + size]
        position += 6 + size
    return fields


def _time_expansions(
    guano: Mapping[str, str],
    wamd: Mapping[int, bytes],
    tags: Mapping[str, str],
    picture: VideoTrack | None,
    sound_s: float,
) -> Iterator[tuple[float, str]]:
    if stated := re.fullmatch(r"(\d{1,3})(\.0*)?", guano.get("TE", "")):
        yield int(stated[1]), "GUANO"
    else:
        yield int.from_bytes(wamd.get(_WAMD_TIME_EXPANSION, b""), "little"), "wamd"
    captured = re.fullmatch(r"\d{1,5}(\.\d*)?", tags.get("com.android.capture.fps", ""))
    if captured and float(captured[0]) > _FASTEST_PLAIN_FPS and picture and picture.frames_per_s:
        factor = float(captured[0]) / picture.frames_per_s
        # Some phones slow only the picture, and the sound then ends long before it.
        is_sound_slowed = not sound_s or sound_s > picture.duration_s / factor**0.5
        if factor > 1.5 and is_sound_slowed:  # a smaller factor comes from dropped frames
            is_whole = abs(factor / round(factor) - 1) < 0.05
            yield (round(factor) if is_whole else round(factor, 2)), "Android's slow-motion tag"


def _start_times(
    stem: str,
    tags: Mapping[str, str],
    guano: Mapping[str, str],
    wamd: Mapping[int, bytes],
    bext: bytes,
    duration_s: float,
) -> Iterator[tuple[datetime | None, str]]:
    """Yield each source's time, the best source first. A time with no zone is left without one."""
    comment = tags.get("comment", "")
    if edited := _OPENSOUNDSCAPE_TIME.search(comment):  # it follows a trim, which the recorder's own does not
        yield _time_in(edited[1]), "OpenSoundscape comment"
    if found := _AUDIOMOTH_TIME.search(comment):
        text = "{year}-{month}-{day}T{clock}Z{offset}".format_map(found.groupdict(""))
        yield _time_in(text), "AudioMoth comment"
    yield _time_in(guano.get("Timestamp", "")), "GUANO"
    yield _time_in(wamd.get(_WAMD_TIMESTAMP, b"").decode(errors="replace")), "wamd"
    yield _time_in(bext[_BEXT_DATE_AND_TIME].decode(errors="replace")), "BWF"
    for name in ("com.apple.quicktime.creationdate", "date"):
        yield _time_in(tags.get(name, "")), "date tag"
    named = _time_in(stem, is_name=True)
    if named and not named.tzinfo and stem.startswith("PXL_"):  # a Pixel phone names its files in UTC
        named = named.replace(tzinfo=UTC)
    yield named, "file name"
    if _HEXADECIMAL_TIME.fullmatch(stem):
        yield datetime.fromtimestamp(int(stem, 16), UTC), "file name"
    # Last, since an export may renew it.
    created = _time_in(tags.get("creation_time", ""))
    if created and any(name.startswith("com.android.") for name in tags):  # which stamps the end
        created -= timedelta(seconds=min(duration_s, 86_400))
    if created and ("firmware" in tags or "gopro" in tags.get("handler_name", "").lower()):
        created = created.replace(tzinfo=None)  # a GoPro writes its local time where UTC belongs
    yield created, "creation time"


def _best_time(times: list[tuple[datetime, str]]) -> tuple[datetime, str]:
    """Prefer a time with a zone to a better one without, unless it is far later, as an export's is."""
    best = times[0]
    zoned = next((each for each in times if each[0].tzinfo), best)
    is_far_later = zoned[0].replace(tzinfo=None) - best[0].replace(tzinfo=None) > _WIDEST_OFFSET
    return best if is_far_later else zoned


def _temperatures(comment: str, guano: Mapping[str, str]) -> Iterator[tuple[float, str]]:
    audiomoth = _AUDIOMOTH_TEMP.search(comment)
    for text, source in (
        (guano.get("Temperature Ext", ""), "GUANO external sensor"),
        (guano.get("Temperature Int", ""), "GUANO internal sensor"),
        (audiomoth[1] if audiomoth else "", "AudioMoth comment"),
    ):
        if re.fullmatch(r"[+-]?\d+(\.\d*)?", text):
            yield float(text), source


def _time_in(text: str, *, is_name: bool = False) -> datetime | None:
    found = _TO_THE_SECOND.search(text) or _WITHOUT_SECONDS.search(text)
    if not found or (found.re is _WITHOUT_SECONDS and _FILE_COUNTER.search(found[0])):
        return None
    parts = {"second": "00", "fraction": ""} | found.groupdict("")
    hour = int(parts["hour"])
    if parts["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] in "Pp")
    zone = _ZONE.match(text, found.end())
    offset = _offset(zone, may_be_a_number=is_name and parts["separator"] != "T") if zone and zone[0] else ""
    date, clock = "{year}-{month}-{day}".format_map(parts), f"{hour:02}:{parts['minute']}:{parts['second']}"
    try:
        return datetime.fromisoformat(f"{date}T{clock}.{parts['fraction'].lstrip('.') or 0}{offset}")
    except ValueError:
        return None


def _offset(zone: re.Match[str], *, may_be_a_number: bool) -> str:
    """Return the zone as ISO 8601 spells it, or "". In 20240215_202440-02 the end is the number of a part."""
    if not zone["sign"]:
        return "Z"
    hours = int(zone["hours"])
    is_ambiguous = may_be_a_number and zone["sign"] == "-" and not zone["named"]
    if hours > 14 or (is_ambiguous and not (zone["minutes"] and zone["colon"] in ":" and 2 <= hours <= 12)):
        return ""
    return f"{zone['sign']}{hours:02}:{zone['minutes'] or '00'}"
