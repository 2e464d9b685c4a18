"""CSV with a row for each event and summary."""

import csv
import re
from typing import TextIO

from icemon.printable import printable
from icemon.replay.entries import Entry
from icemon.replay.writers.fields import public_fields

COLUMNS = (
    *("type", "file", "time", "offset_s", "accepted", "frequency_hz", "frequency_sd_hz", "snr_db"),
    *("thickness_m", "thickness_low_m", "thickness_high_m", "level", "reason"),
    *("air_temp_c", "air_temp_source", "start_time", "duration_s", "events_accepted"),
)


# A spreadsheet runs a cell that starts so. Where commas are decimal points, it splits cells at semicolons.
_FORMULA_START = re.compile(r"""(?:^|;)(?=[\s"]*[=+\-@])""")


class CsvWriter:
    def __init__(self, out: TextIO) -> None:
        self._rows = csv.writer(out)
        self._rows.writerow(COLUMNS)

    def write(self, entry: Entry) -> None:
        fields = public_fields(entry)
        if fields and fields["type"] != "state":
            self._rows.writerow([_cell(fields.get(column)) for column in COLUMNS])


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\g<0>'", printable(value))
    return value
