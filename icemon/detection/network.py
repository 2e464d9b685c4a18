"""Small neural networks, as plain arrays. A layer is one matrix, whose last row is its bias."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Layers: TypeAlias = tuple[NDArray[np.float32], ...]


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


def _convolved(pictures: NDArray[np.float32], layers: Layers) -> NDArray[np.float32]:
    """Each layer looks at four steps, and moves on by two."""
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
