"""Applies the limits, the security headers and the cross-site checks to every request."""

import asyncio
import ipaddress
import json
import socket
from typing import Any
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from icemon.config.http import HttpSettings

MAX_ADDRESS_BYTES = 2048
MAX_BODY_BYTES = 65_536
MAX_BODY_S = 10.0

# Nobody can register a name with one of these endings, so no other site can point one at the station.
_PRIVATE_ENDINGS = (".local", ".localhost", ".lan", ".internal", ".home.arpa")

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "media-src 'self'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Cache-Control": "no-store",  # a cached level is old news
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Refuses what no route should see, and gives each answer the headers that it has not set itself."""

    def __init__(self, app: ASGIApp, settings: HttpSettings) -> None:
        self._app = app
        self._settings = settings
        self._own_names = {settings.host.lower(), socket.gethostname().lower(), *settings.allow_hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        asked = Headers(scope=scope)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                # Only the browser knows whether a proxy has added TLS.
                if "Set-Cookie" in headers and asked.get("Origin", "").startswith("https:"):
                    headers["Set-Cookie"] += "; secure"
            await send(message)

        await (self._refusal(scope, asked) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope, headers: Headers) -> ASGIApp | None:
        if len(scope["raw_path"]) + len(scope["query_string"]) > MAX_ADDRESS_BYTES:
            return PlainTextResponse(f"An address may have at most {MAX_ADDRESS_BYTES} bytes.", 414)
        if self._settings.password is None:
            return None
        fix = "If the name is the station's own, add it to the setting http.allow_hosts."
        if not self._is_own_name(_host_of(f"//{headers.get('Host', 'localhost')}")):
            return PlainTextResponse(f"The station does not answer to this name. {fix}", 403)
        if scope["method"] not in ("GET", "HEAD") and self._is_from_another_site(headers):
            return PlainTextResponse(f"Another site may not write to the station. {fix}", 403)
        return None

    def _is_own_name(self, name: str) -> bool:
        """Say whether the name is the station's. One that another site points here (DNS rebinding) is not."""
        is_private = bool(name) and ("." not in name or name.endswith(_PRIVATE_ENDINGS))
        return name in self._own_names or is_private or _is_ip_address(name)

    def _is_from_another_site(self, headers: Headers) -> bool:
        if site := headers.get("Sec-Fetch-Site"):  # which browsers send only over TLS and to localhost
            return site != "same-origin"
        origin = headers.get("Origin")
        if origin is None or origin.partition("://")[2] == headers.get("Host"):
            return False
        return _host_of(origin) not in self._settings.allow_hosts  # a proxy may have replaced the Host


async def read_json(request: Request) -> Any:
    """Return the request's body, within the limits on its size and on the time that it takes to come."""
    body = b""
    try:
        async with asyncio.timeout(MAX_BODY_S):
            async for piece in request.stream():
                if len(body := body + piece) > MAX_BODY_BYTES:
                    raise HTTPException(413, f"A request may have at most {MAX_BODY_BYTES:,} bytes.")
        return json.loads(body)
    except (TimeoutError, ClientDisconnect) as error:
        raise HTTPException(408, f"The request did not arrive whole within {MAX_BODY_S:g} s.") from error
    except (ValueError, RecursionError) as error:
        raise HTTPException(400, "The request is not JSON in UTF-8.") from error


async def json_from_page(request: Request) -> dict[str, Any]:
    """Return the object that the page's script sent. No other site can make a browser send this type."""
    if request.headers.get("Content-Type") != "application/json":
        raise HTTPException(415, "The Content-Type must be application/json.")
    if not isinstance(body := await read_json(request), dict):
        raise HTTPException(400, "The request must be a JSON object.")
    return body


def _host_of(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").removesuffix(".")
    except ValueError:
        return ""


def _is_ip_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
