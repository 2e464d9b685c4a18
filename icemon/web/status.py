"""Describes the present for the page: the verdicts, what is awaited, the days ahead and the health."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from itertools import groupby, islice
from typing import NamedTuple

from icemon.assessment.forecast import day_name
from icemon.assessment.requirements import ROUND_PLACES, Policy
from icemon.assessment.thaw import KNOWN_OF_A_DAY_S, MAX_DEBT_DEGREE_DAYS, REPAID_SHARE
from icemon.config import Settings
from icemon.physics.growth import HOUR_S
from icemon.records import Air, AirOrigin, Level, Source
from icemon.snapshot import OutputHealth, Snapshot
from icemon.verdict import ADVICE

_ACTIVITY_NAMES = {"side_by_side": "side-by-side"}
_OUTPUT_NAMES = {"mqtt": "MQTT", "notify": "Notifications"}
_SOUNDS = {
    Source.MICROPHONE: "The microphone is heard",
    Source.RECORDING: "From a recording",
    Source.SIMULATION: "From a simulation",
}

DAYS_SHOWN = 5
PLAIN_FROST_C = -5.0  # a debt is put as days of this, since few people think in degree-days


class HealthRow(NamedTuple):
    name: str
    text: str
    is_fault: bool = False


def page_status(snapshot: Snapshot, settings: Settings, *, may_listen: bool) -> dict[str, object]:
    """Return what the page shows. The station's health is left out unless `may_listen`."""
    policy, state, closure = settings.policy(), snapshot.state, snapshot.state.closure
    shown = sorted(settings.shown_activities(), key=policy.required_m)
    return {
        "station": snapshot.station,
        "units": settings.units,
        "unix_s": snapshot.now.unix_s,
        "state": snapshot.state_fields(),
        "advice": ADVICE[state.level],
        "remarks": ""
        if closure
        else state.reason.removeprefix(state.verdicts[state.activity].reason).strip(),
        "closure": closure and {"note": closure.note, "unix_s": snapshot.now.unix_s_at(closure.time_s)},
        "provisional_m": None if state.thickness_m is not None else snapshot.progress.provisional_thickness_m,
        "expected_m": state.modelled_m or state.thickness_m,
        "round_places": ROUND_PLACES,
        "activity_words": policy.activity_words,
        "activities": [_activity(activity, snapshot, policy) for activity in shown],
        "ahead": whats_ahead(snapshot, policy),
        "air_origin": snapshot.progress.air_origin,
        "weather_credit": snapshot.weather_credit._asdict() if snapshot.weather_credit else None,
        "may_listen": may_listen,
        "health": [row._asdict() for row in _health(snapshot)] if may_listen else [],
        "input_rms": snapshot.input_rms if may_listen else None,
    }


def _activity(activity: str, snapshot: Snapshot, policy: Policy) -> dict[str, object]:
    verdict = snapshot.state.verdicts[activity]
    return {
        "name": _ACTIVITY_NAMES.get(activity, activity.replace("_", " ")),
        "is_configured": activity == snapshot.state.activity,
        **verdict._asdict(),
        "is_doubled": verdict.required_m > policy.required_m(activity),
        "missing_m": verdict.missing_m,
        **outlook_of(activity, snapshot),
    }


def _health(snapshot: Snapshot) -> list[HealthRow]:
    counts, progress = snapshot.counts, snapshot.progress
    rows = [_sound(snapshot)]
    if snapshot.sound_note:
        rows.append(HealthRow("Sample rate", _sentence(snapshot.sound_note)))
    rows += [
        HealthRow(_sentence(name), _sentence(text), is_fault=True) for name, text in snapshot.input_problems
    ]
    if progress.steady_source:
        rows.append(HealthRow("Other sound", _sentence(progress.steady_source)))
    if progress.false_events_per_hour:
        odd = f"{progress.false_events_per_hour:.1f} an hour sound like cracks, but agree on no thickness"
        rows.append(HealthRow("Odd sounds", odd))
    rows += [
        _output(name, health) for name, health in snapshot.outputs if name != "console" or health.problem
    ]
    rows.append(HealthRow("Calibration", snapshot.site.calibration or "None"))
    if counts.overruns:
        rows.append(HealthRow("Lost sound", _counted(counts.overruns, "time")))
    if restarted := [f"{name} {_counted(count, 'time')}" for name, count in snapshot.restarts if count]:
        rows.append(HealthRow("Restarted", ", ".join(restarted)))
    return rows


