"""`icemon replay`: the thickness of the ice in recordings."""

from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.options import ActivityOption, AirTempOption, ConfigOption, IceOption, JsonOption
from icemon.cli.piping import printing
from icemon.errors import IcemonError


def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH", help="Sound files, videos, or folders of them.", readable=False),
    ],
    ice: IceOption = None,
    air_temp: AirTempOption = None,
    weather: Annotated[
        bool, typer.Option("--weather", help="Ask Open-Meteo for the air at the [weather] place and dates.")
    ] = False,
    activity: ActivityOption = None,
    continuous: Annotated[
        bool, typer.Option("--continuous", help="Treat the files as one station's timeline.")
    ] = False,
    store: Annotated[
        bool, typer.Option("--store", help="With --continuous, add dated files to the station's history.")
    ] = False,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="Of start times that carry none: Europe/Oslo, +01:00. Default: UTC."
        ),
    ] = None,
    channel: Annotated[
        int | None, typer.Option(metavar="N", help="The channel to hear, from 1. Default: a live one.")
    ] = None,
    track: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="A video's sound track, from 1. Default: a live one."),
    ] = None,
    rejected: Annotated[
        bool, typer.Option("--rejected", help="List the rejected sounds in the table too.")
    ] = False,
    as_json: JsonOption = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save events and summaries as CSV; - prints them.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a plot as .png, .svg or .pdf.")
    ] = None,
    daily: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --continuous, save a row a day as CSV.")
    ] = None,
    labels: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save labels for Audacity, or for Raven as NAME.selections.txt."),
    ] = None,
    only: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Count only the events left in a file of --labels.", readable=False
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=64, help="Files heard at once. Default: one a core, up to 4."),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Find the cracks in recordings, and say how thick the ice was."""
    from icemon.config import load_settings
    from icemon.replay.ordering import parse_time_zone
    from icemon.replay.running import Outputs, run_replay

    settings = load_settings(
        config,
        {"ice.preset": ice, "air.temp_c": air_temp, "safety.activity": activity, "audio.channel": channel},
    )
    if store and not continuous:
        raise IcemonError("--store needs --continuous, since the store holds one station's timeline")
    if daily and not continuous:
        raise IcemonError("--daily needs --continuous, since its days are those of one timeline")
    if store and only:
        raise IcemonError("--store keeps only what icemon itself heard, so it cannot go with --only")
    if weather and air_temp is not None:
        raise IcemonError("--weather and --air-temp both give the air temperature; keep one")
    zone = None if timezone is None else parse_time_zone(timezone)
    outputs = Outputs(
        as_json=as_json, show_rejected=rejected, csv=csv, plot=plot, labels=labels, daily=daily, store=store
    )
    with printing("replay"):
        all_read = run_replay(
            paths,
            settings,
            outputs,
            continuous=continuous,
            timezone=zone,
            track=track,
            only=only,
            with_weather=weather,
            jobs=jobs,
            config=config,
        )
    if not all_read:
        raise typer.Exit(1)
