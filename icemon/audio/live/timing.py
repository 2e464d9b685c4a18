"""What the times of arrival show: an input's true sample rate, and whether its sound is of the present.

An input's own timestamps cannot show either, since they come from the clock that is in question. Both
checks follow the delay: the time on our clock, less the length of the sound received. Load and networks only
ever add to it, so its least value over a few seconds is steady where the rate is right.
"""

import math
from collections import deque
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from icemon.audio.live.source import Arrival

STANDARD_RATES_HZ = (
    *(8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100),
    *(48_000, 64_000, 88_200, 96_000, 176_400, 192_000, 384_000),
)
_CARD_RATES_HZ = (16_000, 32_000, 44_100, 48_000)
RATE_TOLERANCE = 0.02  # which is also the error in thickness. A cheap crystal is off by 0.01 %
_PLAIN_TOLERANCE = 0.01  # for using another rate than the stated one
_QUICK_SPAN_S, _SHORT_SPAN_S, _LONG_SPAN_S, _LONGEST_SPAN_S = 6, 12, 30, 90
_SPAN_PARTS = 6
_JITTER = 0.04  # in the rate over one part, and well under the 8 % between 44.1 and 48 kHz
_MEASURE_S, _REMEASURE_S = 0.1, 5.0
_EARLY_DRIFT_S = 0.15

MAX_LATE_S = 2.0  # some servers send a second or more in one piece
MAX_EARLY_S = 0.5
SETTLE_S = 1.0
LONGEST_SETTLE_S = 32.0
CLOCK_DRIFT = 1e-3


