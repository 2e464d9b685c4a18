"""The read-only routes. None touches the pipeline."""

from collections.abc import Callable

from prometheus_client.exposition import choose_encoder
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from icemon.audio.recent import RecentAudio
from icemon.config import Settings
from icemon.doctor.route import sound_route
from icemon.outputs.messages import current_state_fields
from icemon.outputs.metrics import metrics_registry
from icemon.outputs.snapshot import Snapshot
from icemon.store.database import StoreError
from icemon.store.history import History
from icemon.web.dashboard import dashboard_routes
from icemon.web.guard import Guard


def build_app(
    snapshot: Callable[[], Snapshot], *, settings: Settings, history: History, recent_audio: RecentAudio
) -> Starlette:
    registry = metrics_registry(snapshot)

    async def state(_: Request) -> Response:
        now = snapshot()
        return JSONResponse({**current_state_fields(now), "station": now.station})

    async def health(_: Request) -> Response:
        now = snapshot()
        body = {"ok": now.is_listening, "problems": now.problems}
        return JSONResponse(body, status_code=200 if now.is_listening else 503)

    async def metrics(request: Request) -> Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return Response(encode(registry), headers={"Content-Type": content_type})

    app = Starlette(
        routes=[
            Route("/api/state", state),
            Route("/healthz", health),
            Route("/metrics", metrics),
            sound_route(snapshot, recent_audio),
            *dashboard_routes(snapshot, settings, history, recent_audio),
        ],
        middleware=[Middleware(Guard)],
        exception_handlers={StoreError: _store_is_unreadable},
    )
    app.router.redirect_slashes = False  # its redirect would leave a proxy's prefix behind
    return app


async def _store_is_unreadable(_: Request, __: Exception) -> Response:
    return PlainTextResponse("The store cannot be read just now.", 503)
