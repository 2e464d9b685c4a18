"""Rebuild the detector's model: python -m training FOLDER"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads would change the order of sums, and so the result

from pathlib import Path
from typing import Annotated

import typer

from icemon.detection.model import WEIGHTS_FOLDER
from icemon.errors import IcemonError
from training.backgrounds import load_backgrounds
from training.curriculum import fit_model, study
from training.exam import examine_on_unheard_classes


def rebuild(
    folder: Annotated[Path, typer.Argument(help="Recordings without ice, one class of sound in each file.")],
    lessons: Annotated[
        int, typer.Option(min=200, help="How many stretches of sound to learn from.")
    ] = 12_000,
    seed: int = 1,
    out: Annotated[Path, typer.Option(show_default="the package's own")] = WEIGHTS_FOLDER,
    exam: Annotated[bool, typer.Option(help="Also measure models that have classes left out.")] = True,
) -> None:
    """Fit the detector's model to simulated cracks and to background sound."""
    try:
        backgrounds = load_backgrounds(folder)
    except IcemonError as error:
        raise SystemExit(str(error)) from None
    groups = study(backgrounds, lessons, seed)
    fit_model(groups, seed).save(out)
    print(f"Wrote the model to {out}", flush=True)
    if exam:
        print(examine_on_unheard_classes(groups, backgrounds, seed))


if __name__ == "__main__":
    typer.run(rebuild)