class RateCheck:
    """Measures one input's samples against the clock, for as long as it is heard.

    A span of time is cut into parts, and the least delay is taken in each. A wrong rate changes it from every
    part to the next. A stall or a lost packet changes it once or twice, and so decides nothing.
    """

    def __init__(self) -> None:
        self.stated_hz = 0
        self.in_use_hz = 0  # the stated rate, unless another standard one has been measured
        self.unusable_hz: float | None = None  # the measured rate, while it is neither of those
        self.is_verified = False
        self.seems_wrong = False  # it is not verified, and so far off that a second or two has shown it
        self.refutations = 0  # how often a verified rate has been overturned
        self._arrivals: deque[tuple[float, int]] = deque()  # each time, with the count of frames until then
        self._frames = 0
        self._times_s = self._counts = np.zeros(0)  # the same, as of the last measurement
        self._due_s = -math.inf

    def restart(self) -> None:
        """Begin a new connection. The last result is assumed, but must be verified again."""
        self._arrivals.clear()
        self.is_verified, self._due_s = False, -math.inf

    def count(self, arrival: Arrival) -> None:
        """Count these frames, and update the public attributes."""
        if arrival.stated_rate_hz != self.stated_hz:
            self.restart()
            self.stated_hz = self.in_use_hz = arrival.stated_rate_hz
            self.unusable_hz = None
        if arrival.lost_frames is None:
            self._arrivals.clear()
        self._frames += (arrival.lost_frames or 0) + len(arrival.frames)
        time_s, later_frames = arrival.burst_end or (arrival.arrived_s, 0)
        self._arrivals.append((time_s, self._frames - later_frames))
        while len(self._arrivals) > 1 and self._arrivals[1][0] < arrival.arrived_s - _LONGEST_SPAN_S:
            self._arrivals.popleft()
        if arrival.arrived_s >= self._due_s:
            self._times_s, self._counts = np.array(self._arrivals).T
            self._measure(arrival)
            self.seems_wrong = not self.is_verified and self._is_far_off()
            self._due_s = arrival.arrived_s + (_REMEASURE_S if self.is_verified else _MEASURE_S)

    @property
    def _counted_s(self) -> float:
        return float(self._times_s[-1] - self._times_s[0])

    def _is_far_off(self) -> bool:
        if not (span_s := min(self._counted_s, _SHORT_SPAN_S)):
            return False
        error = self._errors(self.in_use_hz, span_s, parts=2)[0]
        return bool(abs(error) > RATE_TOLERANCE + 2 * _EARLY_DRIFT_S / span_s)

    def _measure(self, arrival: Arrival) -> None:
        """Try ever longer spans. It takes a longer one to change a result than to reach the first."""
        shortest_s = (
            _LONG_SPAN_S if self.is_verified else _SHORT_SPAN_S if self.unusable_hz else _QUICK_SPAN_S
        )
        for span_s in (_QUICK_SPAN_S, _SHORT_SPAN_S, _LONG_SPAN_S, _LONGEST_SPAN_S):
            if not shortest_s <= span_s <= self._counted_s:
                continue
            outliers = int(span_s >= _LONG_SPAN_S or span_s > shortest_s)
            for rate_hz in dict.fromkeys((self.in_use_hz, self.stated_hz)):
                if self._fits(rate_hz, span_s, RATE_TOLERANCE, outliers=outliers):
                    return self._conclude(rate_hz, None)
            if span_s < _SHORT_SPAN_S or not self._is_steadily_off(span_s):
                continue
            measured_hz = self._estimate_hz(span_s)
            standard_hz = min(_plain_rates_hz(arrival), key=lambda rate_hz: abs(rate_hz - measured_hz))
            # To take lost frames for a lower rate would make the ice read thicker.
            is_ambiguous = arrival.may_hide_loss and standard_hz < self.stated_hz
            if self._fits(standard_hz, span_s, _PLAIN_TOLERANCE, outliers=outliers) and not is_ambiguous:
                return self._conclude(standard_hz, None)
            # A backlog that drains, or a standard rate under load, needs more time to show what it is.
            is_odd = abs(measured_hz / standard_hz - 1) > RATE_TOLERANCE
            if span_s >= _LONG_SPAN_S or (is_odd and self._fits(measured_hz, span_s, RATE_TOLERANCE)):
                return self._conclude(self.stated_hz, measured_hz)
        return None

    def _conclude(self, in_use_hz: int, unusable_hz: float | None) -> None:
        self.refutations += self.is_verified and (in_use_hz != self.in_use_hz or unusable_hz is not None)
        if unusable_hz and self.unusable_hz and abs(unusable_hz / self.unusable_hz - 1) < RATE_TOLERANCE:
            return  # the figure in the fault's text stays, since each change is logged and sent
        self.in_use_hz, self.unusable_hz, self.is_verified = in_use_hz, unusable_hz, unusable_hz is None

    def _fits(self, rate_hz: float, span_s: float, tolerance: float, *, outliers: int = 0) -> bool:
        """Return whether the sound came steadily at that rate, in all parts of the span but `outliers`."""
        errors = self._errors(rate_hz, span_s)
        steady = errors[np.abs(errors) <= _JITTER]
        return len(steady) >= len(errors) - outliers and bool(abs(steady.mean()) <= tolerance)

    def _is_steadily_off(self, span_s: float) -> bool:
        errors = self._errors(self.in_use_hz, span_s)
        # Jitter must neither overturn a rate at the edge of the tolerance, nor decide in a short span.
        least = _JITTER if self.is_verified or span_s < _LONG_SPAN_S else RATE_TOLERANCE
        return bool(max(np.sum(errors > least), np.sum(errors < -least)) >= len(errors) - 1)

    def _estimate_hz(self, span_s: float) -> float:
        rate_hz = float(self.in_use_hz)
        for _ in range(4):  # the least delay of a part is well placed only where the rate is nearly right
            rate_hz *= max(1 + float(np.nanmedian(self._errors(rate_hz, span_s))), 0.1)
        return rate_hz

    def _errors(self, rate_hz: float, span_s: float, parts: int = _SPAN_PARTS) -> NDArray[np.float64]:
        """Return by what share the sound outran `rate_hz` from each part to the next, or NaN if none came."""
        times_s, counts = self._times_s, self._counts
        part = np.minimum((1 - (times_s[-1] - times_s) / span_s) * parts // 1, parts - 1).astype(int)
        least_delays_s = np.full(parts, np.nan)
        np.fmin.at(least_delays_s, part[part >= 0], (times_s - counts / rate_hz)[part >= 0])
        return np.asarray(-np.diff(least_delays_s) * parts / span_s)


def _plain_rates_hz(arrival: Arrival) -> list[int]:
    """Return the rates that a mix-up of two standard ones would give, before or after any resampling."""
    mix_ups = permutations(_CARD_RATES_HZ, 2) if arrival.may_be_resampled else ()
    resampled_hz = (round(arrival.stated_rate_hz * true_hz / stated_hz) for true_hz, stated_hz in mix_ups)
    lowest_hz, *_, highest_hz = STANDARD_RATES_HZ
    return [*STANDARD_RATES_HZ, *(rate_hz for rate_hz in resampled_hz if lowest_hz <= rate_hz <= highest_hz)]


class Pace:
    """Tells sound that is happening now from sound that has waited in a buffer, for one connection."""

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
        self._early_s = max(self._early_s - RATE_TOLERANCE * duration_s, 0.0) + gain_s
        if math.isfinite(gain_s):
            self.ahead_s = max(self.ahead_s - RATE_TOLERANCE * duration_s, 0.0) + gain_s
        return delay_s
