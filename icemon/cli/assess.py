"""`icemon assess`: what the station would have said of its history, with today's settings."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.options import ActivityOption, ConfigOption, IceOption, JsonOption
from icemon.cli.piping import printing


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="What `icemon export all --json` wrote; - for a pipe.", readable=False
        ),
    ],
    ice: IceOption = None,
    activity: ActivityOption = None,
    as_json: JsonOption = False,
    daily: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a row a day, in UTC, as CSV.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Play an exported history through the safety rules, and show each level and its reason."""
    from icemon.assess import assess
    from icemon.config import load_settings
    from icemon.daily import DailyTable
    from icemon.output_files import require_writable, writing_text

    settings = load_settings(config, {"ice.preset": ice, "safety.activity": activity})
    if daily:
        require_writable(daily, filter(None, (file, config)))
    with printing("assessment"), ExitStack() as stack:
        table = DailyTable(stack.enter_context(writing_text(daily)), None) if daily else None
        assess(file, settings, sys.stdout, as_json=as_json, daily=table)
