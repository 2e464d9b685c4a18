"""Fit the ice model's constants to one lake's records, and measure it on others.

    python -m training.ice_model FITTED.csv [OTHER.csv ...]

Each file has a row a day, with no day missing, and the columns `date`, `air_c`, `snowfall_mm` (as water) and
`latitude`. On a day with a drilling it also has `ice_cm`, and perhaps `white_cm` and `snow_cm`.
Paste the printed constants into `icemon/physics/column.py`.
"""

import csv
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import typer
from numpy.typing import NDArray
from scipy.optimize import least_squares, linprog

from icemon.physics.column import FITTED, Column, Constants, Weather, daily_sun_w_m2
from icemon.physics.growth import UNDER_SNOW_COEFFICIENT, grown_thickness_m

HORIZON_DAYS = 90
SHARE_BELOW_THE_RANGE = 0.025
SHARE_ABOVE_THE_RANGE = 0.11
TYPICAL_ERROR_M = 0.03  # larger errors count linearly, so that a few odd drillings do not steer the fit
SNOW_WEIGHT = 0.3  # snow drifts, so its depth at one hole says less than the ice's does

# The first guess, the least and the most of each constant.
SEARCH = {
    "snow_conductivity_w_m_k": (0.2, 0.08, 0.5),
    "snow_density_kg_m3": (280.0, 150.0, 400.0),
    "snow_retained": (0.7, 0.3, 1.0),
    "flooding_days": (3.0, 0.5, 30.0),
    "heat_transfer_w_m2_k": (10.0, 4.0, 30.0),
    "melt_mm_per_degree_day": (3.0, 1.0, 10.0),
    "surface_cooling_c": (3.0, 0.0, 8.0),
    "sun_warming_c_per_w_m2": (0.02, 0.0, 0.06),
}


class Drilling(NamedTuple):
    ice_m: float
    white_m: float | None
    snow_m: float | None


class Day(NamedTuple):
    weather: Weather
    drilling: Drilling | None


class Prediction(NamedTuple):
    days_ahead: int
    column: Column
    stefan_m: float
    found: Drilling


def read_lake(path: Path) -> list[Day]:
    def day(row: dict[str, str]) -> Day:
        unix_s = datetime.fromisoformat(row["date"]).replace(tzinfo=UTC).timestamp()
        sun_w_m2 = daily_sun_w_m2(float(row["latitude"]), unix_s)
        ice_m, white_m, snow_m = (
            float(row[name]) / 100 if row.get(name) else None for name in ("ice_cm", "white_cm", "snow_cm")
        )
        weather = Weather(float(row["air_c"]), max(0.0, float(row["snowfall_mm"])), sun_w_m2)
        return Day(weather, Drilling(ice_m, white_m, snow_m) if ice_m else None)

    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            lake = [day(row) for row in csv.DictReader(file)]
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise SystemExit(f"Cannot read {path} ({error!r}). The format is:\n{__doc__}") from None
    if not any(predictions(lake, FITTED)):
        raise SystemExit(f"{path} needs at least two drillings within {HORIZON_DAYS} days of each other")
    return lake


def predictions(lake: Sequence[Day], constants: Constants) -> Iterator[Prediction]:
    """Carry each drilling to every later one within the horizon."""
    carried = Column(0.0)  # to the next drilling, where it supplies the layers that were not measured
    for start, (_, drilled) in enumerate(lake):
        if drilled is None:
            continue
        days = lake[start : start + HORIZON_DAYS + 1]
        drilled_on = [ahead for ahead, day in enumerate(days) if ahead and day.drilling]
        column, carried, frost_degree_days = carried.measured(*drilled), Column(0.0), 0.0
        for ahead in range(1, max(drilled_on, default=0) + 1):
            weather = days[ahead - 1].weather
            column = column.after(weather, 1.0, constants)
            frost_degree_days += max(0.0, -(weather.air_temp_c or 0.0))
            if found := days[ahead].drilling:
                stefan_m = grown_thickness_m(drilled.ice_m, frost_degree_days, UNDER_SNOW_COEFFICIENT)
                yield Prediction(ahead, column, stefan_m, found)
                carried = column if ahead == drilled_on[0] else carried


