"""Handles other people's text: reads it as editors save it, and makes it safe for a terminal or a sheet."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from icemon.errors import IcemonError

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")

# A spreadsheet runs a cell that starts so. Where commas are decimal points, it splits cells at semicolons.
_FORMULA_START = re.compile(r"""(?:^|;)(?=[\s"]*[=+\-@])""")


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
    """Return the text with control characters and undecodable bytes spelt out, so it stays one line."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), valid_unicode(text))


def quoted(value: object, longest: int = 40) -> str:
    """Return a bad value for an error message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= longest else text[:longest] + "…"


def read_text(path: Path, *, most_bytes: int) -> str:
    """Return a small text file however it was saved. The caller adds the file's name to any IcemonError."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise IcemonError(f"it cannot be read ({error.strerror})") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise IcemonError("this is a workbook. Save it as CSV")
    if len(data) > most_bytes:
        raise IcemonError(f"it is over {most_bytes // 1000} kB")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Digits and separators are the same in every code page. At worst a name is misspelt.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def cell(value: object) -> object:
    """Return a value for a CSV cell. Text that a spreadsheet would run as a formula gets a quote first."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\g<0>'", printable(value))
    return value
