"""The `icemon` command: finds the subcommand, and shows its errors as plain lines."""

import importlib
import os
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from icemon.cli.help import Command, Group
from icemon.errors import IcemonError

# Each is a module here with a `command`: a function, or a Typer app for a group.
TASKS = {
    "Try it": ("replay", "demo"),
    "Run a station": ("setup", "run", "doctor", "devices", "notify-test"),
    "Check it against the ice": ("calibrate", "close", "reopen", "survey"),
    "Look back": ("export", "assess"),
    "Work things out": ("thickness", "ice", "simulate"),
}
COMMANDS = {name: task for task, names in TASKS.items() for name in names}
_IN_ANOTHER_MODULE = {"reopen": ("close", "reopen")}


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


def build_app(names: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        cls=Group,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"max_content_width": 110},
        pretty_exceptions_enable=False,
    )
    for name in names:
        module, attribute = _IN_ANOTHER_MODULE.get(name, (name.replace("-", "_"), "command"))
        command = getattr(importlib.import_module(f"icemon.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            for subcommand in command.registered_commands:
                subcommand.cls = Command
            app.add_typer(command, name=name, cls=Group, rich_help_panel=COMMANDS[name])
        else:
            app.command(name, cls=Command, rich_help_panel=COMMANDS[name])(command)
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
