"""The latest cracks and their clips, as the page lists them."""

import soundfile
from starlette.exceptions import HTTPException

from icemon.records import Dated, Event
from icemon.store.clips import CLIP_LEAD_S
from icemon.store.history import History
from icemon.web.spectrograms import clip_picture

LISTED = 6
MAX_CLIP_S = 10

_ALWAYS_LISTED = 2
_CONSIDERED = 100
_TONE_S = 0.25  # the end of the tone, where its pitch has settled
_SHOWN_BEFORE_S = 0.8
_SHOWN_AFTER_S = 0.3


def latest_cracks(history: History, now_unix_s: float) -> dict[str, object]:
    cracks = [
        {
            "id": event.id,
            "unix_s": event.unix_s,
            "source": event.source,
            "frequency_hz": event.record.frequency_hz,
            "thickness_m": event.record.thickness_m,
            "is_chorus": event.record.is_chorus,
            "has_clip": history.clip_path(event.id) is not None,
        }
        for event in _cracks_to_list(history)
    ]
    return {"unix_s": now_unix_s, "cracks": cracks}


def picture_of_clip(history: History, event_id: str) -> dict[str, object]:
    """Return the spectrogram round the end of a crack's tone. A missing or unreadable clip gives a 404."""
    path = history.clip_path(event_id)
    if path is None:
        raise HTTPException(404, "There is no such clip.")
    try:
        with soundfile.SoundFile(path) as clip:
            rate_hz = clip.samplerate
            samples = clip.read(MAX_CLIP_S * rate_hz, dtype="float32", always_2d=True)[:, 0]
    except (soundfile.SoundFileError, OSError) as error:
        raise HTTPException(404, "That clip cannot be read.") from error
    air_wave_s = _air_wave_s(history, event_id)
    start_s = max(0.0, air_wave_s - _SHOWN_BEFORE_S)
    shown = samples[round(start_s * rate_hz) : round((air_wave_s + _SHOWN_AFTER_S) * rate_hz)]
    if not len(shown):
        raise HTTPException(404, "That clip is too short to draw.")
    return clip_picture(shown, rate_hz, tone_s=(air_wave_s - start_s - _TONE_S, air_wave_s - start_s))


def _cracks_to_list(history: History) -> list[Dated[Event]]:
    """Return the very latest, and then those with a clip before those without: in a swarm, few get one."""
    newest_first = history.latest(Event, limit=_CONSIDERED)[::-1]
    earlier = sorted(newest_first[_ALWAYS_LISTED:], key=lambda event: history.clip_path(event.id) is None)
    listed = [*newest_first[:_ALWAYS_LISTED], *earlier][:LISTED]
    return sorted(listed, key=lambda event: -event.unix_s)


def _air_wave_s(history: History, event_id: str) -> float:
    """Return the air wave's time in its clip, which is early in a clip from the first moments of sound."""
    offsets_s = [
        event.record.offset_s for event in history.latest(Event, limit=_CONSIDERED) if event.id == event_id
    ]
    return min([CLIP_LEAD_S, *offsets_s])
