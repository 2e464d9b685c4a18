"""Brings a fresh assessor to where the last run left off, by feeding it the past."""

import math
from collections.abc import Iterator

from icemon.assessment.assessor import Assessor
from icemon.records import Detection
from icemon.store.recall import Past
from icemon.store.rows import STATE_INTERVAL_S, StoredEvent

_AIR_HOLDS_S = 3 * STATE_INTERVAL_S  # a longer gap between readings means that the station was off


def rebuild(assessor: Assessor, past: Past, now_s: float) -> None:
    """`now_s` is the time on the timeline at which the past's ages are zero.

    Tones are read again with the assessor's own ice, so a change of settings applies to them too.
    """
    steps: list[tuple[float, StoredEvent | float | None]] = [*_air_changes(past, now_s)]
    steps += [(now_s - event.age_s, event.value) for event in reversed(past.events)]
    air_temp_c: float | None = math.nan  # unlike any, so that the first is always set
    for time_s, step in sorted(steps, key=lambda each: each[0]):
        wanted_c = step.air_temp_c if isinstance(step, StoredEvent) else step
        if wanted_c != air_temp_c:
            assessor.set_air_temp(wanted_c, time_s)
            air_temp_c = wanted_c
        if isinstance(step, StoredEvent):
            assessor.observe(_detection(step), time_s)


def _air_changes(past: Past, now_s: float) -> Iterator[tuple[float, float | None]]:
    """While the station was off the temperature is unknown, which does not end a thaw."""
    readings = past.air[::-1]
    for reading, later in zip(readings, [*readings[1:], None], strict=False):
        yield now_s - reading.age_s, reading.value.air_temp_c
        if reading.age_s - (later.age_s if later else 0.0) > _AIR_HOLDS_S:
            yield now_s - reading.age_s + _AIR_HOLDS_S, None


def _detection(event: StoredEvent) -> Detection:
    return Detection(
        offset_s=event.offset_s,
        frequency_hz=event.frequency_hz,
        frequency_sd_hz=event.frequency_sd_hz,
        tone_duration_s=event.tone_duration_s,
        snr_db=event.snr_db,
        score=event.score,
    )
