"""`icemon survey`: second opinions from geophones and hydrophones."""

import typer

from icemon.cli.survey import methods, simulate

command = typer.Typer(
    help="Check the thickness, or measure the stiffness, with geophones or a hydrophone.",
    no_args_is_help=True,
)
command.command("gather")(methods.gather)
command.command("dispersion")(methods.dispersion)
command.command("two-shot")(methods.two_shot)
command.command("hydrophone")(methods.hydrophone)
command.command("simulate")(simulate.command)
