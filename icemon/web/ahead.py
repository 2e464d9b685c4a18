"""What comes next, as the page shows it: what the station waits for, the thaw's debt, and the forecast."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from itertools import groupby, islice
from typing import NamedTuple

from icemon.assessment.requirements import Policy
from icemon.assessment.thaw import HOUR_S, KNOWN_OF_A_DAY_S, MAX_DEBT_DEGREE_DAYS, REPAID_SHARE
from icemon.records import Air, AirOrigin, Level, Source
from icemon.snapshot import Snapshot

DAYS_SHOWN = 5
PLAIN_FROST_C = -5.0  # a debt is put as days of this, since few people think in degree-days


class Wait(NamedTuple):
    name: str
    so_far: str
    why: str


def whats_ahead(snapshot: Snapshot, policy: Policy) -> dict[str, object]:
    # On unsafe ice, such a list would suggest that patience is all it takes.
    is_undecided = snapshot.state.level in (Level.UNKNOWN, Level.MARGINAL)
    return {
        "warning": snapshot.forecast_warning,
        "waits": [wait._asdict() for wait in _waits(snapshot)] if is_undecided else [],
        "debt": _debt(snapshot, policy),
        "days": _days(snapshot.forecast.hours, snapshot.now.unix_s) if snapshot.forecast else [],
    }


def awaits_first_sound(snapshot: Snapshot) -> bool:
    return snapshot.source is Source.MICROPHONE and snapshot.counts.audio_s == 0


def _waits(snapshot: Snapshot) -> Iterator[Wait]:
    """Only what is missing: a list of things done would look like good news."""
    progress, hours = snapshot.progress, round(KNOWN_OF_A_DAY_S / HOUR_S)
    if not snapshot.state.is_listening or awaits_first_sound(snapshot):
        yield Wait("The microphone", "not heard", "Nothing is measured without it.")
    if progress.air_hours_needed and progress.air_origin in (None, AirOrigin.FIXED):
        why = f"It takes a thermometer or a weather service, and {hours} hours of readings."
        yield Wait("The air temperature", "not measured", why)
    elif progress.air_hours_needed:
        so_far = f"{hours - math.ceil(progress.air_hours_needed)} of {hours} hours"
        yield Wait("The air temperature", so_far, "With less, a thaw could go unnoticed.")
    if progress.cracks_needed:
        why = "Ice cracks most at dawn and dusk."
        if snapshot.state.thickness_m is not None:
            why = "Many and varied ones rule out an animal or a machine."
        so_far = f"{progress.agreeing_cracks} of at least {progress.cracks_needed}"
        yield Wait("Cracks that agree", so_far, why)


def _debt(snapshot: Snapshot, policy: Policy) -> dict[str, object] | None:
    if not (degree_days := snapshot.state.thaw_debt_degree_days):
        return None
    frost_a_day = policy.freezing_c - PLAIN_FROST_C
    return {
        "degree_days": degree_days,
        "limit_degree_days": MAX_DEBT_DEGREE_DAYS,
        "frost_c": PLAIN_FROST_C,
        "days_to_limit": snapshot.progress.frost_needed_degree_days / frost_a_day,
        "days_to_clear": degree_days / REPAID_SHARE / frost_a_day,
    }


def _days(hours: Sequence[Air], now_unix_s: float) -> list[dict[str, object]]:
    """By the station's own time zone, as the warning names them."""
    today = _date(now_unix_s)
    coming = (hour for hour in hours if _date(hour.time_s) >= today)
    return [
        {"name": "Today" if day == today else f"{day:%a}", **_weather_of(list(its_hours))}
        for day, its_hours in islice(groupby(coming, lambda hour: _date(hour.time_s)), DAYS_SHOWN)
    ]


def _weather_of(hours: Sequence[Air]) -> dict[str, object]:
    known_c = [hour.air_temp_c for hour in hours if hour.air_temp_c is not None]
    is_whole = len(known_c) == len(hours)  # a missing hour may be the warm one
    return {
        "high_c": max(known_c) if is_whole else None,
        "low_c": min(known_c) if is_whole else None,
        "rain_mm": sum(hour.rain_mm_h or 0 for hour in hours),
        "snow_cm": sum(hour.snow_cm_h or 0 for hour in hours),
    }


def _date(unix_s: float) -> date:
    return datetime.fromtimestamp(unix_s, UTC).astimezone().date()
