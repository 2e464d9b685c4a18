"""News as plain text. Titles hold only our own words, since Apprise escapes bodies alone."""

from datetime import UTC, datetime
from typing import Literal, NamedTuple

from icemon.config import Settings
from icemon.outputs.notify.schedule import News, Standing
from icemon.records import Level, Source, State

Severity = Literal["info", "warning", "failure"]

CAUTION = "An aid only. Always test the ice where you go."
_PER_METRE = {"cm": 100.0, "in": 100 / 2.54}
# No level gets Apprise's "success", which services show as a green tick.
_SEVERITIES: dict[Level, Severity] = {
    Level.ADEQUATE: "info",
    Level.MARGINAL: "warning",
    Level.UNKNOWN: "warning",
    Level.UNSAFE: "failure",
}


class Notice(NamedTuple):
    title: str
    body: str
    severity: Severity


def notice_of(news: News, settings: Settings, source: Source, *, before: Standing, is_past: bool) -> Notice:
    """The gist comes first, since a lock screen or an SMS shows only the start."""
    state = news.state
    title = f"Ice {'was ' if is_past else ''}{state.level.value.upper()}"
    if news.coming_thaw:
        title = f"THAW EXPECTED. {title} for now"
    if state.thickness_m is not None:
        title += f": {_length(state.thickness_m, settings.units)} {settings.units}"
    if not state.is_listening:
        title += ", microphone not heard"
    elif not before.is_listening:
        title += ", microphone heard again"
    lines = [settings.station, state.reason, _figures(state, settings.units)]
    if news.coming_thaw:
        lines.insert(1, news.coming_thaw.sentence(news.unix_s))
    if is_past:
        lines.append("The state has changed since.")
    if source is not Source.MICROPHONE:
        title = f"{source.value.upper()} - {title}"
        lines.insert(1, f"This is from a {source.value}, not from the ice as it is now.")
    lines += [f"As of {_local_time(news.unix_s)}.", CAUTION]
    return Notice(title, "\n".join(lines), "warning" if news.coming_thaw else _SEVERITIES[state.level])


def trial_notice(settings: Settings) -> Notice:
    body = f"{settings.station}\nNotifications reach you. This test says nothing about the ice."
    return Notice("TEST of icemon", body, "info")


def _figures(state: State, units: str) -> str:
    needed = f"Needed: {_length(state.required_m, units)} {units}."
    if state.thickness_low_m is None or state.thickness_high_m is None:
        return needed
    low, high = _length(state.thickness_low_m, units), _length(state.thickness_high_m, units)
    return f"Range: {low} to {high} {units}. {needed}"


def _length(length_m: float, units: str) -> str:
    return f"{length_m * _PER_METRE[units]:.1f}"


def _local_time(unix_s: float) -> str:
    return datetime.fromtimestamp(unix_s, UTC).astimezone().strftime("%Y-%m-%d %H:%M %Z")
