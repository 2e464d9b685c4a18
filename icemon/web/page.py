"""The status page. It reloads itself, so a lost daemon shows as an error and never as old news."""

from html import escape
from importlib.resources import files
from string import Template

from icemon.outputs.snapshot import Snapshot
from icemon.records import Source

_TEMPLATE = Template((files("icemon.web") / "page.html").read_text(encoding="utf-8"))
_SOURCE_NOTES = {
    Source.MICROPHONE: "",
    Source.RECORDING: "Recording: this is not the ice as it is now.",
    Source.SIMULATION: "Simulation: this is not a real lake.",
}


def render_page(snapshot: Snapshot) -> str:
    state = snapshot.state
    thickness, thickness_range = "No estimate", ""
    if state.thickness_m and state.thickness_low_m and state.thickness_high_m:
        thickness = f"{100 * state.thickness_m:.1f} cm"
        thickness_range = f"{100 * state.thickness_low_m:.1f} to {100 * state.thickness_high_m:.1f} cm"
    age_s = snapshot.evidence_age_s
    texts = {
        "station": snapshot.station,
        "source_note": _SOURCE_NOTES[snapshot.source],
        "level": state.level,
        "reason": state.reason,
        "thickness": thickness,
        "thickness_range": thickness_range,
        "required": f"{100 * state.required_m:.0f} cm ({state.activity.replace('_', ' ')})",
        "evidence": "None" if age_s is None else f"{state.events_used} cracks, the last {_span(age_s)} ago",
        "air": "Not known" if state.air_temp_c is None else f"{state.air_temp_c:.0f} °C",
        "problems": "; ".join(snapshot.problems) or "None",
    }
    return _TEMPLATE.substitute({name: escape(text) for name, text in texts.items()})


def _span(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.0f} h"
