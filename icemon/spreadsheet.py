"""Text as spreadsheets save it, and CSV cells that no spreadsheet will run."""

import codecs
import re
from pathlib import Path

from icemon.errors import IcemonError
from icemon.printable import printable

# A spreadsheet runs a cell that starts so. Where commas are decimal points, it splits cells at semicolons.
_FORMULA_START = re.compile(r"""(?:^|;)(?=[\s"]*[=+\-@])""")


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
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\g<0>'", printable(value))
    return value
