"""The level that the facts earn, and why. The first rule that holds decides.

No sentence holds a time or a measurement, so a reason changes only when there is news.
"""

from typing import NamedTuple

from icemon.assessment.site import Thickness
from icemon.assessment.thaw import MAX_DEBT_DEGREE_DAYS
from icemon.records import Level

TOO_FEW = "Too few cracks that agree have been heard to tell the thickness."
TOO_OLD = "The last good reading is too old to trust, and too few cracks have been heard since."
TOO_THICK = "The ice has probably grown too thick to hear: its tone is now lower than the detector listens."
UNDER_SNOW = "Fresh snow has probably silenced the ice, so there is no recent reading."
NOT_HEARD_YET = "The station has just started, and has not heard its microphone yet."
_TOO_LITTLE_AIR = "the air temperature is missing for much of the last day."


class Facts(NamedTuple):
    """Thicknesses are infinite where there is nothing to say."""

    estimate: Thickness | None
    why_no_estimate: str
    thinnest_hole_m: float  # this and the next two are as the frost has surely grown them since
    thinnest_heard_m: float
    lowest_bound_m: float
    confirmed_low_m: float | None
    is_beyond_growth: bool
    is_sound_missing: bool
    is_thaw_forbidding: bool
    is_air_measured: bool
    is_weather_known: bool


def level_of(facts: Facts, required_m: float, debt_degree_days: float) -> tuple[Level, str]:
    """The reason has `{}` for the activity."""
    if reason := _why_unsafe(facts, required_m):
        return Level.UNSAFE, reason
    if facts.estimate is None:
        return Level.UNKNOWN, facts.why_no_estimate
    if reason := _why_not_adequate(facts, facts.estimate, required_m, debt_degree_days):
        return Level.MARGINAL, reason
    return Level.ADEQUATE, "Even the low estimate is thick enough for {}; still test the ice where you go."


def _why_unsafe(facts: Facts, required_m: float) -> str | None:
    if facts.is_thaw_forbidding:
        return "The air has been above freezing for a whole day, so stay off the ice however thick it is."
    if facts.estimate and facts.estimate.best_m < required_m:
        return "The ice is too thin for {}."
    if facts.thinnest_hole_m < required_m:
        return "A drilled hole was too thin for {}, and the frost since cannot have mended that."
    if facts.thinnest_heard_m < required_m:
        return "The ice was heard to be too thin for {}, and has not clearly grown enough since."
    return None


def _why_not_adequate(facts: Facts, estimate: Thickness, required_m: float, debt: float) -> str | None:
    if debt > MAX_DEBT_DEGREE_DAYS:
        return "Warm weather may have rotted the ice, however thick it reads. It needs more frost."
    if facts.is_beyond_growth:
        return (
            "The reading is far above what the frost can have grown since earlier ones, so it is not trusted."
        )
    if estimate.low_m < required_m:
        return "The ice may be thick enough for {}, but it could be too thin."
    if facts.lowest_bound_m < required_m:
        return "Some recent cracks sounded as if the ice could be too thin for {}."
    if facts.is_sound_missing:
        return "The ice reads thick enough for {}, but part of the recording could not be read or dated."
    if facts.confirmed_low_m is None or facts.confirmed_low_m < required_m:
        return (
            "The ice reads thick enough for {}, but it takes more cracks, "
            "and varied ones, to rule out an animal or a machine."
        )
    if not facts.is_weather_known:
        lack = _TOO_LITTLE_AIR if facts.is_air_measured else "the air temperature is not measured."
        return "The ice reads thick enough for {}, but a thaw could go unnoticed: " + lack
    return None
