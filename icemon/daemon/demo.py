"""The demo's lake and its past, and settings that keep it apart from a real station."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from icemon.assessment.monitor import Monitor
from icemon.audio.playback import Playback
from icemon.config import Settings
from icemon.config.air import AirSettings
from icemon.records import Air, Samples, Source
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.simulation.season import simulate_season
from icemon.store.filling import Filler

AIR_TEMP_C = -4.0
SAMPLE_RATE_HZ = 16_000
SCENE_S = 12.0  # short enough to make between two blocks without seeming to stall


def demo_settings(own: Settings, scratch: Path) -> Settings:
    """The defaults, with only the address and the units taken from the user's own settings.

    So no broker, data folder or any other output of a real station can receive simulated ice.
    """
    # Unlike the constructor, this does not read the environment.
    return Settings.model_construct(
        station="demo", data_dir=scratch, http=own.http, units=own.units, air=AirSettings(temp_c=AIR_TEMP_C)
    )


def demo_lake(thickness_m: float) -> Lake:
    return Lake(thickness_m=thickness_m, air_temp_c=AIR_TEMP_C, cracks_per_minute=30)


def fill_with_a_season(settings: Settings, lake: Lake, end_unix_s: float) -> None:
    """Give the demo a past: a simulated month, judged by the real rules and written to its store."""
    monitor = Monitor(settings.site(), settings.policy(), is_live=False)
    with Filler(settings.data_dir, Source.SIMULATION) as filler:
        for happening in simulate_season(lake, seed=0):
            given = replace(happening, time_s=end_unix_s + happening.time_s)
            if isinstance(given, Air):
                filler.add(given)
            for record in monitor.apply(given):
                filler.add(record)


def sound_of(lake: Lake, speed: float) -> Playback:
    return Playback(sound=_endless(lake), sample_rate_hz=SAMPLE_RATE_HZ, kind=Source.SIMULATION, speed=speed)


def _endless(lake: Lake) -> Iterator[Samples]:
    for seed in itertools.count():
        yield simulate_scene(lake, duration_s=SCENE_S, sample_rate_hz=SAMPLE_RATE_HZ, seed=seed).samples
