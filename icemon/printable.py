"""Other people's text, made fit for one line of a terminal."""

import os
import re
from pathlib import Path

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def valid_unicode(text: str | Path) -> str:
    r"""Spell the undecodable bytes of a file's name as \xe5 and the like."""
    return os.fspath(text).encode(errors="surrogateescape").decode(errors="backslashreplace")


def printable(text: str | Path) -> str:
    """Spell out control characters too, so that they cannot break the line or drive the terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), valid_unicode(text))


def quoted(value: object, longest: int = 40) -> str:
    """A bad value for an error message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= longest else text[:longest] + "…"
