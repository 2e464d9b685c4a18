"""What the running daemon has learnt of the place where its microphone stands."""

from collections.abc import Iterator

from icemon.assessment.evidence import LEAST_FALSE_PER_HOUR
from icemon.doctor.finding import Finding, ok, warn
from icemon.doctor.service import Service

NOISY_PER_HOUR = 2 * LEAST_FALSE_PER_HOUR  # above it, a thickness takes more cracks
TELLING_S = 3600.0


def check_siting(service: Service) -> Iterator[Finding]:
    if service.false_events_per_hour is not None and service.heard_s:
        yield _judge_false_rate(service.false_events_per_hour, service.heard_s)
    if service.steady_source:
        yield warn(
            "siting",
            f"{service.steady_source.removesuffix('.')}. It can hide cracks at that pitch; "
            "switch it off, or move the microphone away from it",
        )


def _judge_false_rate(per_hour: float, heard_s: float) -> Finding:
    rate = f"{per_hour:.1f} false events an hour"
    if per_hour > NOISY_PER_HOUR:
        return warn(
            "siting",
            f"{rate}, so a thickness takes more cracks; play the page's clips to learn what makes them, "
            "and move the microphone away from it",
        )
    if heard_s < TELLING_S:
        return ok("siting", f"{rate} so far, but it has listened for under an hour; check again tomorrow")
    return ok("siting", rate)
