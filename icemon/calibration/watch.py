"""Which stored measurements calibrate the ice on a given date, and the Site that they give."""

import logging
import time
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path

from icemon.assessment.site import THICKNESS_POWER, Site, sound_speed_m_s
from icemon.calibration.fit import calibrated
from icemon.clocks import clock_is_synchronised
from icemon.errors import IcemonError
from icemon.physics.growth import DAY_S
from icemon.physics.plate import thickness_from_tone, tone_from_thickness
from icemon.records import Event
from icemon.store import calibrations
from icemon.store.calibrations import IMPLAUSIBLE, LIFE_S, ModulusFit
from icemon.store.history import History

log = logging.getLogger(__name__)

CLOCK_SLACK_S = DAY_S
OTHER_SETTINGS = "other ice settings"
AHEAD = "dated ahead of the clock"
EXPIRED = "expired"
REPEAT = "a repeat, which counts once"
KEPT = "Entries that are in doubt still count, since they make the ice read thinner."


def ice_key(site: Site) -> str:
    """Return a text of every setting that a fitted modulus depends on, so that a change can be noticed."""
    values = (*astuple(site.ice), *site.modulus_range_pa, site.water_depth_m)
    return " ".join(f"{value:.6g}" for value in values)


def why_unused(
    measurements: Sequence[ModulusFit], site: Site, unix_s: float, *, has_real_events: bool
) -> list[str | None]:
    """Return a few words for each measurement, or None if it calibrates this uncalibrated `site` then."""
    fitted = [each for each in measurements if each.modulus_pa is not None]
    repeats = {id(each) for each in fitted} - {id(each) for each in without_repeats(fitted)}
    return [
        REPEAT if id(each) in repeats else _why_unused(each, site, unix_s, has_real_events=has_real_events)
        for each in measurements
    ]


def without_repeats(measurements: Sequence[ModulusFit]) -> list[ModulusFit]:
    distinct: list[ModulusFit] = []
    for measurement in measurements:
        if not any(measurement.repeats(other) for other in distinct):
            distinct.append(measurement)
    return distinct


def _why_unused(measurement: ModulusFit, site: Site, unix_s: float, *, has_real_events: bool) -> str | None:
    if measurement.modulus_pa is None:
        return IMPLAUSIBLE if measurement.method == IMPLAUSIBLE else "report only"
    if measurement.is_trial and has_real_events:
        return "a trial"
    if unix_s - measurement.unix_s >= LIFE_S:
        return EXPIRED
    if measurement.ice_key != ice_key(site):
        return OTHER_SETTINGS
    return AHEAD if measurement.unix_s > unix_s + CLOCK_SLACK_S else None


def has_real_events(data_dir: Path) -> bool:
    """Say whether the store holds any crack from real ice."""
    return bool(History(data_dir, real_only=True).latest(Event, limit=1))


def current_site(data_dir: Path, site: Site, unix_s: float) -> Site:
    """Return the uncalibrated `site` with any calibration. A store that cannot be read is only logged."""
    watch = CalibrationWatch(data_dir, site)
    watch.poll(unix_s, is_date_known=clock_is_synchronised())
    return watch.site


class CalibrationWatch:
    """Follows new measurements, undone ones, and their ageing."""

    def __init__(self, data_dir: Path, site: Site) -> None:
        self.site = self._uncalibrated = site
        self._data_dir = data_dir
        self._measurements: list[ModulusFit] = []
        self._has_real_events = self._is_failing = False
        self._seen: object = None

    def poll(self, unix_s: float, *, is_date_known: bool) -> bool:
        """Return whether `site` has changed. While the store cannot be read, its measurements age on."""
        self._read()
        ages = [(unix_s - each.unix_s) // DAY_S for each in self._measurements]
        if (grounds := (self._measurements, ages, self._has_real_events, is_date_known)) == self._seen:
            return False
        self._seen, before = grounds, self.site
        self.site = self._site(self._measurements, unix_s, is_date_known=is_date_known)
        return self.site != before

    def site_on(self, unix_s: float) -> Site:
        """Return the Site for a recording of that date, from the measurements before and after it.

        With none in that season it is today's Site, since a recorder's date is often wrong.
        """
        if self._seen is None:
            self.poll(time.time(), is_date_known=clock_is_synchronised())
        # A measurement from some days later says as much as one from as many days earlier.
        near = [
            replace(each, unix_s=unix_s - abs(each.unix_s - unix_s))
            for each in self._measurements
            if abs(each.unix_s - unix_s) < LIFE_S
        ]
        return self._site(near, unix_s, is_date_known=True) if near else self.site

    def _site(self, measurements: Sequence[ModulusFit], unix_s: float, *, is_date_known: bool) -> Site:
        site = self._uncalibrated
        reasons = why_unused(measurements, site, unix_s, has_real_events=self._has_real_events)
        suspect_reasons = (OTHER_SETTINGS, AHEAD) if is_date_known else (OTHER_SETTINGS, AHEAD, EXPIRED)
        in_use = [each for each, why in zip(measurements, reasons, strict=True) if why is None]
        suspect = [each for each, why in zip(measurements, reasons, strict=True) if why in suspect_reasons]
        return _cautious_site(site, in_use, suspect, unix_s)

    def _read(self) -> None:
        try:
            self._measurements = calibrations.load(self._data_dir)
            if any(each.is_trial for each in self._measurements):
                self._has_real_events = has_real_events(self._data_dir)
            self._is_failing = False
        except IcemonError as error:
            if not self._is_failing:
                log.warning("the calibration cannot be read: %s", error)
            self._is_failing = True


def _cautious_site(
    site: Site, in_use: list[ModulusFit], suspect: Sequence[ModulusFit], unix_s: float
) -> Site:
    """Calibrate by the measurements in use, and by suspect ones too if they make the ice read thinner.

    A measurement is suspect after a change of settings, or while its date may be wrong.
    """
    plain = calibrated(site, in_use, unix_s)
    warnings = [
        _at_depth(each, site) for each in suspect if (each.modulus_pa or 0) > float(each.ice_key.split()[0])
    ]
    cautious = calibrated(site, [*in_use, *warnings], unix_s) if warnings else plain
    if cautious.ice.youngs_modulus_pa <= plain.ice.youngs_modulus_pa:
        return plain
    range_pa = plain.modulus_range_pa[0], max(plain.modulus_range_pa[1], cautious.modulus_range_pa[1])
    return replace(cautious, modulus_range_pa=range_pa, calibration=f"{cautious.calibration} {KEPT}")


def _at_depth(measurement: ModulusFit, site: Site) -> ModulusFit:
    """Return the fit with the modulus that makes its cracks read as the hole did, at today's depth."""
    if measurement.drilled_m is None or measurement.modulus_pa is None:
        return measurement
    ice, speed_m_s, then_m = site.ice, sound_speed_m_s(None), float(measurement.ice_key.split()[-1])
    tone_hz = tone_from_thickness(
        measurement.drilled_m, ice=ice, sound_speed_m_s=speed_m_s, water_depth_m=then_m
    )
    now_m = thickness_from_tone(tone_hz, ice=ice, sound_speed_m_s=speed_m_s, water_depth_m=site.water_depth_m)
    factor = (measurement.drilled_m / now_m) ** (1 / THICKNESS_POWER)
    return replace(measurement, modulus_pa=measurement.modulus_pa * factor)
