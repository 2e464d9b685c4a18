"""Estimate against drill. Every estimate is the uncalibrated one, so no hole is judged by its own fit."""

import csv
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from statistics import fmean
from typing import Any, TextIO

from icemon.serialise import iso_utc
from icemon.store.calibrations import Measurement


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


@dataclass(frozen=True, kw_only=True)
class Summary:
    holes: int
    mean_error_m: float
    rms_error_m: float
    within_range: int
    lower_bound_too_high: int


def compare(hole: Measurement, preset: str, assumed_modulus_pa: float) -> Comparison:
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
    )


def summarise(rows: Sequence[Comparison]) -> Summary:
    return Summary(
        holes=len(rows),
        mean_error_m=round(fmean(row.error_m for row in rows), 5),
        rms_error_m=round(math.sqrt(fmean(row.error_m**2 for row in rows)), 5),
        within_range=sum(row.estimate_low_m <= row.drilled_m <= row.estimate_high_m for row in rows),
        lower_bound_too_high=sum(row.estimate_low_m > row.drilled_m for row in rows),
    )


def as_json(rows: Sequence[Comparison]) -> dict[str, Any]:
    return {"holes": [asdict(row) for row in rows], "summary": asdict(summarise(rows)) if rows else None}


def write_csv(rows: Sequence[Comparison], out: TextIO) -> None:
    writer = csv.DictWriter(out, [field.name for field in fields(Comparison)])
    writer.writeheader()
    writer.writerows({**asdict(row), "trial": str(row.trial).lower()} for row in rows)
