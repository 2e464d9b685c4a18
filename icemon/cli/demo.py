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
    port: PortOption = None,
) -> None:
    """Run the whole daemon on a simulated lake. It needs no microphone and uses no broker."""
    from icemon.config import load_settings
    from icemon.daemon.demo import demo_lake, demo_settings, fill_with_a_season, sound_of
    from icemon.daemon.service import serve

    own_settings = load_settings(overrides={"http.port": port})
    lake = demo_lake(thickness_cm / 100)
    sound = sound_of(lake, speed)
    with tempfile.TemporaryDirectory(prefix="icemon-demo-") as scratch:
        settings = demo_settings(own_settings, Path(scratch))
        fill_with_a_season(settings, lake, time.time())
        serve(settings, sound)
