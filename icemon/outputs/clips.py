"""Saves a few seconds of sound around each accepted event. No other sound ever reaches the disk."""

import io
import logging
import math
import wave

import numpy as np
import soxr

from icemon.audio.live.recent import Excerpt, RecentAudio
from icemon.config import Settings
from icemon.outputs.output import Inbox
from icemon.records import Dated, Event, Record, Samples
from icemon.snapshot import OutputHealth
from icemon.store.clips import CLIP_LEAD_S, ClipFolder, NoRoomError

log = logging.getLogger(__name__)

TAIL_S = 1.0
SAMPLE_RATE_HZ = 8000  # twice what the highest tone needs
PEAK = 0.9  # of full scale
BURST_CLIPS = 60
RATION_S = 120.0  # after a burst, one clip this often: a swarm would write gigabytes a day
ROOM_CHECK_S = 30.0
_MAX_WAITING_BYTES = 8_000_000


class _ClipInbox(Inbox):
    """Cuts the sound out as the event is put in, since the recent sound does not wait for a slow disk."""

    def __init__(self, recent_audio: RecentAudio, *, is_rationed: bool) -> None:
        super().__init__()
        self.excerpts: dict[str, Excerpt] = {}
        self._recent_audio = recent_audio
        self._ration_s = RATION_S if is_rationed else 0.0
        self._paid_until_s = -math.inf

    def put(self, message: Dated[Record]) -> None:
        event = message.record
        if (
            not isinstance(event, Event)
            or self._paid_until_s - event.time_s > (BURST_CLIPS - 1) * self._ration_s
        ):
            return
        held_bytes = sum(each.samples.nbytes for each in list(self.excerpts.values()))
        if held_bytes > _MAX_WAITING_BYTES:
            self.dropped += 1
        elif excerpt := self._recent_audio.between(event.time_s - CLIP_LEAD_S, event.time_s + TAIL_S):
            self._paid_until_s = max(self._paid_until_s, event.time_s) + self._ration_s
            self.excerpts[message.id] = excerpt
            super().put(message)


class ClipOutput:
    """Saves a clip of each accepted event. With `is_rationed`, a swarm gets only a few."""

    name = "clips"

    def __init__(self, settings: Settings, recent_audio: RecentAudio, *, is_rationed: bool) -> None:
        self.inbox = _ClipInbox(recent_audio, is_rationed=is_rationed)
        self._folder = ClipFolder(
            settings.data_dir,
            max_bytes=round(settings.clips.max_mb * 1e6),
            min_free_bytes=round(settings.clips.min_free_mb * 1e6),
        )
        self._no_room: str | None = None
        self._failure: str | None = None  # of the last clip

    def health(self) -> OutputHealth:
        problem = self._no_room or self._failure
        return OutputHealth(problem=problem, waiting=len(self.inbox), dropped=self.inbox.dropped)

    def run(self) -> None:
        """Save each clip. On a quiet lake, still check now and then that there would be room for one."""
        self._report(self._folder.tidy(), self._failure)
        while (message := self.inbox.get(ROOM_CHECK_S)) is not None or not self.inbox.closed:
            if message is None:
                self._report(self._folder.tidy(), self._failure)
            else:
                self._save(message.id)

    def _save(self, event_id: str) -> None:
        try:
            self._folder.save(event_id, _wav_bytes(self.inbox.excerpts.pop(event_id)))
        except NoRoomError as error:
            self._report(str(error), None)
        except OSError as error:
            self._report(
                None, f"cannot save them ({error.strerror}); check the disk, and the rights to data_dir"
            )
        else:
            self._report(None, None)

    def _report(self, no_room: str | None, failure: str | None) -> None:
        if (problem := no_room or failure) and problem != self.health().problem:
            log.warning("clips: %s", problem)
        self._no_room, self._failure = no_room, failure


def _audible(excerpt: Excerpt) -> Samples:
    """Remove the offset and normalise, or 16 bits would lose an I2S microphone's faint sound."""
    samples = np.nan_to_num(excerpt.samples, posinf=0, neginf=0)
    # The offset goes first, or the resampler would make a click of it at either end.
    resampled: Samples = soxr.resample(samples - samples.mean(), excerpt.sample_rate_hz, SAMPLE_RATE_HZ)
    return PEAK * resampled / (float(np.abs(resampled).max(initial=0)) or 1)


def _wav_bytes(excerpt: Excerpt) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setnchannels(1)
        sound.setsampwidth(2)
        sound.setframerate(SAMPLE_RATE_HZ)
        sound.writeframes(np.round(32767 * _audible(excerpt)).astype("<i2").tobytes())
    return file.getvalue()
