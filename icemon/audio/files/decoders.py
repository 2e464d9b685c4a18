"""What every decoder gives: sound as it lies in the file, and the gaps in it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Frames = NDArray[np.float32]
"""Sound shaped (frames, channels), with full scale at 1."""

_STRETCH_S, _SHORTEST_STRETCH_S = 20, 4
_STRETCH_SAMPLES, _MOST_STRETCH_SAMPLES = 500_000, 1_000_000


@dataclass(frozen=True, slots=True)
class Sound:
    """No longer than about `stretch_frames`. The rate and the channels may differ from the last."""

    frames: Frames
    sample_rate_hz: int
    is_float: bool  # so it may hold any number, or none

    @property
    def duration_s(self) -> float:
        return len(self.frames) / self.sample_rate_hz


@dataclass(frozen=True, slots=True)
class Gap:
    """Time that passed, and whose sound is not in the file."""

    duration_s: float


class UndecodableError(Exception):
    """Its text says why, for the owner of the file."""


class Decoder(Protocol):
    sample_rate_hz: int
    channels: int
    tags: Mapping[str, str]  # by lower-case name
    stated_s: float | None  # the header's length, which is only a hint
    bytes_passed: int  # how far into the file it has come
    unread_s: float  # sound that should be there and could not be read, so far

    def read(self) -> Iterator[Sound | Gap]: ...

    def close(self) -> None: ...


def stretch_frames(sample_rate_hz: int, channels: int) -> int:
    """How much to decode at a time: enough to choose a channel and a gain on, in bounded memory."""
    wanted = max(_STRETCH_SAMPLES // channels, _SHORTEST_STRETCH_S * sample_rate_hz)
    return min(wanted, _STRETCH_S * sample_rate_hz, _MOST_STRETCH_SAMPLES // channels)
