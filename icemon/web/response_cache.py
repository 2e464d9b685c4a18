"""Caches slow JSON responses, so that each is worked out once for all the pages that ask."""

import asyncio
import json
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future
from typing import Generic, NamedTuple, TypeVar

from starlette.exceptions import HTTPException
from starlette.responses import Response

MAX_KEPT = 32

Key = TypeVar("Key", bound=Hashable)


class _Answer(NamedTuple):
    asked_s: float
    body: Future[bytes]


class ResponseCache(Generic[Key]):
    """Runs `work` on `worker`, which has one thread, and only when asked.

    So no number of pages can crowd out the sound, and a slow disk never holds up the state.
    """

    def __init__(self, work: Callable[[Key], object], worker: Executor, *, max_age_s: float) -> None:
        self._work = work
        self._max_age_s = max_age_s
        self._answers: dict[Key, _Answer] = {}
        self._worker = worker

    async def respond(self, key: Key) -> Response:
        """Return the answer for `key` as JSON. Call this from the server's thread only."""
        self._forget_old()
        if key not in self._answers:
            self._make_room()
            self._answers[key] = _Answer(time.monotonic(), self._worker.submit(self._encoded, key))
        body = await asyncio.shield(asyncio.wrap_future(self._answers[key].body))
        return Response(body, media_type="application/json")

    def _encoded(self, key: Key) -> bytes:
        return json.dumps(self._work(key), separators=(",", ":"), allow_nan=False).encode()

    def _forget_old(self) -> None:
        too_old_s = time.monotonic() - self._max_age_s
        for key, (asked_s, body) in list(self._answers.items()):
            if body.done() and (asked_s <= too_old_s or body.exception()):
                del self._answers[key]

    def _make_room(self) -> None:
        if len(self._answers) < MAX_KEPT:
            return
        oldest = next(iter(self._answers))
        if not self._answers[oldest].body.done():
            raise HTTPException(429, "Too many different questions at once.", {"Retry-After": "1"})
        del self._answers[oldest]
