"""The weather of past dates, for recordings. It is asked for in blocks of weeks, each of them once."""

import time
from bisect import bisect_right
from dataclasses import replace
from datetime import UTC, datetime
from operator import attrgetter

from icemon.assessment.thaw import HOUR_S
from icemon.physics.growth import DAY_S
from icemon.records import Air
from icemon.weather.open_meteo import OpenMeteo
from icemon.weather.report import WeatherError

BLOCK_S = 56 * DAY_S

_FUTURE = "its date is in the future, so its weather is unknown; check the date, and --timezone"
_NULLS = "the weather service has no temperature for some of its hours; they count as unknown"
_TIME_S = attrgetter("time_s")


class Archive:
    """It raises nothing: hours that cannot be had are left out, and `new_problems` says why."""

    def __init__(self, service: OpenMeteo) -> None:
        self._service = service
        self._now_s = time.time()
        self._blocks: dict[int, list[Air]] = {}
        self._problems: dict[str, bool] = {}  # and whether each has been told

    def hours(self, after_s: float, until_s: float) -> list[Air]:
        """Those that begin after one Unix time, up to and including the other. None is a forecast."""
        found: list[Air] = []
        for number in range(int(after_s // BLOCK_S), int(min(until_s, self._now_s) // BLOCK_S) + 1):
            if number not in self._blocks:
                self._blocks[number] = self._ask(
                    number * BLOCK_S, min((number + 1) * BLOCK_S - 1, self._now_s)
                )
            block = self._blocks[number]
            found += block[
                bisect_right(block, after_s, key=_TIME_S) : bisect_right(block, until_s, key=_TIME_S)
            ]
        if any(hour.air_temp_c is None for hour in found):
            self._problems.setdefault(_NULLS, False)
        if after_s > self._now_s:
            self._problems.setdefault(_FUTURE, False)
        return found

    def new_problems(self) -> list[str]:
        new = [problem for problem, is_told in self._problems.items() if not is_told]
        self._problems |= dict.fromkeys(new, True)
        return new

    def _ask(self, first_s: float, last_s: float) -> list[Air]:
        try:
            hours = self._service.hours_of(
                *(datetime.fromtimestamp(x, UTC).date() for x in (first_s, last_s))
            )
        except WeatherError as error:
            self._problems.setdefault(f"some of its weather is unknown: {error}", False)
            return []
        return [
            hour if hour.time_s + HOUR_S <= self._now_s else replace(hour, rain_mm_h=None, snow_cm_h=None)
            for hour in hours
            if hour.time_s <= self._now_s
        ]
