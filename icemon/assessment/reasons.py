"""Why the level is what it is, for a lay reader.

No sentence holds a time or a measurement, so a reason changes only when there is news.
"""

from icemon.assessment.requirements import Policy
from icemon.assessment.thaw import Thaw
from icemon.assessment.tracker import Estimate
from icemon.records import Level

TOO_FEW = "Too few cracks that agree have been heard to tell the thickness."
TOO_OLD = "The last good reading is too old to trust, and too few cracks have been heard since."
LONG_THAW = "The air has been above freezing for a whole day, so stay off the ice however thick it is."
BEYOND_GROWTH = (
    "The reading is far above what the frost can have grown since earlier ones, so it is not trusted."
)


def microphone_reason(fault: str) -> str:
    fault = fault.strip()
    return fault[:1].upper() + fault[1:] + ("" if fault.endswith((".", "?", "!")) else ".")


def estimate_reason(level: Level, estimate: Estimate, policy: Policy, thaw: Thaw) -> str:
    sentences = [_verdict(level, estimate, policy.required_m(thaw), policy.activity_words)]
    if estimate.is_beyond_growth:
        sentences.append(BEYOND_GROWTH)
    if estimate.thicker_ice_heard:
        sentences.append("Thicker ice was heard too, but the thinnest counts.")
    if policy.weak_ice:
        sentences.append(f"{policy.weak_ice.capitalize()} must be twice as thick as clear lake ice.")
    if thaw is Thaw.WEAKENED:
        sentences.append("A recent thaw has doubled the thickness needed.")
    if any(crack.air_temp_c is None for crack in estimate.cracks):
        sentences.append("The air temperature is unknown, so the range is wider and a thaw may go unnoticed.")
    return " ".join(sentences)


def _verdict(level: Level, estimate: Estimate, required_m: float, activity: str) -> str:
    if level is Level.ADEQUATE:
        return f"Even the low estimate is thick enough for {activity}; still test the ice where you go."
    if estimate.thickness.best_m < required_m:
        return f"The ice is too thin for {activity}."
    if estimate.is_beyond_growth:
        return f"The ice could be too thin for {activity}."
    if level is Level.UNSAFE:
        return f"The ice was unsafe for {activity}, and has not yet read clearly better for long enough."
    if estimate.thickness.low_m < required_m:
        return f"The ice may be thick enough for {activity}, but it could be too thin."
    if estimate.warning_low_m is not None and estimate.warning_low_m < required_m:
        return f"The latest few cracks sounded too thin for {activity}."
    if estimate.confirmed_low_m is None:
        return (
            f"The ice reads thick enough for {activity}, but it takes more cracks, "
            "and varied ones, to rule out an animal or a machine."
        )
    return f"The ice reads thick enough for {activity}, but not yet clearly or for long enough to rely on."
