"""Joins the routes and their guards into one app."""

from collections.abc import Callable
from functools import lru_cache

from prometheus_client.exposition import choose_encoder
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from icemon.audio.live.quality import LISTEN_S, measure
from icemon.audio.live.recent import RecentAudio
from icemon.config import Settings
from icemon.config.http import ANY_ORIGIN, HttpSettings
from icemon.snapshot import Snapshot
from icemon.store.codec import BadRecordError
from icemon.store.database import StoreError
from icemon.store.history import History
from icemon.store.observations import ObservationLog
from icemon.web.assets import asset_routes
from icemon.web.badge import badge_svg
from icemon.web.dashboard import dashboard_routes
from icemon.web.guard import Guard
from icemon.web.metrics import metrics_registry
from icemon.web.observations import ObservationRoutes
from icemon.web.server import SOUND_PATH
from icemon.web.sign_in import SignIn


def build_app(
    snapshot: Callable[[], Snapshot],
    *,
    settings: Settings,
    history: History,
    recent_audio: RecentAudio,
    observations: ObservationLog | None = None,
) -> Starlette:
    """Return the ASGI app. It calls `snapshot` for each request, and writes only to `observations`."""
    registry = metrics_registry(snapshot)
    sign_in = SignIn(settings.http.password, settings.data_dir)
    observation_routes = ObservationRoutes(observations or ObservationLog(settings.data_dir), sign_in)

    async def state(request: Request) -> Response:
        now = snapshot()
        fields = {name: value for name, value in now.state_fields().items() if name != "id"}
        return JSONResponse({**fields, "station": now.station}, headers=_sharing(request, settings.http))

    async def health(_: Request) -> Response:
        now = snapshot()
        body = {"ok": now.state.is_listening, "problems": now.problems}
        return JSONResponse(body, status_code=200 if now.state.is_listening else 503)

    async def metrics(request: Request) -> Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return Response(encode(registry), headers={"Content-Type": content_type})

    async def badge(_: Request) -> Response:
        return Response(badge_svg(snapshot(), settings), media_type="image/svg+xml")

    app = Starlette(
        routes=[
            Route("/api/state", state),
            Route("/healthz", health),
            Route("/metrics", metrics),
            Route("/badge.svg", badge),
            _sound_route(snapshot, recent_audio),
            *asset_routes(),
            *observation_routes.routes(),
            *sign_in.routes(),
            *dashboard_routes(snapshot, settings, history, recent_audio, sign_in, observation_routes),
        ],
        middleware=[Middleware(Guard, settings.http), *sign_in.middleware()],
        exception_handlers={StoreError: _store_is_unreadable, BadRecordError: _bad_record},
    )
    app.router.redirect_slashes = False  # its redirect would leave a proxy's prefix behind
    return app


def _sharing(request: Request, settings: HttpSettings) -> dict[str, str]:
    """Return the headers that let the scripts of an allowed site read an answer."""
    allowed = [each for each in settings.allow_origins if each in (request.headers.get("Origin"), ANY_ORIGIN)]
    return {"Access-Control-Allow-Origin": allowed[0], "Vary": "Origin"} if allowed else {}


def _sound_route(snapshot: Callable[[], Snapshot], recent_audio: RecentAudio) -> Route:
    """Return the route that describes the sound to `icemon doctor`. It may change in any release."""

    @lru_cache(maxsize=1)  # once a second, however many ask
    def quality(now_s: int) -> dict[str, object] | None:
        excerpt = recent_audio.between(now_s - LISTEN_S - 1, now_s)
        if excerpt is None or len(excerpt.samples) < excerpt.sample_rate_hz:
            return None
        return measure(excerpt.samples, excerpt.sample_rate_hz)._asdict()

    async def sound(_: Request) -> Response:
        now = snapshot()
        return JSONResponse(
            {
                "quality": quality(round(now.now.time_s)),
                "steady_source": now.progress.steady_source,
                "note": now.sound_note,
            }
        )

    return Route(SOUND_PATH, sound)


async def _store_is_unreadable(_: Request, __: Exception) -> Response:
    return PlainTextResponse("The store cannot be read just now.", 503)


async def _bad_record(_: Request, error: Exception) -> Response:
    return PlainTextResponse(f"Nothing was stored: {error}.", 400)
