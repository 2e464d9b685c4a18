"""The demo's lake, its past and its weather, and settings that keep it apart from a real station."""

import itertools
import secrets
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pydantic import SecretStr

from icemon.assessment.monitor import Monitor
from icemon.audio.live.playback import Playback
from icemon.config import Settings
from icemon.config.settings import SafetySettings
from icemon.physics.growth import DAY_S
from icemon.records import Air, Hole, Samples, Source
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.simulation.season import Season
from icemon.store.filling import Filler
from icemon.store.observations import ObservationLog
from icemon.weather.report import SimulatedWeather, WeatherReport

AIR_TEMP_C = -4.0
SAMPLE_RATE_HZ = 16_000
SCENE_S = 12.0  # short enough to make between two blocks without seeming to stall

_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz"  # none that looks like another


def demo_settings(own: Settings, scratch: Path) -> Settings:
    """Return the defaults, with only [http] and the units taken from the user's own settings.

    So no broker, data folder or any other output of a real station can receive simulated ice.
    A demo always has a password, and makes one up if the user has none.
    """
    made_up = SecretStr("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(8)))
    # The user's list of activities may name one that only the user's own table has.
    activities = tuple(each for each in own.http.activities if each in SafetySettings().table_m())
    http = own.http.model_copy(update={"password": own.http.password or made_up, "activities": activities})
    # Unlike the constructor, this does not read the environment.
    return Settings.model_construct(station="demo", data_dir=scratch, http=http, units=own.units)


def demo_lake(thickness_m: float, *, is_new: bool = False, is_under_snow: bool = False) -> Lake:
    """Return the lake. A new station's is quiet, or its wait would be over before anyone saw it."""
    cracks_per_minute = 0 if is_under_snow else 5 if is_new else 30
    return Lake(thickness_m=thickness_m, air_temp_c=AIR_TEMP_C, cracks_per_minute=cracks_per_minute)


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
    # The holes calibrate nothing, since the month was judged without that.
    log, holes = ObservationLog(settings.data_dir), [each for each in inputs if isinstance(each, Hole)]
    for _, of_a_round in itertools.groupby(holes, lambda hole: round((end_unix_s - hole.time_s) / DAY_S)):
        log.submit(list(of_a_round), is_dated=True, report_only=True)


def weather_of(season: Season, end_unix_s: float, *, is_new: bool) -> SimulatedWeather:
    """Return the season's weather, with the season's end placed at `end_unix_s`."""
    kind = _WeatherFromNowOn if is_new else SimulatedWeather
    return kind(lambda unix_s: season.air_at(unix_s - end_unix_s))


class _WeatherFromNowOn(SimulatedWeather):
    """Gives no past, so that a new station must gather its hours of temperature, as with a thermometer."""

    def report(self, past_days: int) -> WeatherReport:
        return super().report(past_days=0)


def sound_of(lake: Lake, speed: float) -> Playback:
    """Return an endless source of the lake's sound, played at `speed` times real time."""
    return Playback(sound=_endless(lake), sample_rate_hz=SAMPLE_RATE_HZ, kind=Source.SIMULATION, speed=speed)


def _endless(lake: Lake) -> Iterator[Samples]:
    for seed in itertools.count():
        yield simulate_scene(lake, duration_s=SCENE_S, sample_rate_hz=SAMPLE_RATE_HZ, seed=seed).samples
