"""Rebuild the detector's model: python -m training FOLDER..."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads would change the order of sums, and so the result

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from icemon.detection.network import WEIGHTS_FILE, shipped_model
from icemon.errors import IcemonError
from training.backgrounds import in_groups, load_backgrounds


def rebuild(
    folders: Annotated[list[Path], typer.Argument(help="Recordings without ice, one source in each file.")],
    mixtures: Annotated[int, typer.Option(min=200, help="Pieces of sound to learn from.")] = 16_000,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    out: Annotated[Path, typer.Option(dir_okay=False, show_default="the package's own")] = WEIGHTS_FILE,
    validate: Annotated[bool, typer.Option(help="Also measure models that have sources left out.")] = True,
    chorus_only: Annotated[
        bool, typer.Option("--chorus-only", help="Keep the shipped crack networks.")
    ] = False,
) -> None:
    """Fit the detector's model to simulated cracks and to background sound."""
    if not out.parent.is_dir():
        raise SystemExit(f"There is no folder {out.parent} to write the model to")
    try:
        backgrounds = load_backgrounds(folders)
    except IcemonError as error:
        raise SystemExit(str(error)) from None
    if not find_spec("torch"):
        raise SystemExit("Fitting needs PyTorch: pip install '.[train]'")
    from training.cross_validation import cross_validate
    from training.recipe import (
        Group,
        fit_crack_networks,
        fit_model,
        with_chorus_examples,
        with_crack_examples,
    )

    groups = [Group(each) for each in in_groups(backgrounds)]
    if chorus_only:
        screen, classifier = shipped_model().screen, shipped_model().classifier
    else:
        groups = with_crack_examples(groups, mixtures, seed)
        screen, classifier = fit_crack_networks(groups, seed)
    groups = with_chorus_examples(groups, screen, classifier, mixtures, seed)
    model = fit_model(groups, screen, classifier, seed)
    model.save(out)
    print(f"Wrote the model to {out}", flush=True)
    if validate:
        print(cross_validate(groups, model, seed))


if __name__ == "__main__":
    typer.run(rebuild)
