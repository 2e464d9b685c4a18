"""The public fields of a replay's entries, which JSON Lines and CSV share."""

from typing import Any

from icemon.printable import valid_unicode
from icemon.replay.entries import Entry, Finding, Summary, Take
from icemon.serialise import iso_utc, to_dict


def public_fields(entry: Entry) -> dict[str, Any] | None:
    """None for an entry that is not an event, a state or a summary."""
    if isinstance(entry, Finding):
        return (
            to_dict(entry.record) | _file_and_time(entry.take, entry.record.time_s) | {"source": entry.source}
        )
    if isinstance(entry, Summary):
        first = entry.first
        return {
            **to_dict(entry.state),
            "type": "summary",
            **_file_and_time(entry.last, entry.end_s),
            "source": entry.source,
            "files": entry.files,
            "duration_s": round(entry.duration_s, 6),
            "events_accepted": entry.events_accepted,
            "events_rejected": entry.events_rejected,
            "agreeing_cracks": entry.progress.agreeing_cracks,
            "cracks_needed": entry.progress.cracks_needed,
            "start_time": iso_utc(first.start_s) if first.dated else None,
            "start_time_source": first.start_time_source,
            "air_temp_source": entry.last.air_temp_source,
        }
    return None


def _file_and_time(take: Take, time_s: float) -> dict[str, str | None]:
    return {"file": valid_unicode(take.path), "time": iso_utc(time_s) if take.dated else None}
