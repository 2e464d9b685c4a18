"""The weather of past dates, for recordings. It is asked for in blocks of weeks, each of them once."""

import time
from bisect import bisect_right
from dataclasses import replace
from operator import attrgetter

from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import Air, AirOrigin
from icemon.weather.open_meteo import Api, OpenMeteo, utc_day
from icemon.weather.report import WeatherError

BLOCK_S = 56 * DAY_S
FORECAST_REACH_S = 90 * DAY_S  # the forecast API takes dates up to 92 days back, though it may keep fewer

_FUTURE = "its date is in the future, so its weather is unknown; check the date, and --timezone"
_NULLS = "the weather service has no temperature for some of its hours; they count as unknown"
_NO_RAIN = "the weather service has no rain or snow for some of its hours, so a thaw may be underrated"
_TIME_S = attrgetter("time_s")


class Archive:
    """Past weather for a replay. Hours that cannot be had are left out, and `new_problems` says why."""

    def __init__(self, service: OpenMeteo) -> None:
        self._service = service
        self._now_s = time.time()
        self._blocks: dict[int, list[Air]] = {}
        self._problems: dict[str, bool] = {}  # and whether each has been told

    def hours(self, after_s: float, until_s: float) -> list[Air]:
        """Return the past hours that begin after one Unix time, up to and including the other."""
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
        if any(self._lacks_rain(hour) for hour in found):
            self._problems.setdefault(_NO_RAIN, False)
        if after_s > self._now_s:
            self._problems.setdefault(_FUTURE, False)
        return found

    def new_problems(self) -> list[str]:
        """Return the problems that have arisen since the last call."""
        new = [problem for problem, is_told in self._problems.items() if not is_told]
        self._problems |= dict.fromkeys(new, True)
        return new

    def _lacks_rain(self, hour: Air) -> bool:
        is_over = hour.time_s + HOUR_S <= self._now_s
        return is_over and hour.air_temp_c is not None and hour.rain_mm_h is None

    def _ask(self, first_s: float, last_s: float) -> list[Air]:
        """Take what the forecast API still keeps, and the rest from the archive, which is days behind."""
        times_s = map(float, range(int(first_s), int(last_s) + 1, int(HOUR_S)))
        hours = {time_s: Air(time_s, None, AirOrigin.WEATHER) for time_s in times_s}
        failure = None
        reaches: dict[Api, float] = {"forecast": self._now_s - FORECAST_REACH_S, "archive": first_s}
        for api, earliest_s in reaches.items():
            lacking_s = [x for x, hour in hours.items() if hour.air_temp_c is None and x >= earliest_s]
            if not lacking_s:
                continue
            try:
                answer = self._service.hours_of(api, utc_day(lacking_s[0]), utc_day(lacking_s[-1]))
            except WeatherError as error:
                failure = error
            else:
                given = {hour.time_s: hour for hour in answer}
                hours |= {x: given[x] for x in lacking_s if x in given}
        found = list(hours.values())
        if failure and any(hour.air_temp_c is None for hour in found):
            self._problems.setdefault(f"some of its weather is unknown: {failure}", False)
            found = [hour for hour in found if hour.air_temp_c is not None]
        return [
            hour if hour.time_s + HOUR_S <= self._now_s else replace(hour, rain_mm_h=None, snow_cm_h=None)
            for hour in found
        ]
