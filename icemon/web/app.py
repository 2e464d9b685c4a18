"""The read-only routes. None touches the pipeline."""

from collections.abc import Callable
from functools import lru_cache

from prometheus_client.exposition import choose_encoder
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from icemon.audio.quality import LISTEN_S, measure
from icemon.audio.recent import RecentAudio
from icemon.config import Settings
from icemon.snapshot import Snapshot
from icemon.store.database import StoreError
from icemon.store.history import History
from icemon.web.dashboard import dashboard_routes
from icemon.web.guard import Guard
from icemon.web.metrics import metrics_registry
from icemon.web.server import SOUND_PATH


def build_app(
    snapshot: Callable[[], Snapshot], *, settings: Settings, history: History, recent_audio: RecentAudio
) -> Starlette:
    registry = metrics_registry(snapshot)

    async def state(_: Request) -> Response:
        now = snapshot()
        fields = {name: value for name, value in now.state_fields().items() if name != "id"}
        return JSONResponse({**fields, "station": now.station})

    async def health(_: Request) -> Response:
        now = snapshot()
        body = {"ok": now.state.is_listening, "problems": now.problems}
        return JSONResponse(body, status_code=200 if now.state.is_listening else 503)

    async def metrics(request: Request) -> Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return Response(encode(registry), headers={"Content-Type": content_type})

    app = Starlette(
        routes=[
            Route("/api/state", state),
            Route("/healthz", health),
            Route("/metrics", metrics),
            _sound_route(snapshot, recent_audio),
            *dashboard_routes(snapshot, settings, history, recent_audio),
        ],
        middleware=[Middleware(Guard)],
        exception_handlers={StoreError: _store_is_unreadable},
    )
    app.router.redirect_slashes = False  # its redirect would leave a proxy's prefix behind
    return app


def _sound_route(snapshot: Callable[[], Snapshot], recent_audio: RecentAudio) -> Route:
    """It describes the sound and holds none. It is for `icemon doctor`, and may change in any release."""

    @lru_cache(maxsize=1)  # once a second, however many ask
    def quality(now_s: int) -> dict[str, object] | None:
        excerpt = recent_audio.between(now_s - LISTEN_S - 1, now_s)
        if excerpt is None or len(excerpt.samples) < excerpt.sample_rate_hz:
            return None
        return measure(excerpt.samples, excerpt.sample_rate_hz)._asdict()

    async def sound(_: Request) -> Response:
        now = snapshot()
        return JSONResponse(
            {"quality": quality(round(now.now.time_s)), "steady_source": now.progress.steady_source}
        )

    return Route(SOUND_PATH, sound)


async def _store_is_unreadable(_: Request, __: Exception) -> Response:
    return PlainTextResponse("The store cannot be read just now.", 503)
