"""`icemon survey`: second opinions from geophones and hydrophones."""

import typer

command = typer.Typer(
    help="Check the thickness, or measure the stiffness, with geophones or a hydrophone.",
    no_args_is_help=True,
)
