"""The two networks that tell ice from other sound. `python -m training` fits them."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

from icemon.detection.network import Network

WEIGHTS_FOLDER = Path(__file__).with_name("weights")


@dataclass(frozen=True)
class Model:
    screen: Network  # discards most candidates from their sketches, to save time
    classifier: Network

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Network.load(folder / "screen.npz"), Network.load(folder / "classifier.npz"))

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.screen.save(folder / "screen.npz")
        self.classifier.save(folder / "classifier.npz")


@cache
def shipped_model() -> Model:
    return Model.load(WEIGHTS_FOLDER)
