"""What every thermometer shares: a reading counts only while it is possible and fresh."""

import logging
import threading
from abc import ABC, abstractmethod
from typing import NamedTuple

from icemon.clocks import steady_clock_s
from icemon.config.air import AirSettings
from icemon.errors import IcemonError
from icemon.physics.air import AIR_TEMP_RANGE_C

log = logging.getLogger(__name__)


class BadReadingError(IcemonError):
    """This reading is of no use, though the next may be."""


class _Reading(NamedTuple):
    temp_c: float
    clock_s: float


class Thermometer(ABC):
    """Takes readings on the thread that calls `run`. `reading_c` and `problem` never wait for it."""

    def __init__(self, settings: AirSettings) -> None:
        self._settings = settings
        self._max_age_s = 60 * settings.max_age_min
        self._latest: _Reading | None = None
        self._problem: str | None = None

    @abstractmethod
    def run(self, stop: threading.Event) -> None:
        """Take readings until `stop` is set, through any fault."""

    def reading_c(self) -> float | None:
        """Return the last good reading, unless it is older than air.max_age_min."""
        latest = self._latest
        if latest is None or steady_clock_s() - latest.clock_s > self._max_age_s:
            return None
        return latest.temp_c

    def problem(self) -> str | None:
        if (problem := self._problem) or self.reading_c() is not None:
            return problem
        if self._latest is None:
            return "no reading has arrived yet; if that lasts, check the sensor and the [air] settings"
        return f"no reading for over {self._settings.max_age_min:g} min; check the sensor and air.max_age_min"

    def _accept(self, temp_c: float, age_s: float = 0.0) -> None:
        coldest_c, warmest_c = AIR_TEMP_RANGE_C
        if not coldest_c <= temp_c <= warmest_c:
            raise BadReadingError(
                f"a reading of {temp_c:g} °C was dropped, as outside {coldest_c:g} to {warmest_c:g} °C; "
                "check the sensor, its shade and its unit"
            )
        if self.problem():
            log.info("thermometer: the air is at %.1f °C", temp_c)
        self._latest, self._problem = _Reading(temp_c, steady_clock_s() - age_s), None

    def _report(self, problem: str) -> None:
        # A sensor that sends a new absurd value every second must not fill the log.
        if _without_numbers(problem) != _without_numbers(self._problem or ""):
            log.warning("thermometer: %s", problem)
        self._problem = problem


def _without_numbers(text: str) -> str:
    return "".join(filter(str.isalpha, text))
