"""The present, as the page shows it."""

from typing import NamedTuple

from icemon.assessment.requirements import ROUND_PLACES, Policy
from icemon.config import Settings
from icemon.records import Source
from icemon.snapshot import OutputHealth, Snapshot
from icemon.verdict import ADVICE
from icemon.web.ahead import awaits_first_sound, outlook_of, whats_ahead

_ACTIVITY_NAMES = {"side_by_side": "side-by-side"}
_OUTPUT_NAMES = {"mqtt": "MQTT", "notify": "Notifications"}
_SOUNDS = {
    Source.MICROPHONE: "The microphone is heard",
    Source.RECORDING: "From a recording",
    Source.SIMULATION: "From a simulation",
}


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
    if awaits_first_sound(snapshot):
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
