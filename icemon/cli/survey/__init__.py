"""`icemon survey`: second opinions from geophones and hydrophones."""

import typer

from icemon.cli.survey import dispersion, gather, hydrophone, simulate, two_shot

command = typer.Typer(
    help="Check the thickness, or measure the stiffness, with geophones or a hydrophone.",
    no_args_is_help=True,
)
command.command("gather")(gather.command)
command.command("dispersion")(dispersion.command)
command.command("two-shot")(two_shot.command)
command.command("hydrophone")(hydrophone.command)
command.command("simulate")(simulate.command)
