"""The level as a small picture for a club's own site. It carries its time, since a copy may be kept."""

import textwrap
import unicodedata
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, tostring

from icemon.config import Settings
from icemon.records import Level, Source
from icemon.snapshot import Snapshot
from icemon.verdict import ADVICE, headline

_WIDTH, _HEIGHT, _MARGIN = 340, 128, 14
_LETTER_WIDTH = 0.56  # on average, in heights of the text
_FILL_AND_INK = {
    Level.ADEQUATE: ("#075e52", "#fff"),
    Level.MARGINAL: ("#ffc53d", "#241a00"),
    Level.UNSAFE: ("#a8141f", "#fff"),
    Level.UNKNOWN: ("#cdd4db", "#10202e"),
}


def badge_svg(snapshot: Snapshot, settings: Settings) -> bytes:
    state = snapshot.state
    level, _, figure = headline(state, settings.units).partition(": ")
    verdict = f"{level.capitalize()} for {settings.policy().activity_words}"
    if state.closure:
        verdict, figure = "Closed", state.closure.note or ""
    source = "" if snapshot.source is Source.MICROPHONE else f"{snapshot.source.capitalize()}: "
    now = datetime.fromtimestamp(snapshot.now.unix_s, UTC).astimezone()
    lines = [  # each with its baseline, its size and its weight
        (f"{source}{snapshot.station}", 23, 13, 400),
        (verdict, 48, 18, 700),
        (figure[:1].upper() + figure[1:], 69, 13, 400),
        (ADVICE[state.level], 91, 14, 700),
        (f"As of {now.day} {now:%b %Y, %H:%M %Z}", 114, 12, 400),
    ]

    fill, ink = _FILL_AND_INK[state.level]
    size = {"width": str(_WIDTH), "height": str(_HEIGHT)}
    frame = {**size, "viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "font-family": "Arial, Helvetica, sans-serif"}
    svg = Element("svg", frame, xmlns="http://www.w3.org/2000/svg", role="img", fill=ink)
    SubElement(svg, "title").text = _for_xml(". ".join(words.rstrip(".") for words, *_ in lines if words))
    SubElement(svg, "rect", size, rx="14", fill=fill)
    for words, baseline, height, weight in lines:
        style = {"x": _MARGIN, "y": baseline, "font-size": height, "font-weight": weight}
        text = SubElement(svg, "text", {name: str(value) for name, value in style.items()})
        text.text = _shortened(_for_xml(words), int((_WIDTH - 2 * _MARGIN) / (_LETTER_WIDTH * height)))
    return bytes(tostring(svg, encoding="utf-8"))


def _shortened(words: str, most_letters: int) -> str:
    first, *rest = textwrap.wrap(words, most_letters) or [""]
    return f"{first}…" if rest else first


def _for_xml(words: str) -> str:
    """Leave out the characters that XML cannot hold even when they are escaped."""
    return "".join(
        x for x in words if unicodedata.category(x) not in ("Cc", "Cs") and x not in "\ufffe\uffff"
    )
