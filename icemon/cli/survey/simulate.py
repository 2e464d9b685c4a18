"""`icemon survey simulate`: field data to try each method on."""

import shlex
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from icemon.errors import IcemonError, require_between
from icemon.text import printable


class Method(StrEnum):
    GATHER = "gather"
    DISPERSION = "dispersion"
    TWO_SHOT = "two-shot"
    HYDROPHONE = "hydrophone"


class FieldSite(StrEnum):
    SVALBARD = "svalbard"
    PIKE_LAKE = "pike-lake"
    GREEN_BAY = "green-bay"
    BEAUFORT_SEA = "beaufort-sea"


_FIELD_SITES = {
    Method.GATHER: [FieldSite.SVALBARD],
    Method.DISPERSION: [FieldSite.SVALBARD],
    Method.TWO_SHOT: [FieldSite.PIKE_LAKE, FieldSite.GREEN_BAY],
    Method.HYDROPHONE: [FieldSite.BEAUFORT_SEA],
}


def command(
    method: Annotated[
        Method, typer.Argument(metavar="METHOD", help="gather, dispersion, two-shot or hydrophone.")
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The WAV file to write.")],
    place: Annotated[FieldSite | None, typer.Option(help="A site from the method's paper.")] = None,
    thickness_cm: Annotated[
        float | None, typer.Option(metavar="CM", help="Default: that of the place.")
    ] = None,
    noise: Annotated[float, typer.Option(metavar="FACTOR", help="Times the usual noise.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same data.")] = 0,
) -> None:
    """Write simulated field data for a method, and print the command that reads it."""
    import numpy as np

    from icemon.survey.files import save_simulation
    from icemon.survey.simulation import (
        BEAUFORT_SEA,
        GREEN_BAY,
        PIKE_LAKE,
        SVALBARD,
        simulate_cracking,
        simulate_shots,
    )

    place = place or _FIELD_SITES[method][0]
    if place not in _FIELD_SITES[method]:
        raise IcemonError(f"--place must be {' or '.join(_FIELD_SITES[method])} for {method}")
    require_between("--noise", noise, 0, 1000)
    if thickness_cm is not None:
        require_between("--thickness-cm", thickness_cm, 5, 500, "cm")
    rng = np.random.default_rng(seed)

    if method is Method.HYDROPHONE:
        floe = replace(BEAUFORT_SEA, noise=noise * BEAUFORT_SEA.noise)
        floe = replace(floe, thickness_m=thickness_cm / 100) if thickness_cm else floe
        truth, flags = f"{floe.cracks} cracks in {100 * floe.thickness_m:g} cm of ice", ""
        save_simulation(file, simulate_cracking(floe, rng), floe.sample_rate_hz, truth)
    else:
        lines = {
            FieldSite.SVALBARD: SVALBARD,
            FieldSite.PIKE_LAKE: PIKE_LAKE,
            FieldSite.GREEN_BAY: GREEN_BAY,
        }
        line = replace(lines[place], noise=noise * lines[place].noise)
        line = line.with_thickness(thickness_cm / 100) if thickness_cm else line
        span = " to ".join(f"{100 * metres:g}" for metres in dict.fromkeys(line.thickness_m))
        truth = (
            f"{len(line.offsets_m)} traces on {span} cm of ice of {line.ice.youngs_modulus_pa / 1e9:g} GPa"
        )
        first_m, second_m = line.offsets_m[:2]
        flags = f" --first-offset {first_m:g} --spacing {second_m - first_m:g} --ice sea"
        if method is Method.TWO_SHOT:
            flags = f" --offsets {first_m:g},{second_m:g} --ice lake"
        save_simulation(file, simulate_shots(line, rng), line.sample_rate_hz, truth)
    print(f"Wrote a simulation of {truth} to {printable(file)}. Now try:")
    print(f"icemon survey {method} {shlex.quote(printable(file))}{flags}")
