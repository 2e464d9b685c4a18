"""The zone that `--timezone` names."""

import difflib
import re
import zoneinfo
from datetime import timedelta, timezone, tzinfo

from icemon.errors import IcemonError
from icemon.printable import printable

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


def parse_time_zone(text: str) -> tzinfo:
    """A name such as Europe/Oslo, in any case, or an offset such as +01:00."""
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
