"""So which level? The rules are listed in order, and the first that holds decides.

No sentence holds a time or a measurement, so a reason changes only when there is news.
"""

import math
from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

from icemon.assessment.requirements import words_for
from icemon.assessment.support import LatestThickness, Witness
from icemon.records import AirOrigin, Basis, Figure, Level, Verdict

CLOSED = "The ice has been closed by hand."
TOO_FEW = "Too few cracks that agree have been heard to tell the thickness."
TOO_OLD = "The last good reading is too old to trust, and too few cracks have been heard since."
TOO_THICK = "The ice has probably grown too thick to hear: its tone is now lower than the detector listens."
UNDER_SNOW = "Fresh snow has probably silenced the ice, so there is no recent reading."
NOT_HEARD_YET = "The station has just started, and has not heard its microphone yet."
UNVERIFIED = "The speed of this sound is not confirmed, so it cannot show that the ice is thick enough."
_THICK_ENOUGH = "Even the low estimate is thick enough for {}."
_THICK_BUT = "The ice reads thick enough for {}, but "


class Need(NamedTuple):
    """The facts that differ from one activity to the next."""

    activity: str
    required_m: float
    is_rotten: bool  # the thaw's debt is over its limit
    thin_hole_m: float | None  # as drilled, if it is too thin even as the frost has surely grown it
    thin_heard_m: float | None  # likewise


class Facts(NamedTuple):
    """All that the rules may know. Each changes in steps, so equal facts give equal levels."""

    needs: Sequence[Need]
    estimate: LatestThickness | None
    deafness: str | None
    why_unknown: str | None
    witnesses: Sequence[Witness]
    unbroken_witnesses: Sequence[Witness]  # those from after the last break that holds for every activity
    has_thin_hole_white_ice: bool
    is_thaw_weakening: bool
    is_thaw_forbidding: bool
    is_log_unreadable: bool
    is_sound_missing: bool
    is_weather_known: bool
    air_temp_c: float | None
    air_origin: AirOrigin | None


class EndsOfUnsafe:
    """Remembers when each activity's last `unsafe` ended, since good news must be earned after that."""

    def __init__(self) -> None:
        self._unsafe: Collection[str] = ()  # the activities that are so now, leaving aside a closure
        self._last_s: dict[tuple[str, Basis], float] = {}

    def follow(self, time_s: float, unsafe: Collection[str], round_since_s: float) -> None:
        """Take the end of each `unsafe` as a break. A round that ends it counts from `round_since_s`."""
        for activity in self._unsafe:
            if activity not in unsafe:
                self._last_s[activity, Basis.HEARD] = time_s
                self._last_s[activity, Basis.DRILLED] = max(
                    round_since_s, self.last_s(activity, Basis.DRILLED)
                )
        self._unsafe = unsafe

    def last_s(self, activity: str, basis: Basis) -> float:
        return self._last_s.get((activity, basis), -math.inf)

    def witnesses_since(self, activity: str, facts: Facts) -> list[Witness]:
        """Return the witnesses from after the activity's last break."""
        return [each for each in facts.unbroken_witnesses if each.since_s > self.last_s(activity, each.basis)]


def verdict_for(need: Need, facts: Facts, ends: EndsOfUnsafe) -> Verdict:
    """Return the level that the ice and the weather earn. A closure overrides it."""
    activity, required_m, estimate = need.activity, need.required_m, facts.estimate
    if unsafe := why_unsafe(need, facts):
        reason, deciding_m, figure = unsafe
        return Verdict(Level.UNSAFE, _worded(reason, activity), required_m, deciding_m, figure)
    if estimate is None or facts.deafness or facts.why_unknown:
        return Verdict(Level.UNKNOWN, facts.deafness or facts.why_unknown or TOO_FEW, required_m)
    marginal = _why_not_adequate(need, facts, estimate, ends.witnesses_since(activity, facts))
    level, reason = (Level.MARGINAL, marginal) if marginal else (Level.ADEQUATE, _THICK_ENOUGH)
    return Verdict(level, _worded(reason, activity), required_m, estimate.effective_low_m, Figure.LOWER_BOUND)


def why_unsafe(need: Need, facts: Facts) -> tuple[str, float | None, Figure | None] | None:
    """Return the reason, and the thickness that decided it, if the ice is unsafe for this need."""
    estimate, hole_m, heard_m = facts.estimate, need.thin_hole_m, need.thin_heard_m
    if facts.is_thaw_forbidding:
        reason = "The air has been above freezing for a whole day, so stay off the ice however thick it is."
        return reason, None, None
    if hole_m is not None and (heard_m is None or hole_m <= heard_m):
        reason = "A drilled hole was too thin for {}, and the frost since cannot have mended that."
        if hole_m == 0:
            reason = "Open water was found, and the frost since cannot have mended that."
        elif facts.has_thin_hole_white_ice:
            reason = "A drilled hole was too thin for {}, with its white ice counted half."
        return reason, hole_m, Figure.DRILLED
    if estimate and estimate.thickness.best_m < need.required_m:
        return "The ice is too thin for {}.", estimate.thickness.best_m, Figure(estimate.basis)
    if heard_m is not None:
        reason = "The ice was heard to be too thin for {}, and has not clearly grown enough since."
        return reason, heard_m, Figure.HEARD
    if estimate and estimate.thickness.best_m - estimate.melted_m < need.required_m:
        reason = "The ice has probably melted too thin for {} since it was measured."
        return reason, estimate.effective_low_m, Figure.LOWER_BOUND
    return None


def _why_not_adequate(
    need: Need, facts: Facts, estimate: LatestThickness, witnesses: Sequence[Witness]
) -> str | None:
    if need.is_rotten:
        return "Warm weather may have rotted the ice, however thick it reads. It needs more frost."
    if estimate.is_beyond_growth:
        return (
            "The reading is far above what the frost can have grown since earlier ones, so it is not trusted."
        )
    if estimate.thickness.low_m < need.required_m:
        return "The ice may be thick enough for {}, but it could be too thin."
    if estimate.effective_low_m < need.required_m:
        return "The ice could be too thin for {}, allowing for white ice, melt and any thinner cracks heard."
    if facts.is_log_unreadable:
        return _THICK_BUT + "the drilled holes cannot be read, and one of them may be thin."
    if facts.is_sound_missing:
        return _THICK_BUT + "part of the recording could not be read or dated."
    if facts.witnesses and not witnesses:
        return (
            _THICK_BUT
            + "after unsafe ice, a storm or an interruption it takes new cracks or a round of holes."
        )
    if not any(each.effective_low_m >= need.required_m for each in witnesses):
        if estimate.basis is Basis.DRILLED:
            return _THICK_BUT + "it takes holes at three places within a day, or many cracks."
        if estimate.patch and estimate.patch.reading.is_chorus:
            return (
                _THICK_BUT + "a gale can sound like a lake's chorus, so it takes clean cracks or holes too."
            )
        return _THICK_BUT + "it takes more cracks, and varied ones, to rule out an animal or a machine."
    if not facts.is_weather_known and facts.air_origin in (None, AirOrigin.FIXED):
        return _THICK_BUT + "a thaw could go unnoticed: the air temperature is not measured."
    if not facts.is_weather_known:
        return (
            _THICK_BUT + "a thaw could go unnoticed: the air temperature is missing for much of the last day."
        )
    return None


@cache
def _worded(reason: str, activity: str) -> str:
    return reason.format(words_for(activity))
