"""What the daemon asks of anything it listens to."""

import threading
from collections.abc import Generator
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from icemon.records import Samples, Source

BLOCK_S = 0.4  # longer delays events; shorter costs more CPU
NO_AUDIO_S = 4.0  # a live source that sends nothing for so long is lost


@dataclass(frozen=True, slots=True)
class Block:
    """Sound that ended just now."""

    samples: Samples
    sample_rate_hz: int
    follows_gap: bool  # it does not continue the previous block, or is the first
    is_sound_lost: bool = False  # part of its recording, up to about here, could not be read

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.sample_rate_hz


@dataclass(frozen=True, slots=True)
class Fault:
    """The microphone is not heard, until the next block."""

    reason: str


Heard: TypeAlias = Block | Fault | None
"""None means that there is nothing new."""


class AudioSource(Protocol):
    @property
    def kind(self) -> Source: ...

    @property
    def overruns(self) -> int:
        """How often sound was lost because it was not collected in time."""

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        """Yield at least once a second, until `stop` is set or the sound has ended."""
