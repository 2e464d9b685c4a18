"""Follows what changes outside the sound: the air, the calibration and the date.

It has a thread of its own, so that the listener never waits for a disk.
"""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from icemon.assessment.assessor import Assessor
from icemon.assessment.site import Site
from icemon.calibration.watch import CalibrationWatch
from icemon.config import Settings
from icemon.daemon.memory import Memory, Restored
from icemon.store.ages import Clocks
from icemon.store.changes import SAME_DATE_S
from icemon.store.journal import Journal
from icemon.thermometer import Thermometer

log = logging.getLogger(__name__)

POLL_S = 2.0
AIR_STEP_C = 0.3  # a sensor's flicker would cost a write and a message each time
UNDATED = "it is not synchronised, so cracks from before the last boot have no known age and are not used"


@dataclass(frozen=True, kw_only=True)
class Conditions:
    site: Site
    air_temp_c: float | None
    restored: Restored  # replaced once, if the clock comes right after the start


class Surroundings:
    """Making one rebuilds the state. Any thread may read `conditions` and `clock_problem`."""

    def __init__(
        self,
        settings: Settings,
        assessor: Assessor,
        *,
        thermometer: Thermometer | None,
        memory: Memory,
        journal: Journal,
        read_clocks: Callable[[], Clocks],
    ) -> None:
        self._thermometer = thermometer
        self._memory = memory
        self._journal = journal
        self._read_clocks = read_clocks
        self._calibration = CalibrationWatch(settings.data_dir, assessor.site)
        self._began_unix_s = -math.inf
        clocks = read_clocks()
        self._date_boot(clocks)
        site = self._calibration.poll(clocks.unix_s) or assessor.site
        restored = memory.restore(site, clocks)
        self.conditions = Conditions(site=site, air_temp_c=assessor.state.air_temp_c, restored=restored)
        self.clock_problem: str | None = None
        self._wait_for_date_until_s = clocks.boot_s + assessor.policy.max_evidence_age_s
        if restored.past.lacks_undated_events:
            log.warning("cracks from before the last boot are not used while their age cannot be known")
            self.clock_problem = None if clocks.is_synchronised else UNDATED

    def run(self, stop: threading.Event) -> None:
        self.poll()
        while not stop.wait(POLL_S):
            self.poll()

    def poll(self) -> None:
        clocks = self._read_clocks()
        self._date_boot(clocks)
        site = self._calibration.poll(clocks.unix_s) or self.conditions.site
        if site is not self.conditions.site:
            log.info("calibration: %s", site.calibration or "none")
        self.conditions = replace(self.conditions, site=site, air_temp_c=self._air_temp_c())
        if self.clock_problem and clocks.is_synchronised:
            self._restore_again()
        if clocks.is_synchronised or clocks.boot_s > self._wait_for_date_until_s:
            self.clock_problem = None

    def _air_temp_c(self) -> float | None:
        in_use_c = self.conditions.air_temp_c
        if self._thermometer is None:
            return in_use_c
        reading_c = self._thermometer.reading_c()
        if reading_c is None or in_use_c is None or (reading_c > 0) != (in_use_c > 0):
            return reading_c
        return reading_c if abs(reading_c - in_use_c) >= AIR_STEP_C else in_use_c

    def _date_boot(self, clocks: Clocks) -> None:
        began_unix_s = clocks.unix_s - clocks.boot_s
        if clocks.is_synchronised and abs(began_unix_s - self._began_unix_s) > SAME_DATE_S:
            self._began_unix_s = began_unix_s
            self._journal.date_boot(began_unix_s)

    def _restore_again(self) -> None:
        self._journal.wait_until_written()
        restored = self._memory.restore(self.conditions.site, self._read_clocks())
        # Without the store's whole past, the new assessor would know less than the one at work.
        if restored.past.events and not restored.past.lacks_undated_events:
            log.info("the clock is synchronised, so earlier cracks count again, at their true age")
            self.conditions = replace(self.conditions, restored=restored)
