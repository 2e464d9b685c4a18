"""The questions and trials about notifications, for the owner and for a club's members."""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlencode

from pydantic import SecretStr

from icemon.errors import IcemonError
from icemon.outputs.notify.destination import Attempt, Destination, destinations
from icemon.outputs.notify.wording import trial_notification
from icemon.setup.draft import Draft
from icemon.setup.questions import NONE
from icemon.setup.terminal import Terminal

PUBLIC_SERVER = "https://ntfy.sh"
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"

USUAL_BULLETIN_TIME = "07:00"


def _random_name() -> str:
    """Return a name of 79 random bits, in groups that can be typed on a phone."""
    return "-".join(["icemon", *("".join(secrets.choice(_UNMISTAKABLE) for _ in range(4)) for _ in range(4))])


@dataclass(frozen=True)
class NtfyTopic:
    """A topic on an ntfy server. Unless it is protected, whoever knows its name can read and write it."""

    server: str = PUBLIC_SERVER
    name: str = field(default_factory=_random_name)

    def __post_init__(self) -> None:
        scheme, _, host = self.server.rstrip("/").partition("://")
        is_plain = scheme in ("http", "https") and not any(mark in host for mark in "/@?# ")
        with suppress(UnicodeError):  # from an empty or overlong part of the name
            if is_plain and self._host:
                return
        raise IcemonError(f"--ntfy-server must be an address alone, such as {PUBLIC_SERVER}")

    @property
    def is_self_hosted(self) -> bool:
        return self.server.rstrip("/").lower() != PUBLIC_SERVER

    def apprise_url(self, token: str | None = None) -> str:
        """Return the URL that writes to the topic. Without `mode`, Apprise may take the host for a topic."""
        query = urlencode({"mode": "private"} | ({"token": token} if token else {}))
        return f"{'ntfys' if self._is_secure else 'ntfy'}://{self._host}/{self.name}?{query}"

    @property
    def app_link(self) -> str:
        """The Android app subscribes when it opens this. The iPhone's does not."""
        return f"ntfy://{self._host}/{self.name}{'' if self._is_secure else '?secure=false'}"

    @property
    def _host(self) -> str:
        host, colon, port = self.server.rstrip("/").partition("://")[2].partition(":")
        return host.encode("idna").decode() + colon + port

    @property
    def _is_secure(self) -> bool:
        return self.server.startswith("https:")


def ask_owner(topic: NtfyTopic, draft: Draft, terminal: Terminal) -> None:
    today = draft.today.notify.urls
    choices = {
        "ntfy": "To a phone with the ntfy app, which needs no account",
        "other": "To e-mail, Telegram, Signal or another service",
        "none": "Nowhere",
    }
    if today:
        terminal.say(f"They go to {_labels(destinations(today))}.")
        choices = {"keep": "As today", "test": "As today, and send a test"} | choices
        choices |= {"ntfy": "Also to a phone with the ntfy app", "other": "Also to another service"}
    match terminal.choose("Send alerts", choices):
        case "ntfy":
            draft.accept({"notify.urls": [*today, topic.apprise_url()]})
            show_owners_topic(topic, terminal)
            terminal.until_enter(lambda: [("bold", "  Press Enter once you have subscribed.")])
        case "other":
            _enter_url(draft, terminal, "notify.urls", today)
        case "test":
            draft.accept({"notify.urls": today})
        case "keep":
            draft.forget("notify.urls")
        case "none":
            draft.accept({"notify.urls": None})


def ask_members(topic: NtfyTopic, draft: Draft, terminal: Terminal) -> None:
    today = draft.today.notify.members_urls
    terminal.explain("A club's members can get closures and changes of level, without the station's faults.")
    choices = {
        "keep": "No",
        "ntfy": "Through an ntfy topic that they can only read",
        "other": "Through a mailing list, a Telegram channel or another service",
    }
    if today:
        choices |= {"keep": f"As today: {_labels(destinations(today))}", "none": "No longer"}
    match terminal.choose("Tell members", choices):
        case "ntfy":
            _explain_protection(topic, terminal)
            token = terminal.password("The access token, or Enter for an open topic", has_one=False)
            draft.accept({"notify.members_urls": [*today, topic.apprise_url(token.strip())]})
            _show_topic(topic, terminal, "Members install ntfy.")
        case "other":
            _enter_url(draft, terminal, "notify.members_urls", today)
        case "keep":
            draft.forget("notify.members_urls")
        case "none":
            draft.accept({"notify.members_urls": None})


