"""Gives the demo a past: a simulated season, judged by the real rules and written to its store."""

from operator import attrgetter
from typing import NamedTuple

from icemon.config import Settings
from icemon.records import Source
from icemon.simulation.scenes import Lake
from icemon.simulation.season import POWER_CUT_S, AirReading, HeardCrack, simulate_season
from icemon.store.filling import Filler


class _Power(NamedTuple):
    time_s: float
    fault: str | None


def fill_with_a_season(settings: Settings, lake: Lake, end_unix_s: float) -> None:
    season = simulate_season(lake, seed=0)
    power = [_Power(POWER_CUT_S[0], "The station has no power."), _Power(POWER_CUT_S[1], None)]
    happenings: list[AirReading | HeardCrack | _Power] = [*power, *season.air, *season.cracks]
    assessor = settings.assessor()
    with Filler(settings.data_dir, Source.SIMULATION) as filler:
        for happening in sorted(happenings, key=attrgetter("time_s")):
            unix_s = end_unix_s + happening.time_s
            match happening:
                case HeardCrack(detection=detection):
                    records = assessor.observe(detection, unix_s)
                case AirReading(temp_c=temp_c):
                    filler.add_air(unix_s, temp_c)
                    records = assessor.set_air_temp(temp_c, unix_s)
                case _Power(fault=fault):
                    filler.add_air(unix_s, None)
                    records = assessor.set_microphone_fault(fault, unix_s)
            for record in records:
                filler.add(record)
