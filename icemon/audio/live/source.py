"""What the daemon asks of anything it listens to."""

import threading
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from icemon.audio.channels import Frames
from icemon.records import Samples, Source

BLOCK_S = 0.4  # longer delays events; shorter costs more CPU
NO_AUDIO_S = 4.0  # a live source that sends nothing for so long is lost


class Arrival(NamedTuple):
    """Frames as a microphone or a stream delivers them, before any check."""

    frames: Frames
    stated_rate_hz: int
    arrived_s: float  # on the steady clock
    lost_frames: int | None = 0  # just before these; None if some were lost, and nobody knows how many
    may_hide_loss: bool = False  # the timestamps suggest that frames are lost all the time, uncounted
    may_be_resampled: bool = False  # by ALSA or a sound server, from the rate that the card states
    # A server may send in bursts. This is when the last whole one ended, and how many frames came after it.
    burst_end: tuple[float, int] | None = None


@dataclass(frozen=True, slots=True)
class Block:
    """Sound that ended just now."""

    samples: Samples
    sample_rate_hz: int
    follows_gap: bool  # it does not continue the previous block, or is the first
    is_sound_lost: bool = False  # part of its recording, up to about here, could not be read
    is_unverified: bool = False  # it may run at the wrong speed, or not be of the present
    problems: tuple[str, ...] = ()  # what is wrong with sound that is heard all the same
    note: str | None = None  # what its owner should know, and need not mend
    refutations: int = 0  # how often, so far, sound that had passed as verified has turned out false

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.sample_rate_hz


@dataclass(frozen=True, slots=True)
class Fault:
    """The microphone is not heard, until the next block."""

    reason: str
    refutations: int = 0  # as in a block


Heard: TypeAlias = Block | Fault | None
"""None means that there is nothing new."""


class AudioSource(Protocol):
    """A microphone, a network stream, or a playback of other sound."""

    @property
    def kind(self) -> Source: ...

    @property
    def overruns(self) -> int:
        """How often sound was lost because it was not collected in time."""

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        """Yield at least once a second, until `stop` is set or the sound has ended."""
