"""Who may write: a browser that has signed in with `http.password`, or a program that sends it."""

import hashlib
import hmac
import logging
import math
import os
import secrets
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from pydantic import SecretStr
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.sessions import SessionMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from icemon.web.guard import json_from_page

log = logging.getLogger(__name__)

SESSION_S = 180 * 86_400  # a winter, so that nobody has to type a password on the ice
KEY_FILE = "session.key"

GUESS_WINDOW_S = 300.0
MAX_GUESSES_FROM_ONE = 10
MAX_GUESSES_FROM_ALL = 50

_KEY_BYTES = 32


class GuessLimit:
    """Counts recent wrong passwords, from each address and from all of them together."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._wrong: deque[tuple[float, str]] = deque(maxlen=MAX_GUESSES_FROM_ALL)

    def count(self, address: str) -> None:
        self._wrong.append((self._clock(), address))

    def wait_s(self, address: str) -> float:
        """Return how long that address must wait before it may try a password, or 0."""
        from_all_s = [time_s for time_s, _ in self._wrong]
        from_one_s = [time_s for time_s, sender in self._wrong if sender == address]
        limits = (from_all_s, MAX_GUESSES_FROM_ALL), (from_one_s, MAX_GUESSES_FROM_ONE)
        free_s = [times_s[-most] + GUESS_WINDOW_S for times_s, most in limits if len(times_s) >= most]
        return max(0.0, max(free_s, default=-math.inf) - self._clock())


class SignIn:
    """Checks the password and keeps the sessions. Without a password, nobody is the warden."""

    def __init__(self, password: SecretStr | None, data_dir: Path) -> None:
        self._password = password.get_secret_value().encode() if password else None
        self._data_dir = data_dir
        self._guesses = GuessLimit()

    @property
    def has_password(self) -> bool:
        return self._password is not None

    def middleware(self) -> list[Middleware]:
        if self._password is None:
            return []
        # A new password ends every session. The random half keeps a cookie from being a way to test guesses.
        random_half = _session_key(self._data_dir / KEY_FILE)
        session = Middleware(
            SessionMiddleware,
            secret_key=hmac.new(random_half, self._password, "sha256").hexdigest(),
            # Browsers share cookies between ports, so each station on a machine needs its own name.
            session_cookie=f"icemon_{hashlib.sha256(random_half).hexdigest()[:8]}",
            max_age=SESSION_S,
            same_site="strict",
        )
        return [session]

    def routes(self) -> list[Route]:
        return [
            Route("/page/sign-in", self._sign_in, methods=["POST"]),
            Route("/page/sign-out", self._sign_out, methods=["POST"]),
        ]

    def is_warden(self, request: Request) -> bool:
        return self.has_password and request.session.get("is_warden", False)

    def may_listen(self, request: Request) -> bool:
        """Say whether the clips, the live sound and the station's health are open to this request."""
        return not self.has_password or self.is_warden(request)

    def require_listener(self, request: Request) -> None:
        if not self.may_listen(request):
            self.require_bearer(request)

    def require_warden(self, request: Request) -> None:
        self._require_a_password()
        if not self.is_warden(request):
            raise HTTPException(401, "Sign in first.")

    def require_bearer(self, request: Request) -> None:
        self._require_a_password()
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            message = "This needs the password, as the header Authorization: Bearer PASSWORD."
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        self._check(request, given.encode("latin-1"))  # which gives back the bytes that were sent

    async def _sign_in(self, request: Request) -> Response:
        self._require_a_password()
        given = (await json_from_page(request)).get("password")
        if not isinstance(given, str):
            raise HTTPException(400, "The password is missing.")
        self._check(request, given.encode(errors="replace"))
        request.session["is_warden"] = True
        return Response(status_code=204)

    async def _sign_out(self, request: Request) -> Response:
        self._require_a_password()
        await json_from_page(request)
        request.session.clear()
        return Response(status_code=204)

    def _require_a_password(self) -> None:
        if not self.has_password:
            raise HTTPException(403, "Nothing can be written until the setting http.password is set.")

    def _check(self, request: Request, given: bytes) -> None:
        """Refuse a wrong password, and after too many of those even the right one."""
        address = request.client.host if request.client else ""
        if wait_s := math.ceil(self._guesses.wait_s(address)):
            message = f"Too many wrong passwords. Try again in {math.ceil(wait_s / 60)} min."
            raise HTTPException(429, message, {"Retry-After": str(wait_s)})
        if not hmac.compare_digest(given.strip(), self._password or b""):
            self._guesses.count(address)
            if self._guesses.wait_s(address):
                log.warning("too many wrong passwords, the last from %s, which must now wait", address)
            raise HTTPException(401, "That is not the password.", {"WWW-Authenticate": "Bearer"})


def _session_key(path: Path) -> bytes:
    """Return the station's random key. It is kept in a file, so that sessions outlast a restart."""
    key = secrets.token_bytes(_KEY_BYTES)
    try:
        if path.is_file() and len(kept := path.read_bytes()) == _KEY_BYTES:
            return kept
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(key)
    except OSError as error:
        log.warning("cannot keep %s (%s), so a restart will sign everyone out", path, error.strerror)
    return key
