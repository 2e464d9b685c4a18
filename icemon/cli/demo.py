"""`icemon demo`: the whole daemon on a simulated lake."""

import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.run import PortOption


def command(
    thickness_cm: Annotated[
        float, typer.Option(metavar="CM", min=2, max=60, help="How thick the simulated ice is now.")
    ] = 14.0,
    speed: Annotated[float, typer.Option(metavar="N", help="Run at N times real time.")] = 1.0,
    new: Annotated[
        bool, typer.Option("--new", help="Show a station that was just installed, and has no past.")
    ] = False,
    snow: Annotated[
        bool, typer.Option("--snow", help="Show a lake that a week of snow has silenced, known by its holes.")
    ] = False,
    port: PortOption = None,
) -> None:
    """Run the whole daemon on a simulated lake. It needs no microphone and no network."""
    from icemon.config import load_settings
    from icemon.daemon.service import serve
    from icemon.demo import demo_lake, demo_settings, fill_with_a_season, sound_of, weather_of
    from icemon.simulation.season import Season

    own_settings = load_settings(overrides={"http.port": port})
    lake = demo_lake(thickness_cm / 100, is_new=new, is_under_snow=snow)
    sound, season, now_s = sound_of(lake, speed), Season(lake, seed=0, ends_in_snow=snow), time.time()
    with tempfile.TemporaryDirectory(prefix="icemon-demo-") as scratch:
        settings = demo_settings(own_settings, Path(scratch))
        if not new:
            fill_with_a_season(settings, season, now_s)
        if own_settings.http.password:
            typer.echo("The warden signs in with your own http.password.")
        elif settings.http.password:
            typer.echo(f"The warden's password: {settings.http.password.get_secret_value()}")
        serve(settings, sound, weather_of(season, now_s, is_new=new))
