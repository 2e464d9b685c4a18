"""Values as CSV cells that no spreadsheet will run."""

import re

from icemon.printable import printable

# A spreadsheet runs a cell that starts so. Where commas are decimal points, it splits cells at semicolons.
_FORMULA_START = re.compile(r"""(?:^|;)(?=[\s"]*[=+\-@])""")


def cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\g<0>'", printable(value))
    return value
