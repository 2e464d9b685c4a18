"""Which reading of the air counts, when a thermometer and a weather service may both give one."""

import math
from dataclasses import replace

from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import Air, AirOrigin

SERVICE_HOLDS_S = 1.5 * HOUR_S  # a weather service speaks by the hour
STUCK_S = DAY_S
_UNBROKEN_S = 3 * HOUR_S  # one value on both sides of a longer gap is a coincidence


class AirSources:
    """Holds the latest reading of the station's own, measured or fixed, and the latest of the service."""

    def __init__(self, thermometer_holds_s: float, *, trusts_fixed: bool) -> None:
        self.is_thermometer_stuck = False
        self._trusts_fixed = trusts_fixed
        self._holds_s = {
            AirOrigin.THERMOMETER: thermometer_holds_s,
            AirOrigin.WEATHER: SERVICE_HOLDS_S,
            AirOrigin.FIXED: math.inf,
        }
        self._own: Air | None = None
        self._service: Air | None = None
        self._last_measured = Air(-math.inf, None)
        self._unchanged_since_s = math.inf

    def add(self, air: Air) -> None:
        known = None if air.air_temp_c is None else air
        if air.origin is AirOrigin.THERMOMETER:
            self._own = None if known is None or self._is_stuck(air) else air
        elif air.origin is AirOrigin.WEATHER:
            self._service = known
            if self._own and self._own.origin is AirOrigin.FIXED:
                self._own = None
        elif self._trusts_fixed or not self._holds(self._service, air.time_s):
            # On a live station, a figure that it used to have must not hide the weather filled in since.
            self._own, self._service = known, None

    def clear(self) -> None:
        self._own = self._service = None

    def on_the_shore(self, time_s: float) -> Air | None:
        """Return the reading for the speed of sound: the station's own, or else the service's."""
        own, service = self._own, self._service
        return own if self._holds(own, time_s) else service if self._holds(service, time_s) else None

    def for_the_thaw(self, time_s: float) -> tuple[Air, float]:
        """Return the worst that the readings which hold say, and for how much longer that is known.

        The warmer source counts, since a thermometer can be buried in snow and a service can miss a valley.
        """
        readings = [each for each in (self._own, self._service) if each and self._holds(each, time_s)]

        def most(name: str) -> float | None:
            return max([x for each in readings if (x := getattr(each, name)) is not None], default=None)

        if not readings:
            return Air(time_s, None), 0.0
        worst = readings[0]
        if len(readings) > 1 or worst.time_s != time_s:
            values = {name: most(name) for name in ("air_temp_c", "wind_m_s", "rain_mm_h", "snow_cm_h")}
            worst = replace(worst, time_s=time_s, **values)  # type: ignore[arg-type]
        if worst.origin is AirOrigin.FIXED and not self._trusts_fixed:
            return worst, 0.0
        return worst, max([each.time_s - time_s + self._holds_s[each.origin] for each in readings])

    def _holds(self, air: Air | None, time_s: float) -> bool:
        return air is not None and time_s - air.time_s < self._holds_s[air.origin]

    def _is_stuck(self, air: Air) -> bool:
        """Follow the thermometer, and return whether it has repeated one value for a day."""
        last, self._last_measured = self._last_measured, air
        is_unbroken = self.is_thermometer_stuck or air.time_s - last.time_s <= _UNBROKEN_S
        if air.air_temp_c != last.air_temp_c or not is_unbroken:
            self._unchanged_since_s = air.time_s
        self.is_thermometer_stuck = air.time_s - self._unchanged_since_s >= STUCK_S
        return self.is_thermometer_stuck
