"""Keeps a station's weather up to date, within the service's limits and through its faults."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

from icemon.physics.growth import DAY_S, HOUR_S
from icemon.weather.report import PAST_DAYS, UnreachableError, WeatherError, WeatherReport, WeatherSource

log = logging.getLogger(__name__)

INTERVAL_S = 15 * 60.0
RECONNECT_S = 60.0  # a station often starts before its network does
MAX_AGE_S = HOUR_S  # a report outlasts two failed requests, so one does not change the level
MAX_LEAD_S = 15 * 60.0
MIN_FORECAST_S = 3 * DAY_S
MAX_UNKNOWN_HOURS = 24  # of the past weeks; any more could hide a thaw


class WeatherPoller:
    """Polls the service on the thread that calls `run`. `report` and `problem` never wait for it."""

    def __init__(self, service: WeatherSource, steady_clock_s: Callable[[], float] = time.monotonic) -> None:
        self.credit = service.credit
        self._service = service
        self._steady_clock_s = steady_clock_s
        self._due_s = self._answered_s = -math.inf
        self._reply: WeatherReport | None = None
        self._latest: WeatherReport | None = None  # the same, with the hours of earlier replies
        self._failure: str | None = None

    def run(self, stop: threading.Event) -> None:
        self.poll()
        while not stop.wait(self._due_s - self._steady_clock_s()):
            self.poll()

    def poll(self) -> None:
        """Ask the service, if that is due."""
        if self._steady_clock_s() < self._due_s:
            return
        # The last report's own hour, and maybe the one before, were not over yet.
        days_missed = min((self._steady_clock_s() - self._answered_s + 2 * HOUR_S) / DAY_S, PAST_DAYS)
        if self._lacks_past_weeks():
            days_missed = PAST_DAYS
        wait_s = INTERVAL_S
        try:
            report = self._service.report(past_days=math.ceil(days_missed))
        except WeatherError as error:
            if str(error) != self._failure:
                log.warning("weather: %s", error)
            self._failure = str(error)
            if isinstance(error, UnreachableError):
                wait_s = RECONNECT_S
        else:
            if self._failure or self._latest is None:
                log.info("weather: the service answers")
            self._reply, self._latest, self._failure = report, self._with_earlier_hours(report), None
            self._answered_s = self._steady_clock_s()
        self._due_s = self._steady_clock_s() + wait_s

    def report(self, unix_s: float) -> WeatherReport | None:
        """Return the latest report, with the past weeks, if it is of the present."""
        latest = self._latest
        return latest if latest and is_fresh(latest, unix_s) else None

    def problem(self, unix_s: float) -> str | None:
        report = self._latest if self._lacks_past_weeks() else self._reply
        return self._failure or (flaw_in(report, unix_s) if report else None)

    def _lacks_past_weeks(self) -> bool:
        hours = self._latest.past_hours if self._latest else []
        return sum(None in (hour.air_temp_c, hour.rain_mm_h) for hour in hours) > MAX_UNKNOWN_HOURS

    def _with_earlier_hours(self, report: WeatherReport) -> WeatherReport:
        from_s, until_s = report.now.time_s - (PAST_DAYS + 1) * DAY_S, report.hours[0].time_s
        known = self._latest.past_hours if self._latest else ()
        earlier = tuple(hour for hour in known if from_s <= hour.time_s < until_s)
        return replace(report, hours=earlier + report.hours)


def is_fresh(report: WeatherReport, unix_s: float) -> bool:
    """Say whether the report's present is near enough to `unix_s` to stand for it."""
    return -MAX_LEAD_S <= unix_s - report.now.time_s <= MAX_AGE_S


def flaw_in(report: WeatherReport, unix_s: float) -> str | None:
    """Return what is stale or missing in a report, if anything."""
    if not is_fresh(report, unix_s):
        return (
            f"the service's latest weather is dated {_minute(report.now.time_s)}, which is not the present; "
            "if this machine's clock is right, the service is behind"
        )
    if report.now.air_temp_c is None:
        return "the service has no temperature for now; that usually passes"
    if gaps_s := [hour.time_s for hour in report.hours if hour.air_temp_c is None]:
        return (
            f"the service has no temperature for {len(gaps_s)} of its hours, from {_minute(gaps_s[0])}; "
            "they count as unknown"
        )
    if gaps_s := [hour.time_s for hour in report.hours if hour.rain_mm_h is None]:
        return (
            f"the service has no rain or snow for {len(gaps_s)} of its hours, from {_minute(gaps_s[0])}; "
            "a thaw may be underrated"
        )
    if (last_s := report.hours[-1].time_s) < report.now.time_s + MIN_FORECAST_S:
        return f"the service's forecast lacks its hours after {_minute(last_s)}; a thaw may come unannounced"
    return None


def _minute(unix_s: float) -> str:
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%d %H:%M} UTC"
