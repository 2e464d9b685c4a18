"""Turns what changes outside the sound into inputs for the Monitor: the air, the log and the date.

It has a thread of its own, so that the listener never waits for a disk.
"""

import logging
import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from icemon.assessment.forecast import Forecast, foresee
from icemon.assessment.monitor import Calibration
from icemon.calibration.holes import NEAR_S as CRACKS_NEAR_S
from icemon.calibration.holes import fit_holes
from icemon.calibration.watch import CalibrationWatch
from icemon.clocks import Clocks
from icemon.config import Settings
from icemon.daemon.dispatch import Dispatcher
from icemon.daemon.observing import LogFollower
from icemon.daemon.restart import StoredPast
from icemon.errors import IcemonError
from icemon.physics.growth import HOUR_S
from icemon.records import Air, AirOrigin, Break, Date
from icemon.store.calibrations import LIFE_S
from icemon.store.changes import SAME_DATE_S
from icemon.store.database import StoreError
from icemon.store.journal import Journal
from icemon.store.observations import LogEntry
from icemon.store.rows import STATE_INTERVAL_S
from icemon.thermometer import Thermometer
from icemon.weather.comparison import NEAR_S, Disagreement
from icemon.weather.polling import WeatherPoller
from icemon.weather.report import WeatherReport

log = logging.getLogger(__name__)

POLL_S = 2.0
RETRY_S = 30.0  # after a rebuild has failed
AIR_STEP_C = 0.3  # a sensor's flicker would cost a write and a message each time
UNDATED = (
    "it is not synchronised, so cracks from before the last boot have no known age and give no thickness"
)
UNFILLED = "its past weeks cannot be filled in while the store is at fault, so a thaw may have gone unnoticed"
STUCK = "it has given the very same reading for a day, so it is taken to be broken; check it and its wiring"
ROWS_LOST = "The store has lost some records."


