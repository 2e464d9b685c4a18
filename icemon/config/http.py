"""The [http] section: where the page is served, who may write to it, and what it shows."""

import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from icemon.config.fields import (
    HOST_ALLOWS,
    MAX_LIST_LENGTH,
    MAX_SECRET_LENGTH,
    Host,
    Keyword,
    ListOf,
    Secret,
    Section,
    WholeNumber,
    whole_number,
)

ANY_ORIGIN = "*"
SHORTEST_PASSWORD = 8  # that setup takes, and that doctor does not warn of
_DEFAULT_PORTS = {"http": 80, "https": 443}


def _as_browsers_send_it(host: str) -> str:
    """Return a host name in lower-case ASCII, or an IPv6 address without its brackets."""
    name = host.lower().removesuffix(".").encode("idna").decode()
    if not re.fullmatch(r"[a-z0-9_.-]+|[0-9a-f:.]+", name):
        raise ValueError
    return name


def _origin(address: str) -> str:
    """Return the Origin header that a browser sends from the page at this address."""
    if address.strip() == ANY_ORIGIN:
        return ANY_ORIGIN
    url = urlsplit(address.strip())
    if url.scheme not in _DEFAULT_PORTS or not url.hostname or "@" in url.netloc:
        raise ValueError
    host = _as_browsers_send_it(url.hostname)
    port = "" if url.port in (None, _DEFAULT_PORTS[url.scheme]) else f":{url.port}"
    return f"{url.scheme}://{f'[{host}]' if ':' in host else host}{port}"


class HttpSettings(Section):
    host: Host = Field("127.0.0.1", description=HOST_ALLOWS)
    port: WholeNumber = whole_number(0, 65_535, default=8734)
    password: Secret | None = Field(None, description=f"1 to {MAX_SECRET_LENGTH} characters in quotes")
    allow_origins: ListOf[Annotated[str, AfterValidator(_origin)]] = Field(
        (), description=f'a list of up to {MAX_LIST_LENGTH} sites, such as ["https://club.example"], or ["*"]'
    )
    allow_hosts: ListOf[Annotated[Host, AfterValidator(_as_browsers_send_it)]] = Field(
        (),
        description=f"a list of up to {MAX_LIST_LENGTH} host names with no scheme or port, "
        'such as ["ice.club.example"]',
    )
    activities: ListOf[Keyword] = Field(
        (), description=f'a list of up to {MAX_LIST_LENGTH} activities, such as ["on_foot", "snowmobile"]'
    )
