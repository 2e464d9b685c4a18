"""A topic on an ntfy server. Unless it is protected, whoever knows its name can read it and write to it."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlencode

from icemon.errors import IcemonError

PUBLIC_SERVER = "https://ntfy.sh"
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def _random_name() -> str:
    """Return a name of 79 random bits, in groups that can be typed on a phone."""
    return "-".join(["icemon", *("".join(secrets.choice(_UNMISTAKABLE) for _ in range(4)) for _ in range(4))])


@dataclass(frozen=True)
class Topic:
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
