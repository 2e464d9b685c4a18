"""Flags that several commands share. Each defaults to None, which leaves the setting as it is."""

from pathlib import Path
from typing import Annotated

import typer

ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", help="A TOML settings file. Default: the one ICEMON_CONFIG names."
    ),
]
IceOption = Annotated[
    str | None, typer.Option("--ice", metavar="lake|sea", help="The kind of ice. Default: lake.")
]
AirTempOption = Annotated[
    float | None,
    typer.Option("--air-temp", metavar="C", help="The air temperature in °C. Without it the range is wider."),
]
ActivityOption = Annotated[
    str | None,
    typer.Option(
        "--activity",
        metavar="NAME",
        help="What the ice must carry: on_foot (default), snowmobile, side_by_side, small_car, or your own.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
