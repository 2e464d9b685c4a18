"""Recorded or simulated sound, handed over at the pace of a microphone."""

import logging
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from icemon.audio.files.recording import Recording
from icemon.audio.live.source import BLOCK_S, Block, Heard
from icemon.errors import require_between
from icemon.records import Samples, Source
from icemon.text import printable

log = logging.getLogger(__name__)

SLOWEST_SPEED = 0.25
FASTEST_SPEED = 10_000


@dataclass(frozen=True, kw_only=True)
class Playback:
    """Plays `sound`, which is unbroken and comes in pieces of any length, at `speed` times real time."""

    sound: Iterable[Samples]
    sample_rate_hz: int
    kind: Source
    speed: float = 1.0
    is_sound_lost: Callable[[], bool] = lambda: False
    is_unverified: Callable[[], bool] = lambda: False
    overruns = 0  # it waits for its listener

    def __post_init__(self) -> None:
        require_between("--speed", self.speed, SLOWEST_SPEED, FASTEST_SPEED)

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        block_frames = round(BLOCK_S * self.sample_rate_hz)
        due_s = time.monotonic()
        is_first = True
        for piece in self.sound:
            for start in range(0, len(piece), block_frames):
                samples = piece[start : start + block_frames]
                is_unverified = self.is_unverified()  # which may turn true after cracks have been heard
                block = Block(
                    samples,
                    self.sample_rate_hz,
                    follows_gap=is_first,
                    is_sound_lost=self.is_sound_lost(),
                    is_unverified=is_unverified,
                    refutations=int(is_unverified),
                )
                due_s += block.duration_s / self.speed
                if stop.wait(max(0.0, due_s - time.monotonic())):
                    return
                yield block
                is_first = False


def play_recording(recording: Recording, speed: float) -> Playback:
    """Return a source that plays an open recording at `speed` times real time."""

    def sound() -> Iterator[Samples]:
        # A block ahead, so that the last one can tell of a file that was cut short.
        yield from (block for block, _ in pairwise(chain(recording.blocks(), [None])) if block is not None)
        for warning in (*recording.metadata.warnings, *recording.warnings):
            log.warning("%s: %s", printable(recording.path), warning)

    kind = Source.SIMULATION if recording.metadata.is_simulated else Source.RECORDING
    return Playback(
        sound=sound(),
        sample_rate_hz=recording.sample_rate_hz,
        kind=kind,
        speed=speed,
        is_sound_lost=lambda: recording.unread_s > 0,
        is_unverified=lambda: recording.is_speed_unverified,
    )
