"""The station's time: it follows the sound while sound flows, and a steady clock in between.

The wall clock is never part of it, so setting the date cannot make old evidence fresh.
"""

import math
import time
from collections.abc import Callable

from icemon.clocks import steady_clock_s
from icemon.snapshot import Moment

CARD_DRIFT = 1e-3  # ten times a cheap crystal's error
MAX_LAG_S = 2.0


class Timeline:
    """Keeps the station's time in step with the samples, since no sound card keeps perfect time.

    Breaking the sound to correct the drift would lose cracks. A real-time source may slow the timeline by
    `CARD_DRIFT` at most: any more is lost sound, and must still age the evidence.
    """

    def __init__(
        self,
        *,
        real_time: bool,
        clock_s: Callable[[], float] = steady_clock_s,
        unix_s: Callable[[], float] = time.time,
    ) -> None:
        self._unix_s = unix_s
        self._clock_s = clock_s
        self._max_slowing = CARD_DRIFT if real_time else math.inf
        self._offset_s = -clock_s()
        self._reached_s = 0.0  # the latest time handed to the pipeline

    def now(self) -> Moment:
        """Return the present on both the timeline and the wall clock. Any thread may call this."""
        return Moment(time_s=self._clock_s() + self._offset_s, unix_s=self._unix_s())

    def clock_s_at(self, time_s: float) -> float:
        """Return what the steady clock read at that time on the timeline."""
        return time_s - self._offset_s

    def time_s_at(self, clock_s: float) -> float:
        return clock_s + self._offset_s

    def pass_in_silence(self) -> float:
        """Catch up with the clock and return the time. The next sound must follow a gap."""
        self._reached_s = max(self._reached_s, self.now().time_s)
        return self._reached_s

    def pass_in_sound(self, duration_s: float, *, follows_gap: bool) -> float | None:
        """Count sound that ended just now. Return its start if it begins a new segment, else None."""
        now_s = self.now().time_s
        slowing_s = self._max_slowing * duration_s
        start_s = None
        if follows_gap or now_s - (self._reached_s + duration_s) - slowing_s > MAX_LAG_S:
            start_s = self._reached_s = max(self._reached_s, now_s - duration_s)
        self._reached_s += duration_s
        self._offset_s -= min(now_s - self._reached_s, slowing_s)
        return start_s
