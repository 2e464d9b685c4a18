"""The weather report, its errors, and a simulated source that needs no network."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from icemon.errors import IcemonError
from icemon.physics.growth import HOUR_S
from icemon.records import Air, AirOrigin
from icemon.snapshot import Credit

PAST_DAYS = 28
FORECAST_DAYS = 9  # today in UTC counts as one, and the seventh day from now must be whole in any time zone


class WeatherError(IcemonError):
    """The service gave no weather. The message is fit for a log or a page."""


class UnreachableError(WeatherError):
    """No request was sent, so another try costs the service nothing."""


@dataclass(frozen=True, slots=True)
class WeatherReport:
    """The weather of a place, dated in Unix time."""

    now: Air
    hours: tuple[Air, ...]  # oldest first; each holds for the hour that it begins
    elevation_m: float | None = None  # the height above the sea that the temperatures are for

    @property
    def past_hours(self) -> list[Air]:
        """The hours that are over, and so are no longer a forecast."""
        return [hour for hour in self.hours if hour.time_s + HOUR_S <= self.now.time_s]


class WeatherSource(Protocol):
    """Open-Meteo, or simulated weather."""

    @property
    def credit(self) -> Credit | None: ...

    def report(self, past_days: int) -> WeatherReport:
        """Return the weather now, and by the hour from `past_days` ago onwards, or raise WeatherError."""


@dataclass(frozen=True)
class SimulatedWeather:
    """Weather from a function, for the demo."""

    air_at: Callable[[float], Air]  # for a Unix time
    credit: None = None

    def report(self, past_days: int) -> WeatherReport:
        now_s = time.time()
        hours_s = (HOUR_S * (now_s // HOUR_S + hour) for hour in range(-24 * past_days, 24 * FORECAST_DAYS))
        now, *hours = (replace(self.air_at(x), time_s=x, origin=AirOrigin.WEATHER) for x in (now_s, *hours_s))
        return WeatherReport(now, tuple(hours))
