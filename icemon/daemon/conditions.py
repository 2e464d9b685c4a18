"""Turns what changes outside the sound into inputs for the Monitor: the air, the calibration and the date.

It has a thread of its own, so that the listener never waits for a disk.
"""

import logging
import math
import threading
from collections.abc import Callable

from icemon.assessment.monitor import Calibration
from icemon.calibration.watch import CalibrationWatch
from icemon.clocks import Clocks
from icemon.config import Settings
from icemon.daemon.dispatch import Dispatcher
from icemon.daemon.restart import StoredPast
from icemon.records import Air, AirOrigin, Hole
from icemon.store.changes import SAME_DATE_S
from icemon.store.journal import Journal
from icemon.store.rows import STATE_INTERVAL_S
from icemon.thermometer import Thermometer

log = logging.getLogger(__name__)

POLL_S = 2.0
AIR_STEP_C = 0.3  # a sensor's flicker would cost a write and a message each time
UNDATED = (
    "it is not synchronised, so cracks from before the last boot have no known age and give no thickness"
)


class Conditions:
    """One thread calls `poll`. Any may call `problems`."""

    def __init__(
        self,
        settings: Settings,
        dispatcher: Dispatcher,
        past: StoredPast,
        journal: Journal,
        *,
        thermometer: Thermometer | None,
        read_clocks: Callable[[], Clocks],
    ) -> None:
        self._settings = settings
        self._dispatcher = dispatcher
        self._past = past
        self._journal = journal
        self._thermometer = thermometer
        self._read_clocks = read_clocks
        self._calibration = CalibrationWatch(settings.data_dir, settings.site())
        self._air = Air(-math.inf, None)
        clocks = read_clocks()
        self._began_unix_s = clocks.unix_s - clocks.boot_s
        self._is_dated = False
        self._awaits_date = past.awaits_date
        self._undated_until_s = dispatcher.now_s + settings.policy().max_evidence_age_s

    def problems(self) -> tuple[tuple[str, str], ...]:
        is_undated = self._awaits_date and self._past.has_undated_cracks
        found = {
            "thermometer": self._thermometer and self._thermometer.problem(),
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
        self._follow_air()
        if self._awaits_date and clocks.is_synchronised:
            log.info("the clock is synchronised, so earlier cracks count again, at their true age")
            self._dispatcher.rebuild(self._past.inputs)
            self._awaits_date = False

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

    def _follow_air(self) -> None:
        now_s, fixed_c = self._dispatcher.now_s, self._settings.air.temp_c
        if self._thermometer is None:
            air = Air(now_s, fixed_c, AirOrigin.FIXED)
        else:
            air = Air(now_s, self._thermometer.reading_c())
        if self._is_news(air):
            self._air = air
            self._dispatcher.apply(air)

    def _is_news(self, air: Air) -> bool:
        """A sensor that has not spoken yet is no news: the last run's reading holds for its time."""
        new_c, old_c = air.air_temp_c, self._air.air_temp_c
        if new_c is None or old_c is None:
            return new_c != old_c
        is_due = air.time_s - self._air.time_s >= min(STATE_INTERVAL_S, 30 * self._settings.air.max_age_min)
        return is_due or (new_c > 0) != (old_c > 0) or abs(new_c - old_c) >= AIR_STEP_C
