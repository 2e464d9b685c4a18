"""Reads coordinates as people type them, or from a map's link. No link is ever opened."""

import re
from typing import NamedTuple
from urllib.parse import unquote_plus

from icemon.errors import IcemonError

MAX_LENGTH = 4000

_DECIMAL = r"-?\d{1,3}(?:\.\d+)?(?![\d.]*\d)"
_LAT, _LON = f"(?P<lat>{_DECIMAL})", f"(?P<lon>{_DECIMAL})"
_PAIR = rf"{_LAT}, *{_LON}(?!\w)"
_GOOGLE_OR_APPLE = r"^[^?]*\b(?:apple|google)\.[^?]+\?(?:.*&)?"  # Yandex puts the longitude first
_LINK = re.compile(r"(?:geo:|https?://|\b[a-z]+(?:\.[a-z]+)+/)[^<>]*", re.IGNORECASE)

# A route means its destination. Its start and the middle of its view may be far from the lake.
_ROUTE = re.compile(r"/maps/dir/|/directions\b|[?&](?:daddr|destination|route|rtp)=")
_DESTINATIONS = (
    rf"[?&](?:daddr|destination)=(?:[^&]*to:)?{_PAIR}(?:&|$| ?\()",  # Apple, Google
    rf"/maps/dir/(?:[^@?]*/)?{_PAIR}/*(?:/@|/data=|\?|$)",  # Google, to a point
    rf"/maps/dir/.*!1d{_LON}!2d{_LAT}",  # Google, to a named place
    rf"[?&]route=[^&#]*;{_PAIR}",  # OpenStreetMap
    rf"[?&]rtp=[^&]*~pos\.{_LAT}_{_LON}[^~&]*(?:&|$)",  # Bing
)
# A marked point comes before the middle of the view.
_POINTS = (
    rf"^.*!3d{_LAT}!4d{_LON}",  # Google keeps earlier searches before the last
    rf"^(?=.*[?&]mlat={_LAT})(?=.*[?&]mlon={_LON})",  # OpenStreetMap
    rf"[?&](?:q|query|coordinate)=(?:loc:)?{_PAIR}",  # Google, Apple, geo:
    rf"/maps/(?:place|search)/{_PAIR}",  # Google
    rf"[?&]sp=point\.{_LAT}_{_LON}",  # Bing
    rf"/@{_PAIR}",  # Google
    rf"[#&]map=[\d.]+/{_LAT}/{_LON}",  # OpenStreetMap
    rf"^(?=.*[?&#]lat(?:itude)?={_LAT})(?=.*[?&#](?:lon|lng|long|longitude)={_LON})",
    rf"{_GOOGLE_OR_APPLE}(?:ll|center|viewpoint)={_PAIR}",
    rf"[?&]cp={_LAT}~{_LON}",  # Bing
    rf"^geo:(?!0,0\?){_PAIR}",
)

_NUMBER = r"\d{1,3}(?:\.\d+)?"
_ANGLE = rf"([-+]?{_NUMBER})(?: ?°(?: ?({_NUMBER}) ?'(?: ?({_NUMBER}) ?\")?)?)?"
_TYPED = (
    re.compile(rf"{_ANGLE}(?: ?([NSEW]))?(?: ?[,;/] ?| |(?<=[NSEW])){_ANGLE}(?: ?([NSEW]))?"),
    re.compile(rf"(?=([NSEW])). ?{_ANGLE}[,;/ ]*(?=([NSEW])). ?{_ANGLE}"),
)
_LOOK_ALIKES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}º˚\N{PRIME}\u2019″”", "--°°''\"\"", "()[]")


class Coordinates(NamedTuple):
    latitude: float
    longitude: float

    def __str__(self) -> str:
        """Name the hemispheres by letters, since a lost minus sign is easy to overlook."""
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return f"{abs(self.latitude):.4f} {north}, {abs(self.longitude):.4f} {east}"


def read_place(text: str) -> Coordinates:
    """Return the coordinates in a text, to about ten metres."""
    text = text.strip()
    if len(text) > MAX_LENGTH:
        raise IcemonError(f"a place may have at most {MAX_LENGTH} characters")
    link = _LINK.search(text)  # a phone shares the place's name before it
    latitude, longitude = _from_link(unquote_plus(link[0])) if link else _from_typing(text)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise IcemonError("the latitude comes first and is at most 90, and the longitude is at most 180")
    return Coordinates(round(latitude, 4), round(longitude, 4))


def _from_link(link: str) -> tuple[float, float]:
    is_route = _ROUTE.search(link)
    for pattern in _DESTINATIONS if is_route else _POINTS:
        if found := re.search(pattern, link):
            return float(found["lat"]), float(found["lon"])
    if is_route:
        raise IcemonError(
            "this route does not say where it ends. Open the lake itself, and copy that address"
        )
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
