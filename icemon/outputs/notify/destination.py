"""One Apprise URL. It is a secret, so neither it nor anything that Apprise says leaves this module."""

import hashlib
import logging
import re
from collections.abc import Iterable

from pydantic import SecretStr

from icemon.errors import IcemonError
from icemon.outputs.notify.wording import Notice

# These quote URLs in their own logs, tokens and all.
_TALKATIVE_LIBRARIES = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")
# Apprise hands these plain text as it is, and they render it as Markdown all the same.
_MARKDOWN_CHATS = ("Discord", "Mattermost", "Zulip")
_MARKUP = re.compile(r"[\\`*_~|<>\[\]#@]|^[-+]")
_HTTP_STATUS = re.compile(r"\b(?:error|status|code)\W{1,2}([45]\d\d)\b", re.IGNORECASE)


class DeliveryError(IcemonError):
    """A notification did not get through. The message is fit for a log or a page."""


class Destination:
    def __init__(self, url: SecretStr, number: int) -> None:
        import apprise

        _silence_libraries()
        # With no pool and no deadline of its own, Apprise does all its work in the calling thread.
        asset = apprise.AppriseAsset(app_id="icemon", app_desc="icemon", async_mode=False, service_timeout=0)
        service = apprise.Apprise.instantiate(url.get_secret_value(), asset=asset)
        if service is None:
            raise IcemonError(
                f"notify.urls: Apprise cannot use URL number {number}. Check it against its service's page "
                "at https://appriseit.com, which also says if the service needs another package"
            )
        # Apprise would retry a message that has been overtaken, or call a failure a success.
        service.retry, service.optional = 0, False
        self._apprise = apprise.Apprise(service, asset=asset)
        self._renders_markdown = str(service.service_name) in _MARKDOWN_CHATS
        self.label = f"URL {number} ({service.service_name})"
        # Enough to tell a few URLs apart, and too little to single out a password.
        self.fingerprint = hashlib.sha256(url.get_secret_value().encode()).hexdigest()[:6]

    def send(self, notice: Notice) -> None:
        """Try once, and wait for the answer."""
        body = _in_code_spans(notice.body) if self._renders_markdown else notice.body
        complaints: list[str] = []
        try:
            result = self._apprise.notify(
                body=body,
                title=notice.title,
                notify_type=notice.tone,
                body_format="text",  # which makes Apprise escape it for a service that takes HTML or Markdown
                log_callback=lambda entry, _service: complaints.append(entry.message),
            )
        except Exception as error:
            raise DeliveryError(f"Apprise has failed with {type(error).__name__}") from None
        if not result:
            raise DeliveryError(_cause(" ".join(complaints)))


def destinations(urls: Iterable[SecretStr]) -> list[Destination]:
    return [Destination(url, number) for number, url in enumerate(urls, start=1)]


def _silence_libraries() -> None:
    for name in _TALKATIVE_LIBRARIES:
        logger = logging.getLogger(name)
        logger.propagate = False
        if not logger.handlers:
            logger.addHandler(logging.NullHandler())


def _in_code_spans(body: str) -> str:
    """Quote each line that holds markup or a mention."""
    return "\n".join(
        "`" + line.replace("`", "'") + "`" if _MARKUP.search(line) else line for line in body.splitlines()
    )


def _cause(complaints: str) -> str:
    if status := _HTTP_STATUS.search(complaints):
        advice = "check the URL's token and recipient" if status[1] < "429" else "it may be busy or down"
        return f"the service answers with status {status[1]}; {advice}"
    if "connection error" in complaints.lower():
        return "the service cannot be reached; check the network, and the URL's host and port"
    return "the service has not taken the message; check the URL's host, login and recipient"
