"""The daemon's side of the sound check, since a sound card lets only one program listen."""

from collections.abc import Callable
from functools import lru_cache

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from icemon.audio.recent import RecentAudio
from icemon.doctor.service import SOUND_PATH
from icemon.doctor.sound import LISTEN_S, measure
from icemon.outputs.snapshot import Snapshot


def sound_route(snapshot: Callable[[], Snapshot], recent_audio: RecentAudio) -> Route:
    """It gives four numbers and no sound, to `icemon doctor` alone, and may change in any release."""

    @lru_cache(maxsize=1)  # once a second, however many ask
    def quality(now_s: int) -> dict[str, object] | None:
        excerpt = recent_audio.between(now_s - LISTEN_S - 1, now_s)
        if excerpt is None or len(excerpt.samples) < excerpt.sample_rate_hz:
            return None
        return measure(excerpt.samples, excerpt.sample_rate_hz)._asdict()

    async def sound(_: Request) -> Response:
        return JSONResponse(quality(round(snapshot().now.time_s)))

    return Route(SOUND_PATH, sound)
