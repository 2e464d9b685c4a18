"""Coordinates as people type them, or as a map's link holds them. No link is ever opened."""

import re
from typing import NamedTuple
from urllib.parse import unquote_plus

from icemon.errors import IcemonError

MAX_LENGTH = 4000

_DECIMAL = r"-?\d{1,3}(?:\.\d+)?"
_PAIR = rf"(?P<lat>{_DECIMAL}), *(?P<lon>{_DECIMAL})(?![\d.]*\w)"
# A marked point comes before the middle of the view, which may be far from it.
_IN_LINKS = (
    rf"!3d(?P<lat>{_DECIMAL})!4d(?P<lon>{_DECIMAL})",  # Google
    rf"[?&]mlat=(?P<lat>{_DECIMAL})&mlon=(?P<lon>{_DECIMAL})",  # OpenStreetMap
    rf"[?&](?:q|query|coordinate)=(?:loc:)?{_PAIR}",  # Google, Apple, geo:
    rf"/maps/(?:place|search)/{_PAIR}",  # Google
    rf"/@{_PAIR}",  # Google
    rf"[#&]map=[\d.]+/(?P<lat>{_DECIMAL})/(?P<lon>{_DECIMAL})",  # OpenStreetMap
    rf"^https?://maps\.(?:apple|google)\.[^?]+\?(?:.*&)?(?:ll|center)={_PAIR}",  # Yandex swaps its ll
    rf"[?&]cp=(?P<lat>{_DECIMAL})~(?P<lon>{_DECIMAL})",  # Bing
    rf"^geo:(?!0,0\?){_PAIR}",
)

_NUMBER = r"\d{1,3}(?:\.\d+)?"
_ANGLE = rf"([-+]?{_NUMBER})(?: ?°(?: ?({_NUMBER}) ?'(?: ?({_NUMBER}) ?\")?)?)?"
_TYPED = (
    re.compile(rf"{_ANGLE}(?: ?([NSEW]))?(?: ?[,;/] ?| |(?<=[NSEW])){_ANGLE}(?: ?([NSEW]))?"),
    re.compile(rf"(?=([NSEW])). ?{_ANGLE}[,;/ ]*(?=([NSEW])). ?{_ANGLE}"),
)
_LOOK_ALIKES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}º˚\N{PRIME}\u2019″”", "--°°''\"\"", "()[]")


class Place(NamedTuple):
    latitude: float
    longitude: float

    def __str__(self) -> str:
        """With letters, since a lost minus sign is easy to overlook."""
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return f"{abs(self.latitude):.4f} {north}, {abs(self.longitude):.4f} {east}"


def read_place(text: str) -> Place:
    """To about ten metres."""
    text = text.strip()
    if len(text) > MAX_LENGTH:
        raise IcemonError(f"a place may have at most {MAX_LENGTH} characters")
    is_link = re.match(r"geo:|https?://|[a-z]+(\.[a-z]+)+/", text, re.IGNORECASE)
    latitude, longitude = _from_link(unquote_plus(text)) if is_link else _from_typing(text)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise IcemonError("the latitude comes first and is at most 90, and the longitude is at most 180")
    return Place(round(latitude, 4), round(longitude, 4))


def _from_link(link: str) -> tuple[float, float]:
    for pattern in _IN_LINKS:
        if found := re.search(pattern, link):
            return float(found["lat"]), float(found["lon"])
    raise IcemonError("this link holds no coordinates. Open it, and copy the browser's full address")


def _from_typing(text: str) -> tuple[float, float]:
    text = " ".join(text.upper().translate(_LOOK_ALIKES).replace("''", '"').split())
    # "59,3" alone may be two whole numbers, so a decimal comma counts only where both numbers have one.
    if "." not in text and len(re.findall(r"\d,\d", text)) >= 2:
        text = re.sub(r"(\d+),(\d+)", r"\1.\2", text)
    if found := _TYPED[0].fullmatch(text):
        first, second = found.group(4, 1, 2, 3), found.group(8, 5, 6, 7)
    elif found := _TYPED[1].fullmatch(text):
        first, second = found.group(1, 2, 3, 4), found.group(5, 6, 7, 8)
    else:
        raise IcemonError("give a latitude and a longitude, such as 46.25, -93.65, or a map's link")
    if first[0] in ("E", "W"):
        first, second = second, first
    if first[0] in ("E", "W") or second[0] in ("N", "S"):
        raise IcemonError("one coordinate must be north or south, and the other east or west")
    if not re.search("[.']", text):
        raise IcemonError("whole degrees are up to 100 km off. Give decimals, such as 46.25, -93.65")
    return _degrees(*first), _degrees(*second)


def _degrees(letter: str | None, degrees: str, minutes: str | None, seconds: str | None) -> float:
    if max(float(minutes or 0), float(seconds or 0)) > 60 or (letter in ("N", "E") and "-" in degrees):
        raise IcemonError("minutes and seconds go up to 60, and a minus sign means south or west")
    size = abs(float(degrees)) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if "-" in degrees or letter in ("S", "W") else size
