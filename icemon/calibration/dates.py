"""Dates and times as spreadsheets write them. Without a zone they are in this computer's."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from typing import NamedTuple

from icemon.calibration.lengths import plain
from icemon.errors import IcemonError
from icemon.text import printable

NOON = time(12)
_MAX_CHARACTERS = 60

# How each month's name starts, in English and the languages of other places with lake ice.
_MONTHS = (
    "jan jän ene gen tammi sty янв",
    "feb fév fev helmi lut фев",
    "mar mär mrz mrt maalis мар",
    "apr avr abr huhti kwi апр",
    "may mai maj mei mag touko май мая",
    "jun juin giu kesä cze июн",
    "jul juil lug heinä lip июл",
    "aug aoû ago elo sie авг",
    "sep set syys wrz сен",
    "oct okt ott out loka paź окт",
    "nov marras lis ноя",
    "dec dez déc des dic joulu gru дек",
)
_MONTH_STARTS = {start: month for month, starts in enumerate(_MONTHS, start=1) for start in starts.split()}

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
)
_WEEKDAY = r"(?:[^\W\d]+\.?,? )?"
_THEN_CLOCK = r"[.日일]?(?: ?\u0433\.)?(?:(?:t|,? (?:at |klo? |kl\. )?)(?P<clock>\d.*))?"
_NAME = r"(?P<name>[^\W\d]{3,})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = [
    re.compile(_WEEKDAY + pattern + _THEN_CLOCK)
    for pattern in (
        r"(?P<year>\d{4})[-/.年년] ?(?P<month>\d\d?)[-/.月월] ?(?P<day>\d\d?)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?" + _YEAR,
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]" + _YEAR,
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]" + _NAME + r",?[ /-]" + _YEAR,
        _NAME + r" (?P<day>\d\d?)(?:st|nd|rd|th)?,? " + _YEAR,
    )
]
_SERIAL = re.compile(r"[45]\d{4}(?:[.,]\d+)?")  # days since the spreadsheets' day zero: 2009 to 2064
_DAY_ZERO = date(1899, 12, 30)


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"


class When(NamedTuple):
    """A date, and the time of day if one was given."""

    day: date
    clock: time | None

    def unix_s(self, now_s: float) -> float:
        """Return the Unix time. A date alone means noon, or now if today's noon is yet to come."""
        unix_s = datetime.combine(self.day, self.clock or NOON).timestamp()
        return min(unix_s, now_s) if self.clock is None and self.day == local(now_s).date() else unix_s


def date_text(unix_s: float) -> str:
    return local(unix_s).strftime("%Y-%m-%d %H:%M %Z")


def local(unix_s: float) -> datetime:
    """Return a Unix time in this computer's time zone."""
    return datetime.fromtimestamp(unix_s).astimezone()


def looks_like_date(text: str) -> bool:
    return _match_date(text) is not None or _SERIAL.fullmatch(plain(text)) is not None


def order_shown_by(texts: Iterable[str]) -> DateOrder | None:
    """Return the order of day and month, if a day past the 12th shows it."""
    pairs = [found for text in texts if (found := _match_date(text)) and "first" in found]
    day_first = any(int(found["first"]) > 12 for found in pairs)
    month_first = any(int(found["second"]) > 12 for found in pairs)
    if day_first == month_first:
        return None
    return DateOrder.DAY_FIRST if day_first else DateOrder.MONTH_FIRST


def parse_when(text: str, order: DateOrder | None) -> When:
    """Read a date with any time of day. Without `order`, one such as 01/02/2026 is refused."""
    if _SERIAL.fullmatch(plain(text)):
        days = float(plain(text).replace(",", "."))
        moment = datetime.combine(_DAY_ZERO, time()) + timedelta(seconds=round(days * 86_400))
        return When(moment.date(), None if days.is_integer() else moment.time())
    found, shown = _match_date(text), printable(text.strip()[:_MAX_CHARACTERS])
    unreadable = IcemonError(f"'{shown}' is not a date. Write it like 2026-01-31 14:30")
    if found is None:
        raise unreadable
    if "first" in found:
        if order is None and int(found["first"]) != int(found["second"]):
            raise IcemonError(
                f"'{shown}' may have the day or the month first. Give --dates dmy or --dates mdy"
            )
        found["day"], found["month"] = found["first"], found["second"]
        if order is DateOrder.MONTH_FIRST:
            found["day"], found["month"] = found["month"], found["day"]
    year = int(found["year"]) + (2000 if len(found["year"]) == 2 else 0)
    clock = parse_clock(found["clock"]) if "clock" in found else None
    if not 1900 <= year < 2200 or (clock is None and "clock" in found):
        raise unreadable
    try:
        return When(date(year, int(found["month"]), int(found["day"])), clock)
    except ValueError:
        raise unreadable from None


def parse_clock(text: str) -> time | None:
    """Read a time such as 14:30, 14.30, 2:30 PM or 14:30:00+01:00, or return None."""
    found = _CLOCK.fullmatch(plain(text))
    if not found:
        return None
    hour, zone = int(found["hour"]), found["zone"] or ""
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    offset = "Z" if zone.isalpha() else zone
    try:
        return time.fromisoformat(f"{hour:02}:{found['minute'] or '00'}:{found['second'] or '00'}{offset}")
    except ValueError:
        return None


def _match_date(text: str) -> dict[str, str] | None:
    """Return the parts of the date in the text, with a month's name as its number."""
    if len(text) > _MAX_CHARACTERS:
        return None
    text = plain(text)
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if found is None:
        return None
    parts = {name: part for name, part in found.groupdict().items() if part}
    if "name" in parts:
        start = max(filter(parts["name"].startswith, _MONTH_STARTS), key=len, default=None)
        if start is None:
            return None
        parts["month"] = str(_MONTH_STARTS[start])
    return parts
