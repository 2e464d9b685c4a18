"""The demo's lake, its past and its weather, and settings that keep it apart from a real station."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from icemon.assessment.monitor import Monitor
from icemon.audio.live.playback import Playback
from icemon.calibration.entering import enter_holes
from icemon.calibration.holes import EnteredHole
from icemon.config import Settings
from icemon.records import Air, Hole, Samples, Source
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.simulation.season import Season
from icemon.store.filling import Filler
from icemon.weather.report import Report, SimulatedWeather

AIR_TEMP_C = -4.0
SAMPLE_RATE_HZ = 16_000
SCENE_S = 12.0  # short enough to make between two blocks without seeming to stall


def demo_settings(own: Settings, scratch: Path) -> Settings:
    """The defaults, with only the address and the units taken from the user's own settings.

    So no broker, data folder or any other output of a real station can receive simulated ice.
    """
    # Unlike the constructor, this does not read the environment.
    return Settings.model_construct(station="demo", data_dir=scratch, http=own.http, units=own.units)


def demo_lake(thickness_m: float, *, is_new: bool = False) -> Lake:
    """A new station's lake is quiet, or the wait for cracks would be over before anyone saw it."""
    return Lake(thickness_m=thickness_m, air_temp_c=AIR_TEMP_C, cracks_per_minute=5 if is_new else 30)


def fill_with_a_season(settings: Settings, season: Season, end_unix_s: float) -> None:
    """Give the demo a past: a simulated month, judged by the real rules and written to its store."""
    monitor = Monitor(settings.site(), settings.policy(), is_live=False)
    inputs = [replace(each, time_s=end_unix_s + each.time_s) for each in season.inputs]
    with Filler(settings.data_dir, Source.SIMULATION) as filler:
        for given in inputs:
            if isinstance(given, Air):
                filler.add(given)
            for record in monitor.apply(given):
                filler.add(record)
    # They calibrate nothing, since the month was judged without.
    holes = [EnteredHole(each.time_s, each.thickness_m) for each in inputs if isinstance(each, Hole)]
    if holes:
        enter_holes(settings, holes, end_unix_s, report_only=True)


def weather_of(season: Season, end_unix_s: float, *, is_new: bool) -> SimulatedWeather:
    kind = _WeatherFromNowOn if is_new else SimulatedWeather
    return kind(lambda unix_s: season.air_at(unix_s - end_unix_s))


class _WeatherFromNowOn(SimulatedWeather):
    """So that a new station must gather its hours of temperature, as it does with a thermometer."""

    def report(self, past_days: int) -> Report:
        return super().report(past_days=0)


def sound_of(lake: Lake, speed: float) -> Playback:
    return Playback(sound=_endless(lake), sample_rate_hz=SAMPLE_RATE_HZ, kind=Source.SIMULATION, speed=speed)


def _endless(lake: Lake) -> Iterator[Samples]:
    for seed in itertools.count():
        yield simulate_scene(lake, duration_s=SCENE_S, sample_rate_hz=SAMPLE_RATE_HZ, seed=seed).samples
