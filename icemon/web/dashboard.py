"""The routes behind the page. Those under /page serve its scripts alone, and may change in any release."""

from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from icemon.audio.live.recent import RecentAudio
from icemon.config import Settings
from icemon.snapshot import Snapshot
from icemon.store.history import History
from icemon.web.chart import SPANS_S, chart_of
from icemon.web.cracks import latest_cracks, picture_of_clip
from icemon.web.observations import ObservationRoutes
from icemon.web.response_cache import ResponseCache
from icemon.web.sign_in import SignIn
from icemon.web.spectrograms import live_picture
from icemon.web.status import page_status


def dashboard_routes(
    snapshot: Callable[[], Snapshot],
    settings: Settings,
    history: History,
    recent_audio: RecentAudio,
    sign_in: SignIn,
    observations: ObservationRoutes,
) -> list[Route]:
    disk, sound = ThreadPoolExecutor(1, "page-disk"), ThreadPoolExecutor(1, "page-sound")
    # The level and the forecast are part of the key, so a page that sees them change never gets an old chart.
    charts = ResponseCache[tuple[str, Hashable]](
        lambda key: chart_of(key[0], snapshot(), settings, history), disk, max_age_s=10
    )
    crack_lists = ResponseCache[None](
        lambda _: latest_cracks(history, snapshot().now.unix_s), disk, max_age_s=1
    )
    clip_pictures = ResponseCache[str](partial(picture_of_clip, history), disk, max_age_s=600)
    live_pictures = ResponseCache[None](
        lambda _: live_picture(recent_audio, snapshot().now.time_s), sound, max_age_s=0.4
    )

    async def status(request: Request) -> Response:
        shown = page_status(snapshot(), settings, may_listen=sign_in.may_listen(request))
        access = {"has_password": sign_in.has_password, "is_warden": sign_in.is_warden(request)}
        return JSONResponse({**shown, **access, "log_version": observations.writes})

    async def chart(request: Request) -> Response:
        span = request.path_params["span"]
        if span not in SPANS_S:
            raise HTTPException(404, f"The span must be one of {', '.join(SPANS_S)}.")
        now = snapshot()
        return await charts.respond(
            (span, (now.state.level, now.forecast is None, now.thaw_warning, observations.writes))
        )

    async def cracks(_: Request) -> Response:
        return await crack_lists.respond(None)

    async def clip_picture(request: Request) -> Response:
        sign_in.require_listener(request)
        return await clip_pictures.respond(request.path_params["event_id"])

    async def live_sound(request: Request) -> Response:
        sign_in.require_listener(request)
        return await live_pictures.respond(None)

    async def clip(request: Request) -> Response:
        sign_in.require_listener(request)
        path = await run_in_threadpool(history.clip_path, request.path_params["event_id"])
        if path is None:
            raise HTTPException(404, "There is no such clip.")
        return FileResponse(path, media_type="audio/wav")

    return [
        Route("/clips/{event_id}.wav", clip),
        Route("/page/status", status),
        Route("/page/history/{span}", chart),
        Route("/page/cracks", cracks),
        Route("/page/clips/{event_id}", clip_picture),
        Route("/page/sound", live_sound),
    ]
