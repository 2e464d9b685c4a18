"""Compares the heard and the modelled ice with the drill. Both are uncalibrated, so no hole judges itself."""

import csv
import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from operator import attrgetter
from statistics import fmean
from typing import Any, TextIO

from icemon.assessment.monitor import Monitor
from icemon.assessment.thaw import SEASON_S
from icemon.calibration.watch import has_real_events
from icemon.config import Settings
from icemon.physics.growth import DAY_S
from icemon.records import Air, Event, Hole, ModelledIce, Tick, Tone
from icemon.serialise import iso_utc
from icemon.store.calibrations import ModulusFit
from icemon.store.history import History
from icemon.text import cell

ROUND_S = DAY_S / 2  # the holes of one outing are all compared with the model before the first of them
CRACKS_A_DAY = 100


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One hole. These names are the exported columns."""

    time: str
    drilled_m: float
    estimate_m: float
    estimate_low_m: float
    estimate_high_m: float
    error_m: float  # positive where icemon read too thick
    cracks: int
    cracks_time: str
    air_temp_c: float | None
    ice: str
    assumed_modulus_pa: float
    fitted_modulus_pa: float | None
    trial: bool
    place: str | None


@dataclass(frozen=True, kw_only=True)
class ModelComparison:
    """One hole, and the ice model as it stood before it. These names are exported."""

    time: str
    place: str | None
    drilled_m: float
    drilled_white_m: float | None
    estimate_m: float
    estimate_low_m: float
    estimate_high_m: float
    estimate_white_m: float
    error_m: float  # positive where the model was too thick


@dataclass(frozen=True, kw_only=True)
class ErrorSummary:
    holes: int
    mean_error_m: float
    rms_error_m: float
    within_range: int
    lower_bound_too_high: int


def compare(hole: ModulusFit, preset: str, assumed_modulus_pa: float) -> Comparison:
    values = asdict(hole)
    lengths_m = {name: round(value, 5) for name, value in values.items() if name.endswith("_m")}
    return Comparison(
        **lengths_m,
        time=iso_utc(hole.unix_s),
        error_m=round(lengths_m["estimate_m"] - lengths_m["drilled_m"], 5),
        cracks=values["cracks"],
        cracks_time=iso_utc(values["cracks_unix_s"]),
        air_temp_c=hole.air_temp_c and round(hole.air_temp_c, 1),
        ice=preset,
        assumed_modulus_pa=round(assumed_modulus_pa),
        fitted_modulus_pa=hole.modulus_pa and round(hole.modulus_pa, -6),
        trial=hole.is_trial,
        place=hole.place,
    )


def compare_model(hole: Hole, modelled: ModelledIce) -> ModelComparison:
    return ModelComparison(
        time=iso_utc(hole.time_s),
        place=hole.place,
        drilled_m=round(hole.thickness_m, 5),
        drilled_white_m=hole.white_ice_m and round(hole.white_ice_m, 5),
        estimate_m=round(modelled.thickness_m, 5),
        estimate_low_m=round(modelled.low_m, 5),
        estimate_high_m=round(modelled.high_m, 5),
        estimate_white_m=round(modelled.white_m, 5),
        error_m=round(modelled.thickness_m - hole.thickness_m, 5),
    )


def summarise(rows: Sequence[Comparison | ModelComparison]) -> ErrorSummary:
    return ErrorSummary(
        holes=len(rows),
        mean_error_m=round(fmean(row.error_m for row in rows), 5),
        rms_error_m=round(math.sqrt(fmean(row.error_m**2 for row in rows)), 5),
        within_range=sum(row.estimate_low_m <= row.drilled_m <= row.estimate_high_m for row in rows),
        lower_bound_too_high=sum(row.estimate_low_m > row.drilled_m for row in rows),
    )


def as_json(rows: Sequence[Comparison | ModelComparison]) -> dict[str, Any]:
    return {"holes": [asdict(row) for row in rows], "summary": asdict(summarise(rows)) if rows else None}


def write_csv(rows: Sequence[Comparison], out: TextIO) -> None:
    writer = csv.DictWriter(out, [field.name for field in fields(Comparison)])
    writer.writeheader()
    writer.writerows({name: cell(value) for name, value in asdict(row).items()} for row in rows)


def modelled_before_holes(settings: Settings) -> list[tuple[Hole, ModelledIce]]:
    """Return each hole with the model as it stood before it, leaving out those for which there was none."""
    history = History(settings.data_dir, real_only=has_real_events(settings.data_dir))
    holes = [row.record for row in history.holes()]
    if not holes:
        return []
    # The site is uncalibrated, so that no hole is judged by its own fit.
    monitor, start_s = Monitor(settings.site(), settings.policy(), is_live=False), holes[0].time_s - SEASON_S
    monitor.recall(settings.date_and_position(start_s))
    found, round_began_s, modelled = [], -math.inf, None
    for hole in holes:
        monitor.recall(_between(history, max(monitor.now_s, hole.time_s - SEASON_S), hole.time_s))
        if hole.time_s - round_began_s > ROUND_S:
            monitor.recall([Tick(hole.time_s)])
            round_began_s, modelled = hole.time_s, monitor.modelled_ice()
        monitor.recall([hole])
        found += [(hole, modelled)] if modelled else []
    return found


def _between(history: History, since_s: float, until_s: float) -> Iterator[Air | Tone]:
    """Yield the air, and the last cracks of each day."""
    days: list[Sequence[Tone]] = []
    end_s = until_s
    while newest := history.latest(Event, since_s, end_s, limit=1):
        start_s = max(since_s, newest[0].unix_s - DAY_S)
        days.append([Tone(x.unix_s, x.record) for x in history.latest(Event, start_s, end_s, CRACKS_A_DAY)])
        end_s = start_s
    air = (row.record for row in history.stream(Air, since_s, until_s))
    return heapq.merge(air, (tone for day in reversed(days) for tone in day), key=attrgetter("time_s"))
