"""Compares the weather service's hours with what the station has stored and measured."""

from bisect import bisect_left
from collections.abc import Iterable

from icemon.assessment.site import MODELLED_AIR_UNCERTAINTY_C
from icemon.physics.growth import HOUR_S
from icemon.records import Air, AirOrigin

DISAGREEMENT_S = 3 * HOUR_S
NEAR_S = HOUR_S / 2 + 60  # a record stands for the nearest hour, even if the clock has since been corrected


def missed_hours(hours: Iterable[Air], known: Iterable[Air]) -> list[Air]:
    """Return the service's hours that `known` lacks. It must be in order, and on the same clock.

    A thermometer's reading does not stand in for one, since the warmer of the two counts towards a thaw.
    """
    known_s = [x.time_s for x in known if x.air_temp_c is not None and x.origin is AirOrigin.WEATHER]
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
        # A listed problem clears only at half the limit, or a reading near the limit would hide it for hours.
        limit_c = MODELLED_AIR_UNCERTAINTY_C / 2 if self.problem else MODELLED_AIR_UNCERTAINTY_C
        side = None if abs(excess_c) <= limit_c else "warmer" if excess_c > 0 else "colder"
        if side != self._side:
            self._side, self._since_s, self.problem = side, time_s, None
        elif side and time_s - self._since_s >= DISAGREEMENT_S:
            self.problem = (
                f"it has read far {side} than the weather service for hours, and the warmer of the two "
                "counts towards a thaw; check its shade and its unit, and the [weather] settings"
            )
