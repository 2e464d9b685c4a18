"""The heard and the modelled ice against the drill. Both are uncalibrated, so no hole judges its own fit."""

import csv
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from statistics import fmean
from typing import Any, TextIO

from icemon.records import Hole, ModelledIce
from icemon.serialise import iso_utc
from icemon.spreadsheet import cell
from icemon.store.calibrations import ModulusFit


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
class Summary:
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


def summarise(rows: Sequence[Comparison | ModelComparison]) -> Summary:
    return Summary(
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
