"""The calibration that the store holds now."""

import logging
from collections.abc import Sequence
from pathlib import Path

from icemon.assessment.site import Site
from icemon.calibration.fit import calibrated
from icemon.calibration.measurement import Measurement
from icemon.errors import IcemonError
from icemon.physics.growth import DAY_S
from icemon.store import calibrations
from icemon.store.history import History

log = logging.getLogger(__name__)


def why_each_is_unused(
    data_dir: Path, site: Site, measurements: Sequence[Measurement], unix_s: float
) -> list[str | None]:
    """None for each measurement that is in use."""
    has_trials = any(each.is_trial for each in measurements)
    has_real_events = has_trials and bool(History(data_dir, real_only=True).latest_events(1))
    return [each.why_unused(site, unix_s, has_real_events=has_real_events) for each in measurements]


def in_use(data_dir: Path, site: Site, unix_s: float) -> list[Measurement]:
    measurements = calibrations.load(data_dir)
    reasons = why_each_is_unused(data_dir, site, measurements, unix_s)
    return [each for each, reason in zip(measurements, reasons, strict=True) if reason is None]


def current_site(data_dir: Path, site: Site, unix_s: float) -> Site:
    """The uncalibrated `site` with its calibration, if it has one."""
    return calibrated(site, in_use(data_dir, site, unix_s), unix_s)


class CalibrationWatch:
    """Lets a running daemon follow new measurements, undone ones, and their ageing."""

    def __init__(self, data_dir: Path, site: Site) -> None:
        self._data_dir = data_dir
        self._uncalibrated = self._site = site
        self._measurements: list[Measurement] = []
        self._ages_in_days: list[tuple[Measurement, float]] = []
        self._is_failing = False

    def poll(self, unix_s: float) -> Site | None:
        """The new Site if it has changed. While the store cannot be read, the last measurements age on."""
        self._read(unix_s)
        site = self._uncalibrated
        live = [
            each for each in self._measurements if not each.why_unused(site, unix_s, has_real_events=False)
        ]
        ages_in_days = [(each, (unix_s - each.unix_s) // DAY_S) for each in live]
        if ages_in_days == self._ages_in_days:
            return None
        self._ages_in_days, before, self._site = ages_in_days, self._site, calibrated(site, live, unix_s)
        return None if self._site == before else self._site

    def _read(self, unix_s: float) -> None:
        try:
            self._measurements = in_use(self._data_dir, self._uncalibrated, unix_s)
            self._is_failing = False
        except IcemonError as error:
            if not self._is_failing:
                log.warning("the calibration cannot be read: %s", error)
            self._is_failing = True
