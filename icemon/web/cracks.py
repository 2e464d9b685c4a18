"""The latest cracks and their clips, as the page lists them."""

import soundfile
from starlette.exceptions import HTTPException

from icemon.store.clip_files import CLIP_LEAD_S
from icemon.store.history import History
from icemon.web.spectrograms import clip_picture

LISTED = 5
MAX_CLIP_S = 10

_TONE_S = 0.25  # the end of the tone, where its pitch has settled
_SHOWN_BEFORE_S = 0.8
_SHOWN_AFTER_S = 0.3


def latest_cracks(history: History, now_unix_s: float) -> dict[str, object]:
    cracks = [
        {
            "id": event.id,
            "unix_s": event.unix_s,
            "source": event.source,
            "frequency_hz": event.frequency_hz,
            "thickness_m": event.thickness_m,
            "has_clip": event.has_clip,
        }
        for event in history.latest_events(LISTED)
    ]
    return {"unix_s": now_unix_s, "cracks": cracks}


def picture_of_clip(history: History, event_id: str) -> dict[str, object]:
    path = history.clip_path(event_id)
    if path is None:
        raise HTTPException(404, "There is no such clip.")
    try:
        with soundfile.SoundFile(path) as clip:
            rate_hz = clip.samplerate
            samples = clip.read(MAX_CLIP_S * rate_hz, dtype="float32", always_2d=True)[:, 0]
    except (soundfile.SoundFileError, OSError) as error:
        raise HTTPException(404, "That clip cannot be read.") from error
    start_s = CLIP_LEAD_S - _SHOWN_BEFORE_S
    shown = samples[round(start_s * rate_hz) : round((CLIP_LEAD_S + _SHOWN_AFTER_S) * rate_hz)]
    if not len(shown):
        raise HTTPException(404, "That clip is too short to draw.")
    return clip_picture(shown, rate_hz, tone_s=(_SHOWN_BEFORE_S - _TONE_S, _SHOWN_BEFORE_S))
