"""Reads and writes a drilled thickness, in the forms and units that people use."""

import re
import unicodedata
from typing import NamedTuple

from icemon.errors import IcemonError
from icemon.text import printable

INCH_M = 0.0254
DRILLED_RANGE_M = (0.01, 5.0)

_SPELLINGS = {
    0.001: "mm millimetre millimetres millimeter millimeters мм",
    0.01: "cm centimetre centimetres centimeter centimeters см 厘米",
    1.0: "m metre metres meter meters м",
    INCH_M: "in inch inches \" ” '' \u2032\u2032 zoll po pouces tum tommer",
    12 * INCH_M: "ft foot feet",
}
_UNITS_M = {word: metres for metres, words in _SPELLINGS.items() for word in words.split()}

_LENGTH = re.compile(
    r"(?P<number>(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,2})?)"
    r"(?:[ -](?P<above>\d{1,2})[/\u2044](?P<below>[1-9]\d?))? ?(?P<unit>[^\d\s.]*)\.?"
)
_FRACTION_SIGNS = re.compile("(?=[¼½¾⅓⅔⅛⅜⅝⅞])")
_MAX_CHARACTERS = 40


class Length(NamedTuple):
    number: float
    unit_m: float | None


def plain(text: str) -> str:
    """Return the text in lower case, with single ordinary spaces and ordinary digits."""
    # Without the space, 4½ would become 41/2.
    text = unicodedata.normalize("NFKC", _FRACTION_SIGNS.sub(" ", text))
    return " ".join(text.replace("\0", "").casefold().split())


def parse_length(text: str) -> Length | None:
    """Read a length such as 12.5, 12,5 cm or 4 1/2 in, or return None."""
    found = _LENGTH.fullmatch(plain(text)) if len(text) <= _MAX_CHARACTERS else None
    if not found or (found["unit"] and found["unit"] not in _UNITS_M):
        return None
    fraction = int(found["above"]) / int(found["below"]) if found["above"] else 0.0
    return Length(float(found["number"].replace(",", ".")) + fraction, _UNITS_M.get(found["unit"]))


def parse_unit(text: str) -> float:
    """Return the length of the named unit in metres."""
    if plain(text) not in _UNITS_M:
        raise IcemonError(f"the unit must be cm, mm, m, in or ft, not '{printable(text)}'")
    return _UNITS_M[plain(text)]


def unit_in_heading(heading: str) -> float | None:
    """Return, in metres, the unit that ends a heading such as thickness_cm or stands in brackets."""
    heading = plain(heading)
    words = re.findall(r"[(\[] ?(\S+?)\.? ?[)\]]", heading) + re.findall(r'[^\W_]+|"', heading)[-1:]
    return next((_UNITS_M[word] for word in words if word in _UNITS_M), None)


def drilled_m(text: str, unit_m: float | None, *, least_m: float = DRILLED_RANGE_M[0]) -> float:
    """Return the thickness in metres. A unit in `text` comes before `unit_m`, and none is ever assumed."""
    length, shown = parse_length(text), printable(text.strip()[:_MAX_CHARACTERS])
    if length is None:
        raise IcemonError(f"'{shown}' is not a thickness. Write one number, such as 12.5 cm or 5 in")
    unit_m = length.unit_m or unit_m or (1.0 if length.number == 0 else None)
    if unit_m is None:
        raise IcemonError(f"'{shown}' has no unit. Write cm or in after it, or give --unit")
    metres = length.number * unit_m
    if not least_m <= metres <= DRILLED_RANGE_M[1]:
        limits = f"{100 * least_m:g} cm to {DRILLED_RANGE_M[1]:g} m"
        raise IcemonError(f"'{shown}' is {100 * metres:g} cm, and it must be {limits}. Check the unit")
    return metres


def layer_m(text: str, unit_m: float | None) -> float:
    """Like `drilled_m`, for what may be absent: the ice of a hole, its white ice or its snow."""
    return 0.0 if plain(text) in ("open", "open water") else drilled_m(text, unit_m, least_m=0.0)


def length_text(metres: float, units: str) -> str:
    """Return a length such as "12.5 cm", or in inches if `units` is "in"."""
    return f"{metres / (INCH_M if units == 'in' else 0.01):.1f} {units}"
