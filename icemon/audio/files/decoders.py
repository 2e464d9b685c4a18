"""What every decoder gives: sound as it lies in the file, the gaps in it, and the repair of its floats."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from icemon.audio.channels import Frames

_BLOCK_S, _SHORTEST_BLOCK_S = 20, 4
_BLOCK_SAMPLES, _MOST_BLOCK_SAMPLES = 500_000, 1_000_000
_LOUDEST_USUAL = 8.0
_FAINTEST_USUAL = 1e-6
_TARGET_USUAL = 0.1
_GLITCH = 1000.0  # 60 dB over full scale


@dataclass(frozen=True, slots=True)
class Sound:
    """A decoded block of up to about `block_frames`. Its rate and channels may differ from the last one's."""

    frames: Frames
    sample_rate_hz: int
    is_float: bool  # so it may hold any number, or none

    @property
    def duration_s(self) -> float:
        return len(self.frames) / self.sample_rate_hz


@dataclass(frozen=True, slots=True)
class Gap:
    """Time that passed, and whose sound is not in the file or was skipped."""

    duration_s: float


class VideoTrack(NamedTuple):
    """What a video states of its picture. A figure that it does not state is zero."""

    duration_s: float
    frames_per_s: float


class UndecodableError(Exception):
    """Its text says why, for the owner of the file."""


class Decoder(Protocol):
    """Reads one sound track of one file. Its times are the file's own, before any slowing is undone."""

    sample_rate_hz: int
    channels: int
    tags: Mapping[str, str]  # by lower-case name
    stated_s: float | None  # the header's length, which is only a hint
    picture: VideoTrack | None
    track: int  # counted from 1, among the sound tracks
    tracks: list[int]  # those that can be decoded, the default first
    bytes_passed: int  # how far into the file it has come
    unread_s: float  # sound that should be there and could not be read, so far
    may_be_slowed: bool  # the sound plays much longer than its picture or its timestamps, as far as is known

    def read(self, start_s: float = 0.0) -> Iterator[Sound | Gap]:
        """Yield the whole track. What lies before `start_s` may be skipped, and given as a gap."""

    def close(self) -> None: ...


def block_frames(sample_rate_hz: int, channels: int) -> int:
    """Return how much to decode at a time: enough to choose a channel and a gain on, in bounded memory."""
    wanted = max(_BLOCK_SAMPLES // channels, _SHORTEST_BLOCK_S * sample_rate_hz)
    return min(wanted, _BLOCK_S * sample_rate_hz, _MOST_BLOCK_SAMPLES // channels)


class FloatRepair:
    """Silences samples that are not numbers, and scales down a file that lies far beyond full scale."""

    def __init__(self) -> None:
        self.frames_lost = 0  # those in which no channel held a number
        self._gain = 1.0

    def apply(self, frames: Frames) -> None:
        """Mend the next few seconds in place."""
        in_range = frames.min() >= -_LOUDEST_USUAL and frames.max() <= _LOUDEST_USUAL  # False for NaN
        if in_range and self._gain == 1:
            return
        invalid = ~np.isfinite(frames)
        self.frames_lost += int(invalid.all(axis=1).sum())
        frames[invalid] = 0
        # The gain moves only when it is far out, and goes by a quantile so that a glitch cannot set it.
        usual = float(np.quantile(np.abs(frames[::7]), 0.99))
        if usual and not _FAINTEST_USUAL < usual * self._gain <= _LOUDEST_USUAL:
            self._gain = min(_TARGET_USUAL / usual, 1.0)
        frames *= self._gain
        frames[(frames > _GLITCH) | (frames < -_GLITCH)] = 0