def _sound(snapshot: Snapshot) -> HealthRow:
    if snapshot.stalled:
        return HealthRow("Sound", "Its analysis has stopped", is_fault=True)
    if snapshot.microphone_fault:
        return HealthRow("Sound", f"The microphone is not heard: {snapshot.microphone_fault}", is_fault=True)
    if _awaits_first_sound(snapshot):
        return HealthRow("Sound", "The microphone has not been heard yet")
    return HealthRow("Sound", _SOUNDS[snapshot.source])


def _output(name: str, health: OutputHealth) -> HealthRow:
    text = _sentence(health.problem or "working")
    if health.problem and health.waiting:
        text += f" ({health.waiting} waiting)"
    return HealthRow(_OUTPUT_NAMES.get(name, name.capitalize()), text, is_fault=health.problem is not None)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


class Wait(NamedTuple):
    """Something that the station still needs before it can judge, and what a person can do about it."""

    name: str
    so_far: str
    what_to_do: str


def whats_ahead(snapshot: Snapshot, policy: Policy) -> dict[str, object]:
    """Return the thaw's warning and debt, what the station waits for, and the weather of the coming days."""
    # On unsafe ice, a list of waits would suggest that patience is all it takes.
    is_undecided = snapshot.state.level in (Level.UNKNOWN, Level.MARGINAL)
    forecast, now_s = snapshot.forecast, snapshot.now.unix_s
    warning = snapshot.thaw_warning
    if warning and snapshot.coming_thaw:  # its level and its day hold for one activity only
        warning = f"For {policy.activity_words}: {warning[0].lower()}{warning[1:]}"
    return {
        "warning": warning,
        "waits": [wait._asdict() for wait in _waits(snapshot)] if is_undecided else [],
        "debt": _debt(snapshot, policy),
        "days": _days(forecast.hours, now_s) if forecast else [],
    }


def outlook_of(activity: str, snapshot: Snapshot) -> dict[str, object]:
    """Return the forecast for one activity as a sentence, and whether that is bad news."""
    state, now_s = snapshot.state, snapshot.now.unix_s
    outlook = snapshot.forecast.outlooks.get(activity) if snapshot.forecast else None
    level, loss = state.activity_levels[activity], outlook.loss if outlook else None
    # The forecast can be a moment older than the state, so a loss may have happened already.
    # And a day on which unknown ice turns unsafe would suggest that it is not so now.
    if loss and level is not Level.UNKNOWN and loss.level.rank < level.rank:
        day = day_name(loss.unsafe_unix_s or loss.lost_unix_s, now_s)
        words = f"Expected to be {loss.level} {day if day == 'today' else f'by {day}'}."
        return {"outlook": words, "is_lost_soon": True}
    if level is Level.ADEQUATE or state.closure:
        return {"outlook": None}
    if outlook and outlook.bears_unix_s is not None:
        return {"outlook": f"It may bear from {day_name(outlook.bears_unix_s, now_s)}; measure first."}
    return {"outlook": "Nobody can tell yet when it will bear."}


def _awaits_first_sound(snapshot: Snapshot) -> bool:
    return snapshot.source is Source.MICROPHONE and snapshot.counts.audio_s == 0


def _waits(snapshot: Snapshot) -> Iterator[Wait]:
    """Yield only what is missing, since a list of things done would look like good news."""
    progress, hours = snapshot.progress, round(KNOWN_OF_A_DAY_S / HOUR_S)
    if not snapshot.state.is_listening or _awaits_first_sound(snapshot):
        yield Wait(
            "The microphone", "not heard", "Check its cable, and then run icemon doctor on the station."
        )
    if progress.air_hours_needed and progress.air_origin in (None, AirOrigin.FIXED):
        what_to_do = "Run icemon setup on the station, and add the weather service or a thermometer."
        yield Wait("The air temperature", "not measured", what_to_do)
    elif progress.air_hours_needed:
        so_far = f"{hours - math.ceil(progress.air_hours_needed)} of {hours} hours"
        yield Wait(
            "The air temperature", so_far, "Nothing to do. With fewer hours, a thaw could go unnoticed."
        )
    if progress.cracks_needed:
        so_far = f"{progress.agreeing_cracks} of {progress.cracks_needed}"
        drilled = f" ({progress.places_drilled} so far)" if progress.places_drilled else ""
        what_to_do = (
            "Wait for dawn or dusk, when ice cracks most. "
            f"Or the warden can drill at {ROUND_PLACES} places{drilled}."
        )
        yield Wait("Cracks that agree", so_far, what_to_do)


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
    """Return the days by the station's own time zone, as the warning names them."""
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
