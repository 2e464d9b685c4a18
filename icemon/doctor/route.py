"""The daemon's side of the sound check, since a sound card lets only one program listen."""

from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from icemon.audio.recent import RecentAudio
from icemon.doctor.service import SOUND_PATH
from icemon.doctor.sound import LISTEN_S, measure
from icemon.outputs.snapshot import Snapshot
from icemon.web.shared_answers import SharedAnswers


def sound_route(snapshot: Callable[[], Snapshot], recent_audio: RecentAudio) -> Route:
    """It gives four numbers and no sound, to `icemon doctor` alone, and may change in any release."""

    def quality(_: None) -> dict[str, object] | None:
        now_s = snapshot().now.time_s
        excerpt = recent_audio.between(now_s - LISTEN_S - 1, now_s)
        if excerpt is None or len(excerpt.samples) < excerpt.sample_rate_hz:
            return None
        return measure(excerpt.samples, excerpt.sample_rate_hz)._asdict()

    answers = SharedAnswers[None](quality, max_age_s=1)

    async def sound(_: Request) -> Response:
        return await answers.respond(None)

    return Route(SOUND_PATH, sound)
