"""The two networks that tell ice from other sound. `python -m training` fits them."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from icemon.detection.network import Classifier, Layers, Network

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")


@dataclass(frozen=True)
class Model:
    screen: Network  # discards most candidates from their sketches, to save time
    classifier: Classifier

    @classmethod
    def load(cls, file: Path) -> Self:
        with np.load(file) as arrays:

            def layers(part: str) -> Layers:
                return tuple(arrays[name].astype(np.float32) for name in arrays if name.startswith(part))

            return cls(Network(layers("screen")), Classifier(layers("close"), layers("wide"), layers("head")))

    def save(self, file: Path) -> None:
        parts = {"screen": self.screen.layers, **vars(self.classifier)}
        arrays = {
            f"{part}_{number}": layer.astype(np.float16)
            for part, layers in parts.items()
            for number, layer in enumerate(layers)
        }
        with file.open("wb") as stream:
            np.savez(stream, **arrays)


@cache
def shipped_model() -> Model:
    return Model.load(WEIGHTS_FILE)
