"""Joins a model's weather to what the shore has measured. A measurement always comes first."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

from icemon.assessment.site import MODELLED_AIR_DOUBT_C
from icemon.records import Air, AirOrigin
from icemon.weather.report import HOUR_S

DISAGREEMENT_S = 3 * HOUR_S
NEAR_S = HOUR_S / 2 + 60  # a reading speaks for the nearest hour, even on a clock that has since been mended


def merged(own: Air, modelled: Air | None) -> Air:
    """The station's own temperature if it has one, and the model's wind, rain and snow in either case."""
    if modelled is None:
        return own
    if own.air_temp_c is None:
        return replace(modelled, time_s=own.time_s)
    return replace(modelled, time_s=own.time_s, air_temp_c=own.air_temp_c, origin=own.origin)


def missed_hours(hours: Iterable[Air], known: Iterable[Air]) -> list[Air]:
    """The hours with a temperature that `known`, which is in order and on the same clock, has none for."""
    known_s = [x.time_s for x in known if x.air_temp_c is not None and x.origin is not AirOrigin.FIXED]
    return [
        hour
        for hour in hours
        if hour.air_temp_c is not None
        and bisect_left(known_s, hour.time_s - NEAR_S) == bisect_left(known_s, hour.time_s + NEAR_S)
    ]


class Disagreement:
    """Notices a thermometer in the sun or in the wrong unit, or the weather of the wrong place."""

    def __init__(self) -> None:
        self.problem: str | None = None
        self._side: str | None = None
        self._since_s = 0.0

    def compare(self, time_s: float, measured_c: float | None, modelled_c: float | None) -> None:
        excess_c = 0.0 if measured_c is None or modelled_c is None else measured_c - modelled_c
        # Once listed, it must be well mended, or a reading near the limit would hide it for hours.
        limit_c = MODELLED_AIR_DOUBT_C / 2 if self.problem else MODELLED_AIR_DOUBT_C
        side = None if abs(excess_c) <= limit_c else "warmer" if excess_c > 0 else "colder"
        if side != self._side:
            self._side, self._since_s, self.problem = side, time_s, None
        elif side and time_s - self._since_s >= DISAGREEMENT_S:
            self.problem = (
                f"it has read far {side} than the weather service for hours, and is still the one in use; "
                "check its shade and its unit, and weather.latitude and weather.longitude"
            )
