"""The public JSON form of records. Every name here is a promise to other people's programs."""

import math
from datetime import UTC, datetime
from typing import Any

from icemon.records import Alert, Dated, Event, Record, State


def to_dict(record: Record) -> dict[str, Any]:
    """Return a record's `type` and public fields. Times are left out, since only the caller can date them."""
    if isinstance(record, Event):
        return {
            "type": "event",
            "offset_s": _rounded(record.offset_s, 3),
            "accepted": record.accepted,
            "chorus": record.is_chorus,
            "frequency_hz": _rounded(record.frequency_hz, 2),
            "frequency_sd_hz": _rounded(record.frequency_sd_hz, 2),
            "thickness_m": _rounded(record.thickness_m, 5),
            "tone_duration_s": _rounded(record.tone_duration_s, 3),
            "snr_db": _rounded(record.snr_db, 1),
            "score": _rounded(record.score, 3),
            "air_temp_c": record.air_temp_c,
            **({} if record.accepted else {"reason": record.reason}),
        }
    if isinstance(record, Alert):
        more = {"type": "alert", "kind": record.kind.value, "previous_level": record.previous_level.value}
        return to_dict(record.state) | more
    # A state's thicknesses are not rounded, so that they always agree with its level.
    return {
        "type": "state",
        "level": record.level.value,
        "reason": record.reason,
        "thickness_m": record.thickness_m,
        "thickness_low_m": record.thickness_low_m,
        "thickness_high_m": record.thickness_high_m,
        "activity": record.activity,
        "required_m": record.required_m,
        "events_used": record.events_used,
        "air_temp_c": record.air_temp_c,
        "thaw_debt_degree_days": record.thaw_debt_degree_days,
        "basis": record.basis and record.basis.value,
        "effective_low_m": record.effective_low_m,
        "modelled_m": record.modelled_m,
        "modelled_low_m": record.modelled_low_m,
        "modelled_high_m": record.modelled_high_m,
        "modelled_white_m": record.modelled_white_m,
        "modelled_snow_m": record.modelled_snow_m,
    }


def message_fields(message: Dated[Record]) -> dict[str, Any]:
    """Return a message's fields as MQTT has them. Every delivery of one message has the same."""
    record = message.record
    fields = to_dict(record) | {"time": iso_utc(message.unix_s), "source": message.source, "id": message.id}
    if isinstance(state := record.state if isinstance(record, Alert) else record, State):
        age_s = state.evidence_age_s
        fields["evidence_age_s"] = None if age_s is None else round(age_s, 1)
    return fields


def iso_utc(unix_s: float) -> str:
    """Return a time as text such as 2026-01-31T09:30:00.250Z."""
    return datetime.fromtimestamp(unix_s, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _rounded(value: float, digits: int) -> float | None:
    """Round a value, or return None for NaN or infinity, which JSON lacks."""
    return round(float(value), digits) if math.isfinite(value) else None
