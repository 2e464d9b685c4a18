"""The read-only routes. Each answers from a snapshot, and none touches the pipeline."""

from collections.abc import Callable

from prometheus_client.exposition import choose_encoder
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from icemon.audio.recent import RecentAudio
from icemon.config import Settings
from icemon.outputs.messages import current_state_fields
from icemon.outputs.metrics import metrics_registry
from icemon.outputs.snapshot import Snapshot
from icemon.web.page import render_page

HEADERS = {
    "Cache-Control": "no-store",  # a cached level is old news
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
}


def build_app(
    snapshot: Callable[[], Snapshot],
    *,
    settings: Settings | None = None,
    history: object = None,
    recent_audio: RecentAudio | None = None,
) -> Starlette:
    registry = metrics_registry(snapshot)

    async def page(_: Request) -> Response:
        return HTMLResponse(render_page(snapshot()), headers=HEADERS)

    async def state(_: Request) -> Response:
        now = snapshot()
        return JSONResponse({**current_state_fields(now), "station": now.station}, headers=HEADERS)

    async def health(_: Request) -> Response:
        now = snapshot()
        body = {"ok": now.is_listening, "problems": now.problems}
        return JSONResponse(body, status_code=200 if now.is_listening else 503, headers=HEADERS)

    async def metrics(request: Request) -> Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return Response(encode(registry), headers={**HEADERS, "Content-Type": content_type})

    return Starlette(
        routes=[
            Route("/", page),
            Route("/api/state", state),
            Route("/healthz", health),
            Route("/metrics", metrics),
        ]
    )
