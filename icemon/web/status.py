"""The present, as the page shows it."""

from typing import NamedTuple

from icemon.config import Settings
from icemon.records import Source
from icemon.snapshot import OutputHealth, Snapshot
from icemon.web.ahead import awaits_first_sound, whats_ahead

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
    policy, state = settings.policy(), snapshot.state
    doubling = state.required_m / policy.required_m()
    activities = [
        {
            "name": _ACTIVITY_NAMES.get(activity, activity.replace("_", " ")),
            "required_m": doubling * policy.required_m(activity),
            "level": state.activity_levels[activity],
            "is_configured": activity == policy.activity,
        }
        for activity in sorted(policy.table_m, key=policy.required_m)
    ]
    return {
        "station": snapshot.station,
        "units": settings.units,
        "unix_s": snapshot.now.unix_s,
        "state": snapshot.state_fields(),
        "activity_words": policy.activity_words,
        "activities": activities,
        "ahead": whats_ahead(snapshot, policy),
        "air_origin": snapshot.progress.air_origin,
        "weather_credit": snapshot.weather_credit._asdict() if snapshot.weather_credit else None,
        "health": [row._asdict() for row in _health(snapshot)] if may_listen else [],
        "input_rms": snapshot.input_rms if may_listen else None,
        "may_listen": may_listen,
    }


def _health(snapshot: Snapshot) -> list[HealthRow]:
    counts, used = snapshot.counts, snapshot.state.events_used
    rows = [
        _sound(snapshot),
        HealthRow("Evidence", f"{used} cracks that agree" if used else "None"),
        HealthRow("False events", f"{snapshot.progress.false_events_per_hour:.1f} an hour fit no thickness"),
        HealthRow(
            "Since start",
            f"{_counted(counts.events_accepted, 'crack')}, {_counted(counts.events_rejected, 'other sound')}",
        ),
        *(_output(name, health) for name, health in snapshot.outputs if name != "console" or health.problem),
    ]
    rows += [
        HealthRow(_sentence(name), _sentence(text), is_fault=True) for name, text in snapshot.input_problems
    ]
    if steady_source := snapshot.progress.steady_source:
        rows.append(HealthRow("Other sound", _sentence(steady_source)))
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
