"""Turns what changes outside the sound into inputs for the Monitor: the air, a calibration, the date.

It has a thread of its own, so that the listener never waits for a disk.
"""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from icemon.assessment.forecast import Forecast, foresee
from icemon.assessment.monitor import Calibration
from icemon.assessment.thaw import HOUR_S
from icemon.calibration.watch import CalibrationWatch
from icemon.clocks import Clocks
from icemon.config import Settings
from icemon.daemon.dispatch import Dispatcher
from icemon.daemon.restart import StoredPast
from icemon.records import Air, AirOrigin, Hole, Level
from icemon.store.changes import SAME_DATE_S
from icemon.store.journal import Journal
from icemon.store.rows import STATE_INTERVAL_S
from icemon.thermometer import Thermometer
from icemon.weather.merging import NEAR_S, Disagreement, merged
from icemon.weather.polling import WeatherPoller
from icemon.weather.report import Report

log = logging.getLogger(__name__)

POLL_S = 2.0
AIR_STEP_C = 0.3  # a sensor's flicker would cost a write and a message each time
UNDATED = (
    "it is not synchronised, so cracks from before the last boot have no known age and give no thickness"
)
UNFILLED = "its past weeks cannot be filled in while the store is at fault, so a thaw may have gone unnoticed"


class Conditions:
    """One thread calls `poll`. Any may call `problems`, and read `forecast`."""

    def __init__(
        self,
        settings: Settings,
        dispatcher: Dispatcher,
        past: StoredPast,
        journal: Journal,
        *,
        thermometer: Thermometer | None,
        weather: WeatherPoller | None,
        read_clocks: Callable[[], Clocks],
    ) -> None:
        self.forecast: Forecast | None = None
        self._settings = settings
        self._dispatcher = dispatcher
        self._past = past
        self._journal = journal
        self._thermometer = thermometer
        self._weather = weather
        self._read_clocks = read_clocks
        self._calibration = CalibrationWatch(settings.data_dir, settings.site())
        self._air = Air(-math.inf, None)
        self._disagreement = Disagreement()
        self._report: Report | None = None  # the last that was fresh
        self._gap_end_s = dispatcher.now_s  # of the latest time without a temperature
        self._filled_until_s = -math.inf
        self._foreseen: tuple[Report | None, Level, float] | None = None
        clocks = read_clocks()
        self._began_unix_s = clocks.unix_s - clocks.boot_s
        self._is_dated = False
        self._awaits_date = past.awaits_date
        self._undated_until_s = dispatcher.now_s + settings.policy().max_evidence_age_s

    def problems(self) -> tuple[tuple[str, str], ...]:
        is_undated = self._awaits_date and self._past.has_undated_cracks
        found = {
            "thermometer": self._thermometer and (self._thermometer.problem() or self._disagreement.problem),
            "weather": self._weather_problem(),
            "clock": UNDATED if is_undated and self._dispatcher.now_s < self._undated_until_s else None,
        }
        return tuple((name, problem) for name, problem in found.items() if isinstance(problem, str))

    def run(self, stop: threading.Event) -> None:
        self.poll()
        while not stop.wait(POLL_S):
            self.poll()

    def poll(self) -> None:
        clocks = self._read_clocks()
        was_set = self._follow_date(clocks)
        if self._calibration.poll(clocks.unix_s, is_date_known=clocks.is_synchronised) or was_set:
            self._calibrate(clocks)
        report = self._weather.report(clocks.unix_s) if self._weather else None
        self._follow_air(report.now if report else None)
        self._mend_the_past(clocks, report)
        self._look_ahead(clocks, report)

    def _weather_problem(self) -> str | None:
        if self._weather is None:
            return None
        return self._weather.problem(self._read_clocks().unix_s) or (
            UNFILLED if self._past.lacks_weather else None
        )

    def _follow_date(self, clocks: Clocks) -> bool:
        """Whether the date has been set."""
        began_unix_s = clocks.unix_s - clocks.boot_s
        was_set = abs(began_unix_s - self._began_unix_s) > SAME_DATE_S
        if was_set:
            self._began_unix_s, self._is_dated = began_unix_s, False
        if clocks.is_synchronised and not self._is_dated:
            self._journal.date_boot(began_unix_s)
            self._is_dated = True
        return was_set

    def _calibrate(self, clocks: Clocks) -> None:
        now_s, site = self._dispatcher.now_s, self._calibration.site
        if site != self._dispatcher.report.site:
            log.info("calibration: %s", site.calibration or "none")
        holes = [
            Hole(now_s - max(0.0, clocks.unix_s - each.time_s), each.thickness_m)
            for each in self._calibration.holes
        ]
        self._dispatcher.apply(Calibration(now_s, site, holes))

    def _follow_air(self, modelled: Air | None) -> None:
        now_s, fixed_c = self._dispatcher.now_s, self._settings.air.temp_c
        if self._thermometer is None:
            air = Air(
                now_s, fixed_c, AirOrigin.WEATHER if self._weather and fixed_c is None else AirOrigin.FIXED
            )
        else:
            air = Air(now_s, self._thermometer.reading_c())
            self._disagreement.compare(now_s, air.air_temp_c, modelled.air_temp_c if modelled else None)
        air = merged(air, modelled)
        if self._is_news(air):
            if self._air.air_temp_c is None or now_s - self._air.time_s > NEAR_S:
                self._gap_end_s = now_s
            self._air = air
            self._dispatcher.apply(air)

    def _is_news(self, air: Air) -> bool:
        """A sensor that has not spoken yet is no news: the last run's reading holds for its time."""
        new_c, old_c = air.air_temp_c, self._air.air_temp_c
        if new_c is None or old_c is None:
            return new_c != old_c
        is_due = air.time_s - self._air.time_s >= min(STATE_INTERVAL_S, 30 * self._settings.air.max_age_min)
        is_otherwise_new = replace(air, time_s=self._air.time_s, air_temp_c=old_c) != self._air
        return is_due or is_otherwise_new or (new_c > 0) != (old_c > 0) or abs(new_c - old_c) >= AIR_STEP_C

    def _mend_the_past(self, clocks: Clocks, report: Report | None) -> None:
        """Start again from the store once it can be dated, or when the service has hours that it lacks."""
        is_new = report is not None and report is not self._report
        self._report = report or self._report
        is_newly_dated = self._awaits_date and clocks.is_synchronised
        if is_newly_dated:
            log.info("the clock is synchronised, so earlier cracks count again, at their true age")
        elif not (is_new and self._may_have_missed_hours()):
            return
        hours = self._report.past_hours if self._report else []
        self._dispatcher.rebuild(partial(self._past.inputs, hours, only_if_missed=not is_newly_dated))
        self._awaits_date &= not is_newly_dated
        if hours and not self._past.lacks_weather:
            self._filled_until_s = self._dispatcher.now_s - (clocks.unix_s - hours[-1].time_s)

    def _may_have_missed_hours(self) -> bool:
        """Reading the whole store is too much work for every report."""
        return self._air.air_temp_c is None or self._filled_until_s + HOUR_S < self._gap_end_s

    def _look_ahead(self, clocks: Clocks, report: Report | None) -> None:
        grounds = report, self._dispatcher.report.state.level, clocks.boot_s // STATE_INTERVAL_S
        if report is None:
            self.forecast = None
        elif grounds != self._foreseen:
            self.forecast = foresee(self._dispatcher.copy_of_monitor(), report.hours, clocks.unix_s)
        self._foreseen = grounds
