"""The last few seconds of sound, in memory only, for any thread to tap."""

import math
from typing import NamedTuple

import numpy as np

from icemon.audio.channels import Frames
from icemon.records import Samples

KEPT_S = 10


class RingBuffer:
    """Holds the newest frames, for one writer who never waits and any number of readers.

    Frames are addressed by their count from the first one written.
    """

    def __init__(self, capacity_frames: int, channels: int) -> None:
        self._frames = np.zeros((capacity_frames, channels), dtype=np.float32)
        self._claimed = 0  # runs ahead of `written` during a write, so that readers notice a torn copy
        self.written = 0

    @property
    def oldest(self) -> int:
        """The first frame that can still be read."""
        return max(0, self._claimed - len(self._frames))

    def write(self, frames: Frames) -> None:
        """Append `frames`, of shape (count, channels), over the oldest ones."""
        capacity = len(self._frames)
        self._claimed = self.written + len(frames)
        kept = frames[-capacity:]
        start = (self._claimed - len(kept)) % capacity
        before_wrap = min(len(kept), capacity - start)
        self._frames[start : start + before_wrap] = kept[:before_wrap]
        self._frames[: len(kept) - before_wrap] = kept[before_wrap:]
        self.written = self._claimed

    def read(self, start: int, stop: int) -> Frames | None:
        """Return a copy of frames `start` to `stop`, or None if any is overwritten or not yet written."""
        if not self.oldest <= start <= stop <= self.written:
            return None
        capacity = len(self._frames)
        before_wrap = self._frames[start % capacity :][: stop - start]
        frames = np.concatenate([before_wrap, self._frames[: stop - start - len(before_wrap)]])
        return frames if start >= self.oldest else None


class Excerpt(NamedTuple):
    """A copy of some recent sound, with its place on the timeline."""

    samples: Samples
    sample_rate_hz: int
    time_s: float  # of the first sample, on the station's timeline


class _Segment(NamedTuple):
    ring: RingBuffer
    sample_rate_hz: int
    time_s: float


class RecentAudio:
    """Holds the last `KEPT_S` of sound. One thread calls `start` and `append`, and any thread may read."""

    def __init__(self) -> None:
        self._segment = _Segment(RingBuffer(1, 1), 1, 0.0)

    def start(self, time_s: float, sample_rate_hz: int) -> None:
        """Begin a segment of unbroken sound, and forget the one before."""
        self._segment = _Segment(RingBuffer(KEPT_S * sample_rate_hz, 1), sample_rate_hz, time_s)

    def append(self, samples: Samples) -> None:
        self._segment.ring.write(samples[:, np.newaxis])

    def between(self, start_s: float, end_s: float) -> Excerpt | None:
        """Return as much of that span of the timeline as is held, or None."""
        ring, rate_hz, zero_s = self._segment
        while True:
            start = max(round((start_s - zero_s) * rate_hz), ring.oldest)
            stop = min(round((end_s - zero_s) * rate_hz), ring.written)
            if start >= stop:
                return None
            if (frames := ring.read(start, stop)) is not None:
                return Excerpt(frames[:, 0], rate_hz, zero_s + start / rate_hz)

    def rms(self, start_s: float, end_s: float) -> float | None:
        """Return the level of that span as a fraction of full scale, without any constant offset."""
        excerpt = self.between(start_s, end_s)
        level = float(excerpt.samples.std()) if excerpt else math.nan
        return level if math.isfinite(level) else None
