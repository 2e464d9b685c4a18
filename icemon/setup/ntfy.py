"""A topic on an ntfy server. Whoever knows its name can read it and write to it."""

import secrets
from dataclasses import dataclass, field

from icemon.errors import IcemonError

PUBLIC_SERVER = "https://ntfy.sh"
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def _random_name() -> str:
    """79 bits, in groups that can be typed on a phone."""
    return "-".join(["icemon", *("".join(secrets.choice(_UNMISTAKABLE) for _ in range(4)) for _ in range(4))])


@dataclass(frozen=True)
class Topic:
    server: str = PUBLIC_SERVER
    name: str = field(default_factory=_random_name)

    def __post_init__(self) -> None:
        scheme, _, host = self.server.rstrip("/").partition("://")
        if scheme not in ("http", "https") or not host or any(mark in host for mark in "/@?# "):
            raise IcemonError(f"--ntfy-server must be an address alone, such as {PUBLIC_SERVER}")

    @property
    def apprise_url(self) -> str:
        return f"{'ntfys' if self._is_secure else 'ntfy'}://{self._host}/{self.name}"

    @property
    def app_link(self) -> str:
        """The Android app subscribes when it opens this. The iPhone's does not."""
        return f"ntfy://{self._host}/{self.name}{'' if self._is_secure else '?secure=false'}"

    @property
    def _host(self) -> str:
        return self.server.rstrip("/").partition("://")[2]

    @property
    def _is_secure(self) -> bool:
        return self.server.startswith("https:")