def ask_bulletin(draft: Draft, terminal: Terminal) -> None:
    notify = draft.settings.notify
    if not notify.is_on:
        draft.accept({"notify.bulletin_at": None})
        return
    if notify.bulletin_at is not None:
        offered = f"{notify.bulletin_at:%H:%M}"
    else:
        offered = USUAL_BULLETIN_TIME if notify.members_urls and not draft.today.notify.members_urls else NONE

    def take(text: str) -> None:
        answer = text or offered
        draft.accept({"notify.bulletin_at": None if answer.lower() == NONE else answer})

    terminal.explain(
        f"A bulletin gives each activity's level and the days ahead. This machine's clock says "
        f"{time.strftime('%H:%M %Z')}; if the zone is wrong, set it with `sudo timedatectl set-timezone`."
    )
    terminal.enter("Send a bulletin each day at", take, today=offered)


def show_owners_topic(topic: NtfyTopic, terminal: Terminal) -> None:
    _show_topic(topic, terminal, "Install ntfy.")
    terminal.say("Whoever knows the topic can read your alerts, and send you false ones.")


def try_owner(draft: Draft, terminal: Terminal) -> None:
    if draft.has_answer("notify.urls") and _send_test(
        destinations(draft.settings.notify.urls), draft, terminal
    ):
        title = trial_notification(draft.settings).title
        if terminal.asks and not terminal.confirm(f"Has “{title}” arrived?", True):
            raise IcemonError("check the topic's spelling or the recipient, and that the app may notify you")


def try_members(topic: NtfyTopic, draft: Draft, terminal: Terminal) -> None:
    """Try the new URLs only, since members already read the others."""
    urls, old = draft.settings.notify.members_urls, draft.today.notify.members_urls
    every = zip(urls, destinations(urls, for_members=True), strict=True)
    _send_test([destination for url, destination in every if url not in old], draft, terminal)
    if not any(topic.name in url.get_secret_value() for url in urls):
        return
    with terminal.waiting("Trying to write as a member"):
        attempt = Attempt(Destination(SecretStr(topic.apprise_url()), 1), trial_notification(draft.settings))
        attempt.wait()
    if attempt.problem is None:
        raise IcemonError("any member can write to this topic, and so send the others a false level")
    if not any(f"status {refusal}" in attempt.problem for refusal in (401, 403)):
        raise IcemonError(f"whether members can write to the topic is not known, as {attempt.problem}")
    terminal.good("Without the token, the server refuses to write to it.")


def _send_test(recipients: list[Destination], draft: Draft, terminal: Terminal) -> bool:
    """Return whether there was anyone to send to."""
    with terminal.waiting("Sending a test"):
        attempts = {each.label: Attempt(each, trial_notification(draft.settings)) for each in recipients}
        for attempt in attempts.values():
            attempt.wait()
    if failures := [f"{label}: {attempt.problem}" for label, attempt in attempts.items() if attempt.problem]:
        raise IcemonError(". ".join(failures))
    if recipients:
        terminal.good(f"Sent a test to {_labels(recipients)}.")
    return bool(recipients)


def _enter_url(draft: Draft, terminal: Terminal, key: str, today: list[SecretStr]) -> None:
    terminal.say("Such as mailtos://me:password@example.com. https://appriseit.com has each service's form.")
    terminal.enter("Its Apprise URL", lambda url: draft.accept({key: [*today, url]}), is_secret=True)


def _explain_protection(topic: NtfyTopic, terminal: Terminal) -> None:
    terminal.explain("Whoever knows an open topic can write to it, so one member could mislead the rest.")
    if topic.is_self_hosted:
        terminal.say("On the ntfy server, with auth-file set in its server.yml, run:")
        terminal.to_copy("ntfy user add icemon")
        terminal.to_copy(f"ntfy access icemon {topic.name} write")
        terminal.to_copy(f"ntfy access everyone {topic.name} read")
        terminal.to_copy("ntfy token add icemon")
        return
    terminal.say(
        "With a paid account at ntfy.sh, reserve the topic below as “I can publish and subscribe, everyone "
        "can subscribe”, and make an access token. For a server of your own, run setup with --ntfy-server."
    )
    terminal.to_copy(topic.name)


def _show_topic(topic: NtfyTopic, terminal: Terminal, first_step: str) -> None:
    terminal.qr_code(topic.app_link)
    on_server = f", on {topic.server}" if topic.is_self_hosted else ""
    terminal.say(
        f"{first_step} On Android, scan the code. Or press + in the app, and type this topic{on_server}:"
    )
    terminal.to_copy(topic.name)
    if topic.is_self_hosted:
        terminal.say('iPhones get messages late unless the server has upstream-base-url: "https://ntfy.sh".')


def _labels(recipients: list[Destination]) -> str:
    return ", ".join(each.label for each in recipients)
