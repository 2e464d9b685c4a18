"""Writes a replay's entries for programs, as JSON Lines, or as CSV by the event or by the day."""

import csv
import json
from importlib.metadata import version
from typing import Any, TextIO

from icemon.daily import DailyTable
from icemon.errors import IcemonError
from icemon.records import Source
from icemon.replay.entries import Entry, Finding, Summary, Take
from icemon.serialise import iso_utc, to_dict
from icemon.text import cell, printable, valid_unicode

COLUMNS = (
    *("type", "file", "time", "offset_s", "accepted", "frequency_hz", "frequency_sd_hz", "snr_db"),
    *("thickness_m", "thickness_low_m", "thickness_high_m", "level", "reason"),
    *("air_temp_c", "air_temp_source", "start_time", "duration_s", "events_accepted", "source"),
    *("chorus", "provisional_thickness_m", "score", "tone_duration_s"),
    *("channel", "youngs_modulus_pa", "edited", "version"),
)

_VERSION = version("icemon")


class JsonLinesWriter:
    """Writes one JSON object for each event, state and summary."""

    def __init__(self, out: TextIO) -> None:
        self._out = out

    def write(self, entry: Entry) -> None:
        if fields := public_fields(entry):
            self._out.write(json.dumps(fields) + "\n")


class CsvWriter:
    """Writes a row for each event and summary."""

    def __init__(self, out: TextIO) -> None:
        self._rows = csv.writer(out)
        self._rows.writerow(COLUMNS)

    def write(self, entry: Entry) -> None:
        fields = public_fields(entry)
        if fields and fields["type"] != "state":
            self._rows.writerow([cell(fields.get(column)) for column in COLUMNS])


class DailyWriter:
    """Writes a row for each day of a dated timeline."""

    def __init__(self, table: DailyTable) -> None:
        self._table = table

    def write(self, entry: Entry) -> None:
        if isinstance(entry, Take) and not entry.dated:
            raise IcemonError(
                f"--daily needs dates, and {printable(entry.path)} has none; "
                "put the date in its name, as 20270115_080000.wav"
            )
        if isinstance(entry, Finding):
            self._table.add(entry.record, entry.source, entry.modulus_pa)
        elif isinstance(entry, Summary):
            self._table.finish(entry.end_s)


def public_fields(entry: Entry) -> dict[str, Any] | None:
    """Return the fields of an event, a state or a summary, and None for any other entry."""
    if isinstance(entry, Finding):
        return {
            **to_dict(entry.record),
            **_file_and_time(entry.take, entry.record.time_s),
            **_provenance(entry.source, entry.modulus_pa, entry.channel),
        }
    if isinstance(entry, Summary):
        first = entry.first
        return {
            **to_dict(entry.state),
            "type": "summary",
            **_file_and_time(entry.last, entry.end_s),
            **_provenance(entry.source, entry.site.ice.youngs_modulus_pa, entry.channel),
            "edited": entry.edited_by is not None,
            "provisional_thickness_m": entry.progress.provisional_thickness_m,
            "files": entry.files,
            "duration_s": round(entry.duration_s, 6),
            "events_accepted": entry.events_accepted,
            "events_rejected": entry.events_rejected,
            "agreeing_cracks": entry.progress.agreeing_cracks,
            "cracks_needed": entry.cracks_needed,
            "start_time": iso_utc(first.start_s) if first.dated else None,
            "start_time_source": first.start_time_source,
            "air_temp_source": entry.last.air_temp_source,
        }
    return None


def _provenance(source: Source, modulus_pa: float, channel: int) -> dict[str, Any]:
    return {"source": source, "channel": channel, "youngs_modulus_pa": modulus_pa, "version": _VERSION}


def _file_and_time(take: Take, time_s: float) -> dict[str, str | None]:
    return {"file": valid_unicode(take.path), "time": iso_utc(time_s) if take.dated else None}
