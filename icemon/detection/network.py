"""The small neural networks that tell ice from other sound. `python -m training` fits them.

They are plain arrays: a layer is one matrix, whose last row is its bias.
"""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Layers: TypeAlias = tuple[NDArray[np.float32], ...]

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")


class Views(NamedTuple):
    """What the classifier is shown, with a row for each candidate."""

    close: NDArray[np.float32]  # (candidates, steps, rows): 120 cycles
    wide: NDArray[np.float32]  # the same, for four seconds
    summary: NDArray[np.float32]  # (candidates, measures): the hiss, and the last half minute


@dataclass(frozen=True)
class Network:
    """Rectified layers, then one linear output."""

    layers: Layers

    def log_odds(self, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
        for layer in self.layers[:-1]:
            inputs = _rectified(inputs, layer)
        return np.asarray(inputs @ self.layers[-1][:-1, 0] + self.layers[-1][-1, 0])


@dataclass(frozen=True)
class Classifier:
    """Convolutions along the time of each picture, and a network over what they find."""

    close: Layers
    wide: Layers
    head: Layers

    def log_odds(self, views: Views) -> NDArray[np.float32]:
        found = [_convolved(views.close, self.close), _convolved(views.wide, self.wide), views.summary]
        return Network(self.head).log_odds(np.hstack(found))


@dataclass(frozen=True)
class Model:
    """The detector's three networks, which are saved together in one file."""

    screen: Network  # discards most candidates from their sketches, to save time
    classifier: Classifier  # scores one tone as a crack
    chorus: Network  # scores a band over a window as a chorus

    @classmethod
    def load(cls, file: Path) -> Self:
        with np.load(file) as arrays:

            def layers(part: str) -> Layers:
                return tuple(arrays[name].astype(np.float32) for name in arrays if name.startswith(part))

            classifier = Classifier(layers("close"), layers("wide"), layers("head"))
            return cls(Network(layers("screen")), classifier, Network(layers("chorus")))

    def save(self, file: Path) -> None:
        parts = {"screen": self.screen.layers, **vars(self.classifier), "chorus": self.chorus.layers}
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


def probability(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


def _convolved(pictures: NDArray[np.float32], layers: Layers) -> NDArray[np.float32]:
    """Apply the convolutional layers, each with a kernel of four steps and a stride of two."""
    count = len(pictures)
    for layer in layers:
        pairs = pictures.reshape(count, pictures.shape[1] // 2, -1)
        fours = np.concatenate([pairs[:, :-1], pairs[:, 1:]], axis=2)
        pictures = _rectified(fours.reshape(-1, fours.shape[2]), layer).reshape(count, fours.shape[1], -1)
    return pictures.reshape(count, -1)


def _rectified(inputs: NDArray[np.float32], layer: NDArray[np.float32]) -> NDArray[np.float32]:
    outputs: NDArray[np.float32] = inputs @ layer[:-1]
    outputs += layer[-1]
    return np.maximum(outputs, 0, out=outputs)
