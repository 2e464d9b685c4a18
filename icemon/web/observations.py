"""Holes and closures over HTTP: from the warden's page, from programs, and back to the page as a list."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from icemon.records import Closure, Hole
from icemon.serialise import iso_utc
from icemon.store.codec import BadRecordError, fields_of, parse_observation
from icemon.store.database import StoreError
from icemon.store.observations import LogEntry, ObservationLog
from icemon.web.guard import json_from_page, read_json
from icemon.web.response_cache import ResponseCache
from icemon.web.sign_in import SignIn

MAX_LISTED = 300
MAX_AGE_S = 365 * 86_400

_TYPES = {Hole: "hole", Closure: "closure"}


class ObservationRoutes:
    """The routes that store, list and remove holes and closures."""

    def __init__(self, log: ObservationLog, sign_in: SignIn) -> None:
        self.writes = 0  # a page that sees this change asks again for the list and the chart
        self._log = log
        self._sign_in = sign_in
        # A thread of its own, so that no crowd of charts can hold up a closure.
        self._worker = ThreadPoolExecutor(1, "page-log")
        self._lists = ResponseCache[int](lambda _: _listed(log), self._worker, max_age_s=2)

    def routes(self) -> list[Route]:
        return [
            Route("/api/observations", self._from_program, methods=["POST"]),
            Route("/page/log", self._list),
            Route("/page/log", self._from_page, methods=["POST"]),
            Route("/page/log/remove", self._remove, methods=["POST"]),
        ]

    async def _list(self, _: Request) -> Response:
        return await self._lists.respond(self.writes)

    async def _from_program(self, request: Request) -> Response:
        self._sign_in.require_bearer(request)
        body = await read_json(request)
        given, now_s = _as_records(body if isinstance(body, list) else [body]), self._log.now_unix_s()
        records = [parse_observation(each, now_s) for each in given]
        is_dated = any(each.get("time") for each in given)
        batch_id = request.headers.get("Idempotency-Key")
        entries = await self._write(partial(self._log.submit, records, id=batch_id, is_dated=is_dated))
        stored = [{**_fields(entry), "time": iso_utc(entry.record.time_s)} for entry in entries]
        return JSONResponse({"stored": stored}, 201)

    async def _from_page(self, request: Request) -> Response:
        """Store a batch whose records each give their age, since a phone's date may be wrong."""
        self._sign_in.require_warden(request)
        body = await json_from_page(request)
        given, now_s = _as_records(body.get("records")), self._log.now_unix_s()
        records = [replace(parse_observation(each, now_s), time_s=now_s - _age_s(each)) for each in given]
        batch_id = str(body["id"]) if "id" in body else None
        entries = await self._write(partial(self._log.submit, records, id=batch_id))
        return JSONResponse({"batch": entries[0].batch}, 201)

    async def _remove(self, request: Request) -> Response:
        self._sign_in.require_warden(request)
        match await json_from_page(request):
            case {"number": int(number)} if 0 < number < 2**63:
                await self._write(partial(self._log.remove, number))
            case {"batch": int(batch)} if 0 < batch < 2**63:
                await self._write(partial(self._log.undo, batch))
            case _:
                raise BadRecordError("give the number of an entry, or of a batch")
        return Response(status_code=204)

    async def _write(self, change: Callable[[], list[LogEntry]]) -> list[LogEntry]:
        try:
            return await asyncio.wrap_future(self._worker.submit(change))
        except StoreError as error:
            raise HTTPException(503, f"The station could not store this: {error}") from error
        finally:
            self.writes += 1


def _as_records(given: object) -> list[Any]:
    if not isinstance(given, list) or not given:
        raise BadRecordError("there must be at least one record")
    return given


def _age_s(record: dict[str, Any]) -> float:
    if not isinstance(age_s := record.get("age_s"), int | float) or not 0 <= age_s <= MAX_AGE_S:
        raise BadRecordError("an entry's age must be from 0 to a year; check the phone's date")
    return age_s


def _listed(log: ObservationLog) -> dict[str, object]:
    """Return the newest entries in their batches, the last entered first, with those that were removed."""
    entries = sorted(log.entries(with_removed=True), key=attrgetter("number"))[-MAX_LISTED:]
    batches = [
        [{**_fields(x), "unix_s": x.record.time_s, "removed_unix_s": x.removed_unix_s} for x in batch]
        for _, batch in groupby(entries, attrgetter("batch"))
    ]
    return {"batches": batches[::-1], "places": log.places()}


def _fields(entry: LogEntry) -> dict[str, object]:
    kind = _TYPES.get(type(entry.record))
    fields = fields_of(entry.record) if kind else {"words": str(entry.record)}
    return {"type": kind, "number": entry.number, **fields}