def fit_layers(lake: Sequence[Day]) -> Constants:
    """Return the constants that best predict the ice, its white part and its snow."""

    def constants(values: NDArray[np.float64]) -> Constants:
        return FITTED._replace(**dict(zip(SEARCH, values.tolist(), strict=True)))

    def errors_m(values: NDArray[np.float64]) -> list[float]:
        errors = []
        for _, column, _, found in predictions(lake, constants(values)):
            errors.append(column.ice_m - found.ice_m)
            if found.white_m is not None:
                errors.append(column.white_m - found.white_m)
            if found.snow_m is not None:
                errors.append(SNOW_WEIGHT * (column.snow_m + column.slush_m - found.snow_m))
        return errors

    first, least, most = np.array(list(SEARCH.values())).T
    options = {"loss": "soft_l1", "f_scale": TYPICAL_ERROR_M, "x_scale": most - least, "ftol": 1e-3}
    return constants(least_squares(errors_m, first, bounds=(least, most), diff_step=0.01, **options).x)


def fit_range(lake: Sequence[Day], constants: Constants) -> Constants:
    """Return the constants with a range that leaves out the intended shares, whatever is unknown."""
    made = list(predictions(lake, constants))
    terms = np.array([each.column.range_terms for each in made])
    excess_m = np.array([each.found.ice_m - each.column.ice_m for each in made])
    constants = constants._replace(
        below=quantile_regression(terms, -excess_m, 1 - SHARE_BELOW_THE_RANGE),
        above=quantile_regression(terms, excess_m, 1 - SHARE_ABOVE_THE_RANGE),
    )
    for unknown, name in (
        ("snowfall_mm_per_day", "unknown_snow_m_per_day"),
        ("sun_w_m2", "unknown_sun_m_per_day"),
    ):
        for step in range(1, 100):
            constants = constants._replace(**{name: step * 1e-4})  # type: ignore[arg-type]
            below, above = shares_outside(list(predictions(without(lake, unknown), constants)), constants)
            if below <= SHARE_BELOW_THE_RANGE and above <= SHARE_ABOVE_THE_RANGE:
                break
    return constants


def quantile_regression(
    terms: NDArray[np.float64], values: NDArray[np.float64], quantile: float
) -> tuple[float, ...]:
    """Return the weights, none negative, whose sum of the terms is that quantile of the values."""
    # This is the dual of the usual linear programme, so the weights are the prices of its constraints.
    solved = linprog(-values, A_ub=terms.T, b_ub=np.zeros(terms.shape[1]), bounds=(quantile - 1, quantile))
    return tuple(np.abs(solved.ineqlin.marginals).tolist())


def without(lake: Sequence[Day], *unknown: str) -> list[Day]:
    return [Day(day.weather._replace(**dict.fromkeys(unknown)), day.drilling) for day in lake]


def shares_outside(made: Sequence[Prediction], constants: Constants) -> tuple[float, float]:
    """Return the shares of the drillings that fall below the range, and above it."""
    low_m, high_m = np.array([each.column.range_m(constants) for each in made]).T
    found_m = np.array([each.found.ice_m for each in made])
    return float(np.mean(found_m < low_m)), float(np.mean(found_m > high_m))


def report(name: str, lake: Sequence[Day], constants: Constants) -> Iterator[str]:
    """Yield the rows of a Markdown table."""
    made = list(predictions(lake, constants))
    cases = {
        "up to 30 days": [each for each in made if each.days_ahead <= 30],
        f"31 to {HORIZON_DAYS} days": [each for each in made if each.days_ahead > 30],
        "thermometer only": list(predictions(without(lake, "snowfall_mm_per_day", "sun_w_m2"), constants)),
    }
    for case, some in cases.items():
        if some:
            model_cm = 100 * np.mean([abs(each.column.ice_m - each.found.ice_m) for each in some])
            stefan_cm = 100 * np.mean([abs(each.stefan_m - each.found.ice_m) for each in some])
            below, above = shares_outside(some, constants)
            errors = f"{model_cm:.1f} cm | {stefan_cm:.1f} cm"
            yield f"| {name}, {case} | {len(some)} | {errors} | {below:.1%} | {above:.1%} |"


def main(
    lakes: Annotated[list[Path], typer.Argument(help="Daily records. The first is fitted.")],
    fit: Annotated[bool, typer.Option(help="Without it, measure the package's own constants.")] = True,
) -> None:
    """Fit the ice model to the first lake, and print its errors on each."""
    records, constants = {path.stem: read_lake(path) for path in lakes}, FITTED
    if fit:
        lake = records[lakes[0].stem]
        constants = fit_range(lake, fit_layers(lake))
        print(
            *(f"{name} = {np.round(value, 4).tolist()}" for name, value in constants._asdict().items()),
            "",
            sep="\n",
        )
    print("| Lake | Pairs of drillings | Mean error | Stefan's law | Below the range | Above it |")
    print("|---|---|---|---|---|---|")
    for name, lake in records.items():
        print(*report(name, lake, constants), sep="\n")


if __name__ == "__main__":
    typer.run(main)
