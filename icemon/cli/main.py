"""The `icemon` command: finds the subcommand, and shows its errors as plain lines."""

import importlib
import os
import sys
from typing import Annotated

import typer

from icemon.errors import IcemonError

# Each is a module here with a `command`: a function, or a Typer app for a group.
COMMANDS = (
    "demo",
    "run",
    "replay",
    "thickness",
    "devices",
    "doctor",
    "calibrate",
    "export",
    "assess",
    "notify-test",
    "simulate",
    "survey",
    "ice",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"icemon {version('icemon')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Hear how thick floating ice is. An aid only: always test the ice where you go."""


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for name in names:
        command = importlib.import_module(f"icemon.cli.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    # The arrays are small, so BLAS threads would only spin. This must precede NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing only the command asked for keeps start-up quick and memory low on a Pi.
    asked_for = tuple(name for name in COMMANDS if name in sys.argv[1:2])
    try:
        build_app(asked_for or COMMANDS)(prog_name="icemon")
    except IcemonError as error:
        print(f"icemon: {error}", file=sys.stderr)
        sys.exit(1)
