"""CSV with a row for each event and summary."""

import csv
from typing import TextIO

from icemon.replay.entries import Entry
from icemon.replay.writers.fields import public_fields
from icemon.spreadsheet import cell

COLUMNS = (
    *("type", "file", "time", "offset_s", "accepted", "frequency_hz", "frequency_sd_hz", "snr_db"),
    *("thickness_m", "thickness_low_m", "thickness_high_m", "level", "reason"),
    *("air_temp_c", "air_temp_source", "start_time", "duration_s", "events_accepted", "source"),
)


class CsvWriter:
    def __init__(self, out: TextIO) -> None:
        self._rows = csv.writer(out)
        self._rows.writerow(COLUMNS)

    def write(self, entry: Entry) -> None:
        fields = public_fields(entry)
        if fields and fields["type"] != "state":
            self._rows.writerow([cell(fields.get(column)) for column in COLUMNS])