class Conditions:
    """Polls the air, the log and the date. One thread calls `poll`; any may use `problems` and `forecast`."""

    def __init__(
        self,
        settings: Settings,
        dispatcher: Dispatcher,
        past: StoredPast,
        journal: Journal,
        *,
        follower: LogFollower,
        calibration: CalibrationWatch,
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
        self._follower = follower
        self._calibration = calibration
        self._fitted: tuple[list[LogEntry], float] | None = None  # the log and the hour of the last fitting
        self._air = {origin: Air(-math.inf, None, origin) for origin in AirOrigin}  # the last given of each
        self._disagreement = Disagreement()
        self._report: WeatherReport | None = None  # the last that was fresh
        self._gap_end_s = dispatcher.now_s  # of the latest time without the weather service
        self._filled_until_s = -math.inf
        self._retry_boot_s = -math.inf
        self._losses = journal.losses
        self._foreseen: object = None
        clocks = read_clocks()
        self._began_unix_s = clocks.unix_s - clocks.boot_s
        self._is_dated = False
        self._awaits_date = past.awaits_date
        self._undated_until_s = dispatcher.now_s + settings.policy().max_evidence_age_s

    def problems(self) -> tuple[tuple[str, str], ...]:
        is_undated = self._awaits_date and self._past.has_undated_cracks
        found = {
            "holes and closures": self._follower.problem,
            "thermometer": self._thermometer_problem(),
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
        self._follow_date(clocks)
        self._follower.follow()
        self._calibrate(clocks)
        report = self._weather.report(clocks.unix_s) if self._weather else None
        self._follow_air(report.now if report else None)
        self._rebuild_if_needed(clocks, report)
        self._update_forecast(clocks, report)

    def _thermometer_problem(self) -> str | None:
        if self._thermometer is None:
            return None
        stuck = STUCK if self._dispatcher.status.progress.is_thermometer_stuck else None
        return self._thermometer.problem() or stuck or self._disagreement.problem

    def _weather_problem(self) -> str | None:
        if self._weather is None:
            return None
        return self._weather.problem(self._read_clocks().unix_s) or (
            UNFILLED if self._past.lacks_weather else None
        )

    def _follow_date(self, clocks: Clocks) -> None:
        began_unix_s = clocks.unix_s - clocks.boot_s
        if abs(began_unix_s - self._began_unix_s) > SAME_DATE_S:
            self._began_unix_s, self._is_dated = began_unix_s, False
            self._dispatcher.apply(Date(self._dispatcher.now_s, clocks.unix_s))
        if clocks.is_synchronised and not self._is_dated:
            self._journal.date_boot(began_unix_s)
            self._is_dated = True

    def _calibrate(self, clocks: Clocks) -> None:
        # Cracks may come for hours after a hole, so a recent one is tried again every hour.
        if (inputs_seen := (self._follower.entries, clocks.boot_s // HOUR_S)) != self._fitted:
            known = {entry.number for entry in self._fitted[0]} if self._fitted else set()
            self._fitted = inputs_seen
            due = [
                entry
                for entry in inputs_seen[0]
                if entry.removed_unix_s is None
                and entry.age_s(clocks) < (CRACKS_NEAR_S + 2 * HOUR_S if entry.number in known else LIFE_S)
            ]
            with suppress(StoreError):  # the journal reports a failing store
                if due:
                    fit_holes(self._settings, due)
        if self._calibration.poll(clocks.unix_s, is_date_known=clocks.is_synchronised):
            log.info("calibration: %s", self._calibration.site.calibration or "none")
            self._dispatcher.apply(Calibration(self._dispatcher.now_s, self._calibration.site))

    def _follow_air(self, modelled: Air | None) -> None:
        """Give the Monitor the station's own temperature and the service's weather, each as its own input."""
        now_s = self._dispatcher.now_s
        service = replace(modelled or Air(now_s, None), time_s=now_s, origin=AirOrigin.WEATHER)
        if self._thermometer is None:
            own = Air(now_s, self._settings.air.temp_c, AirOrigin.FIXED)
        else:
            own = Air(now_s, self._thermometer.reading_c())
            self._disagreement.compare(now_s, own.air_temp_c, service.air_temp_c)
        if (last := self._air[AirOrigin.WEATHER]).air_temp_c is None or now_s - last.time_s > NEAR_S:
            self._gap_end_s = now_s
        for air in filter(self._is_news, (service, own)):
            self._air[air.origin] = air
            self._dispatcher.apply(air)

    def _is_news(self, air: Air) -> bool:
        """Say whether the Monitor needs this reading. Until a sensor's first, the last run's holds."""
        last = self._air[air.origin]
        new_c, old_c = air.air_temp_c, last.air_temp_c
        if new_c is None or old_c is None:
            return new_c != old_c
        is_due = air.time_s - last.time_s >= min(STATE_INTERVAL_S, 30 * self._settings.air.max_age_min)
        is_otherwise_new = replace(air, time_s=last.time_s, air_temp_c=old_c) != last
        return is_due or is_otherwise_new or (new_c > 0) != (old_c > 0) or abs(new_c - old_c) >= AIR_STEP_C

    def _rebuild_if_needed(self, clocks: Clocks, report: WeatherReport | None) -> None:
        """Rebuild once the store can be dated, when the log asks, or when the service has hours it lacks."""
        is_new = report is not None and report is not self._report
        self._report = report or self._report
        is_newly_dated = self._awaits_date and clocks.is_synchronised
        hours = self._report.past_hours if self._report else []
        if (is_newly_dated or self._follower.needs_rebuild) and clocks.boot_s >= self._retry_boot_s:
            if not self._follower.rebuild_with(partial(self._rebuild, hours)):
                self._retry_boot_s = clocks.boot_s + RETRY_S
                return
            if is_newly_dated:
                log.info("the clock is synchronised, so earlier cracks count again, at their true age")
            self._awaits_date = self._past.awaits_date
        elif is_new and self._may_have_missed_hours():
            self._dispatcher.rebuild(partial(self._past.inputs, hours, only_if_missed=True))
        else:
            return
        if hours and not self._past.lacks_weather:
            self._filled_until_s = self._dispatcher.now_s - (clocks.unix_s - hours[-1].time_s)

    def _rebuild(self, hours: Sequence[Air]) -> bool:
        if self._journal.losses != self._losses:  # the new Monitor will not know what those rows held
            self._losses = self._journal.losses
            self._dispatcher.apply(Break(self._dispatcher.now_s, ROWS_LOST))
        try:
            return self._dispatcher.rebuild(partial(self._past.inputs, hours, only_if_missed=False))
        except (ArithmeticError, LookupError, TypeError, ValueError, IcemonError) as error:
            log.warning("the past cannot be rebuilt, since the store holds nonsense: %r", error)
            return False

    def _may_have_missed_hours(self) -> bool:
        """Say whether the weather may have a gap, to spare a search of the store at every report."""
        has_lost_the_service = self._air[AirOrigin.WEATHER].air_temp_c is None
        return has_lost_the_service or self._filled_until_s + HOUR_S < self._gap_end_s

    def _update_forecast(self, clocks: Clocks, report: WeatherReport | None) -> None:
        levels, step = self._dispatcher.status.state.activity_levels, clocks.boot_s // STATE_INTERVAL_S
        inputs_seen = report, levels, step, self._follower.entries, self._follower.needs_rebuild
        if report is None:
            self.forecast = None
        elif inputs_seen != self._foreseen:
            self.forecast = foresee(self._dispatcher.copy_of_monitor(), report.hours, clocks.unix_s)
        self._foreseen = inputs_seen
