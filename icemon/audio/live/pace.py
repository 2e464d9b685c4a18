"""Tells sound that is happening now from sound that has waited in a buffer, by when it arrives.

A stream's own timestamps cannot: cameras get them wrong, and a backlog's look like any others.
"""

import math

MAX_LATE_S = 2.0  # some servers send a second or more in one piece
MAX_EARLY_S = 0.5
SETTLE_S = 1.0
LONGEST_SETTLE_S = 32.0
CLOCK_DRIFT = 1e-3
_FORGIVEN_HASTE = 0.02  # a clock this much too fast causes no gaps


class Pace:
    """Follows one connection's delay: the time on our clock, less the length of the sound received."""

    def __init__(self) -> None:
        self._sound_s = 0.0
        self._least_delay_s = math.inf
        self._early_s = 0.0
        self._settle_s = SETTLE_S
        self._now_from_s = math.inf
        self._late_since_s = math.inf
        self.ahead_s = 0.0  # how far the sound has outrun the clock
        self.has_fallen_behind = False  # for good, so that only a new connection can find the present

    def is_now(self, duration_s: float, clock_s: float) -> bool:
        """Count sound that has just arrived. It is of the present once it has kept time for a while."""
        delay_s = self._follow_delay(duration_s, clock_s)
        if self._early_s > MAX_EARLY_S:
            if clock_s >= self._now_from_s:  # a backlog that drains slowly has passed for the present
                self._settle_s = min(2 * self._settle_s, LONGEST_SETTLE_S)
            self._now_from_s, self._early_s = clock_s + self._settle_s, 0.0
        if delay_s - self._least_delay_s > MAX_LATE_S:
            self._now_from_s = max(self._now_from_s, clock_s + SETTLE_S)
            self._late_since_s = min(self._late_since_s, clock_s)
            self.has_fallen_behind = clock_s - self._late_since_s > SETTLE_S
        if clock_s < self._now_from_s:
            return False
        self._late_since_s = math.inf
        return True

    def _follow_delay(self, duration_s: float, clock_s: float) -> float:
        self._sound_s += duration_s
        delay_s = clock_s - self._sound_s
        gain_s = max(self._least_delay_s - delay_s, 0.0)  # endless at first, so that every start must settle
        self._least_delay_s = min(self._least_delay_s + CLOCK_DRIFT * duration_s, delay_s)
        self._early_s = max(self._early_s - _FORGIVEN_HASTE * duration_s, 0.0) + gain_s
        if math.isfinite(gain_s):
            self.ahead_s = max(self.ahead_s - _FORGIVEN_HASTE * duration_s, 0.0) + gain_s
        return delay_s
