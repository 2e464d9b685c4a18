"""Other people's text, made fit for one line of a terminal."""

import os
import re
import unicodedata
from pathlib import Path

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def is_one_line(text: str) -> bool:
    """Return whether a text shows something, and holds nothing that can break a line, a topic or a terminal.

    Unlike `str.isprintable`, this allows no-break spaces, joiners, and emoji newer than this Python.
    """
    categories = {unicodedata.category(each) for each in text}
    has_noncharacter = any(0xFDD0 <= code <= 0xFDEF or code & 0xFFFE == 0xFFFE for code in map(ord, text))
    return bool(categories - {"Zs", "Cf"}) and not (
        _CONTROLS.search(text) or "Cs" in categories or has_noncharacter
    )


def valid_unicode(text: str | Path) -> str:
    r"""Spell the undecodable bytes of a file's name as \xe5 and the like."""
    return os.fspath(text).encode(errors="surrogateescape").decode(errors="backslashreplace")


def printable(text: str | Path) -> str:
    """Spell out control characters too, so that they cannot break the line or drive the terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), valid_unicode(text))


def quoted(value: object, longest: int = 40) -> str:
    """Return a bad value for an error message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= longest else text[:longest] + "…"
