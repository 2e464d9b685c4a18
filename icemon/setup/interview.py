"""The order of the questions, and what happens when an answer fails its trial."""

import json
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pydantic import SecretStr

from icemon.errors import IcemonError
from icemon.setup import notifications, questions, trials
from icemon.setup.draft import Draft, setting
from icemon.setup.notifications import NtfyTopic
from icemon.setup.terminal import Terminal, sentence

Action = Callable[[Draft, Terminal], None]


class Question(NamedTuple):
    keys: tuple[str, ...]  # an answer to any of these, by a flag or along the way, saves asking
    ask: Action
    trial: Action | None = None


def interview(draft: Draft, terminal: Terminal, topic: NtfyTopic, *, tries: bool) -> bool:
    """Fill the draft, and return whether to save it. `topic` is the one to suggest."""
    members_topic = NtfyTopic(topic.server)
    steps = {
        "The microphone": [Question(("audio.",), questions.ask_microphone, trials.try_microphone)],
        "The ice": [
            Question(("station",), questions.ask_name),
            Question(("ice.preset", "ice.white"), questions.ask_ice),
            Question(("units",), questions.ask_units),
            Question(("safety.activity",), questions.ask_activity),
            Question(("safety.max_evidence_age_h",), questions.ask_evidence_age),
        ],
        "The temperature": [
            Question(("air.ds18b20", "air.mqtt_topic"), questions.ask_thermometer, trials.try_thermometer),
            Question(("weather.latitude",), questions.ask_place, trials.try_place),
        ],
        "Alerts": [
            Question(("notify.urls",), partial(notifications.ask_owner, topic), notifications.try_owner),
            Question(
                ("notify.members_urls",),
                partial(notifications.ask_members, members_topic),
                partial(notifications.try_members, members_topic),
            ),
            Question(("notify.bulletin_at",), notifications.ask_bulletin),
        ],
        "Your network": [
            Question(("mqtt.host",), questions.ask_broker, trials.try_broker),
            Question(("mqtt.home_assistant",), questions.ask_home_assistant, trials.try_home_assistant),
            Question(("http.host",), questions.ask_page),
            Question(("http.password",), questions.ask_password),
        ],
    }
    if terminal.asks:
        terminal.explain("Enter keeps today's answer. Nothing changes until you save, and Ctrl-C leaves.")
    for number, (heading, step) in enumerate(steps.items(), start=1):
        if terminal.asks:
            terminal.heading(f"{number} of {len(steps)}: {heading}")
        for question in step:
            if terminal.asks and not draft.has_answer(*question.keys):
                question.ask(draft, terminal)
            if tries:
                _try(question, draft, terminal)
    _show_changes(draft, terminal)
    return not terminal.asks or terminal.confirm("Save?", True)


def _try(question: Question, draft: Draft, terminal: Terminal) -> None:
    section = question.keys[0].partition(".")[0]
    while question.trial and draft.has_answer(f"{section}."):
        try:
            return question.trial(draft, terminal)
        except IcemonError as error:
            if not terminal.asks:
                raise IcemonError(f"{error}. Nothing was saved; --no-trials saves without trying") from error
            terminal.bad(sentence(str(error)))
        choices = {"change": "Change the answer", "again": "Try again", "keep": "Keep it all the same"}
        match terminal.choose("What now?", choices):
            case "change":
                question.ask(draft, terminal)
            case "keep":
                break
    return None


def _show_changes(draft: Draft, terminal: Terminal) -> None:
    changes = draft.changes()
    terminal.heading(f"{'Changes' if changes else 'No changes'} to {draft.path}")
    for key, value in changes.items():
        is_secret = key.endswith("urls") or isinstance(setting(draft.settings, key), SecretStr)
        shown = "(secret)" if is_secret else json.dumps(value, ensure_ascii=False)
        terminal.say(f"{key} is removed" if value is None else f"{key} = {shown}")
