"""The last few seconds of sound, in memory only, for any thread to tap."""

import math
from typing import NamedTuple

import numpy as np

from icemon.audio.live.ring_buffer import RingBuffer
from icemon.records import Samples

KEPT_S = 10


class Excerpt(NamedTuple):
    samples: Samples
    sample_rate_hz: int
    time_s: float  # of the first sample, on the station's timeline


class _Stretch(NamedTuple):
    ring: RingBuffer
    sample_rate_hz: int
    time_s: float


class RecentAudio:
    """One thread calls `start` and `append`. Readers do the work, so an unread tap costs one copy."""

    def __init__(self) -> None:
        self._stretch = _Stretch(RingBuffer(1, 1), 1, 0.0)

    def start(self, time_s: float, sample_rate_hz: int) -> None:
        """Begin a stretch of unbroken sound, and forget the one before."""
        self._stretch = _Stretch(RingBuffer(KEPT_S * sample_rate_hz, 1), sample_rate_hz, time_s)

    def append(self, samples: Samples) -> None:
        self._stretch.ring.write(samples[:, np.newaxis])

    def between(self, start_s: float, end_s: float) -> Excerpt | None:
        """As much of that span of the timeline as is held, or None."""
        ring, rate_hz, zero_s = self._stretch
        while True:
            start = max(round((start_s - zero_s) * rate_hz), ring.oldest)
            stop = min(round((end_s - zero_s) * rate_hz), ring.written)
            if start >= stop:
                return None
            if (frames := ring.read(start, stop)) is not None:
                return Excerpt(frames[:, 0], rate_hz, zero_s + start / rate_hz)

    def rms(self, start_s: float, end_s: float) -> float | None:
        """The level of that span as a fraction of full scale, without any constant offset."""
        excerpt = self.between(start_s, end_s)
        level = float(excerpt.samples.std()) if excerpt else math.nan
        return level if math.isfinite(level) else None
