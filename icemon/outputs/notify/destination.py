"""One Apprise URL. It is a secret, so neither it nor anything that Apprise says leaves this module."""

import hashlib
import logging
import re
import smtplib
import ssl
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING
from urllib.parse import parse_qs

from pydantic import SecretStr

from icemon.errors import IcemonError
from icemon.outputs.notify.wording import Notification

GIVE_UP_S = 120.0  # far beyond the time-outs of Apprise and of name look-ups

if TYPE_CHECKING:
    from apprise import NotifyLogEntry

# These quote URLs in their own logs, tokens and all.
_LIBRARIES_THAT_LOG_URLS = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")
# Apprise hands these plain text as it is, and they render it as Markdown all the same.
_MARKDOWN_CHATS = ("Discord", "Guilded", "Mattermost", "Zulip")
_CHATS_WITH_MENTIONS = (*_MARKDOWN_CHATS, "Matrix", "Rocket.Chat", "Slack")
_NTFY_URL = re.compile(r"(ntfys?://(?:[^/?]*@)?)([^/?:\[]+)(:\d+)?(/[^?]+)(?:\?(.*))?", re.IGNORECASE)
_MARKUP = re.compile(r"[\\`*_~|<>\[\]#@]|^[-+]")
_HTTP_STATUS = re.compile(r"\b(?:error|status|code)\W{1,2}([45]\d\d)\b", re.IGNORECASE)
_EXPLANATIONS = {
    smtplib.SMTPAuthenticationError: (
        "the mail server refuses the user name or password; many providers want an app password"
    ),
    smtplib.SMTPNotSupportedError: "the mail server offers no login or no TLS; check the URL's port and mode",
    smtplib.SMTPServerDisconnected: "the mail server has hung up; check the URL's password, port and mode",
    ssl.SSLCertVerificationError: "the service's certificate is not trusted; check the host and the date",
}


class DeliveryError(IcemonError):
    """A notification did not get through. The message is fit for a log or a page."""


class Destination:
    """Sends to one URL, which is known by its number in notify.urls or notify.members_urls."""

    def __init__(self, url: SecretStr, number: int, *, for_members: bool = False) -> None:
        import apprise

        _silence_libraries()
        # With no pool and no deadline of its own, Apprise does all its work in the calling thread.
        asset = apprise.AppriseAsset(app_id="icemon", app_desc="icemon", async_mode=False, service_timeout=0)
        service = apprise.Apprise.instantiate(_with_own_ntfy_server(url.get_secret_value()), asset=asset)
        if service is None:
            raise IcemonError(
                f"notify.{'members_' if for_members else ''}urls: Apprise cannot use URL number {number}. "
                "Check it against its service's page at https://appriseit.com, which also says if the "
                "service needs another package"
            )
        # Apprise would retry a message that has been overtaken, or call a failure a success.
        service.retry, service.optional = 0, False
        self._apprise = apprise.Apprise(service, asset=asset)
        self._renders_markdown = str(service.service_name) in _MARKDOWN_CHATS
        self._has_mentions = str(service.service_name) in _CHATS_WITH_MENTIONS
        self.label = ("members' " if for_members else "") + f"URL {number} ({service.service_name})"
        # Enough to tell a few URLs apart, and too little to single out a password.
        self.fingerprint = hashlib.sha256(url.get_secret_value().encode()).hexdigest()[:6]

    def send(self, notification: Notification) -> None:
        """Try once, and wait for the answer."""
        body = _in_code_spans(notification.body) if self._renders_markdown else notification.body
        if self._has_mentions:  # Apprise and some chats find them even in a code span
            body = body.replace("@", "@\N{ZERO WIDTH SPACE}")
        complaints: list[str] = []
        errors: list[BaseException] = []

        def note(entry: "NotifyLogEntry", _service: object) -> None:
            complaints.append(entry.message)
            # Apprise calls any exception a connection error, but says so while it is handling it.
            errors.extend(_with_causes(sys.exception()))

        try:
            result = self._apprise.notify(
                body=body,
                title=notification.title,
                notify_type=notification.severity,
                body_format="text",  # which makes Apprise escape it for a service that takes HTML or Markdown
                log_callback=note,
            )
        except Exception as error:
            raise DeliveryError(f"Apprise has failed with {type(error).__name__}") from None
        if not result:
            raise DeliveryError(_explained(errors) or _cause(" ".join(complaints)))


class Attempt:
    """One try at a delivery, on a thread of its own, so that no destination waits for another."""

    def __init__(self, destination: Destination, notification: Notification) -> None:
        self.problem: str | None = "the service does not answer"  # None once it has been delivered
        self._give_up_s = time.monotonic() + GIVE_UP_S
        self._thread = threading.Thread(
            target=self._send, args=(destination, notification), name="notify-attempt", daemon=True
        )
        self._thread.start()

    @property
    def is_over(self) -> bool:
        return not self._thread.is_alive() or time.monotonic() > self._give_up_s

    def wait(self) -> None:
        self._thread.join(max(0.0, self._give_up_s - time.monotonic()))

    def _send(self, destination: Destination, notification: Notification) -> None:
        try:
            destination.send(notification)
        except DeliveryError as error:
            self.problem = str(error)
        else:
            self.problem = None


def destinations(urls: Iterable[SecretStr], *, for_members: bool = False) -> list[Destination]:
    """Return a destination for each URL. Raises IcemonError for one that Apprise cannot use."""
    return [Destination(url, number, for_members=for_members) for number, url in enumerate(urls, start=1)]


def _with_own_ntfy_server(url: str) -> str:
    """Keep an ntfy URL's messages on the server that it names.

    Apprise takes a host that it finds odd, such as ntfy.sjö.se, for a topic on the public server.
    No topic has a dot or a port.
    """
    if (found := _NTFY_URL.fullmatch(url)) is None:
        return url
    start, host, port, path, query = found.groups(default="")
    if not ("." in host or port) or host.lower() == "ntfy.sh":
        return url
    with suppress(UnicodeError):  # Apprise then refuses it
        host = host.encode("idna").decode()
    if "mode" not in parse_qs(query.lower()):
        query = f"{query}&mode=private".removeprefix("&")
    return f"{start}{host}{port}{path}?{query}"


def _silence_libraries() -> None:
    for name in _LIBRARIES_THAT_LOG_URLS:
        logger = logging.getLogger(name)
        logger.propagate = False
        if not logger.handlers:
            logger.addHandler(logging.NullHandler())


def _in_code_spans(body: str) -> str:
    """Quote each line that holds markup or a mention."""
    return "\n".join(
        "`" + line.replace("`", "'") + "`" if _MARKUP.search(line) else line for line in body.splitlines()
    )


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__context__


def _explained(errors: list[BaseException]) -> str | None:
    known = (words for kind, words in _EXPLANATIONS.items() if any(isinstance(each, kind) for each in errors))
    return next(known, None)


def _cause(complaints: str) -> str:
    if status := _HTTP_STATUS.search(complaints):
        advice = "check the URL's token and recipient" if status[1] < "429" else "it may be busy or down"
        return f"the service answers with status {status[1]}; {advice}"
    if "connection error" in complaints.lower():
        return "the service cannot be reached; check the network, and the URL's host and port"
    return "the service has not taken the message; check the URL's host, login and recipient"
