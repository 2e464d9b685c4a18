"""A small feed-forward network, stored as plain arrays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Network:
    """Rectified layers, then one logistic output. A layer's last row is its bias."""

    layers: tuple[NDArray[np.float32], ...]

    @classmethod
    def load(cls, file: Path) -> Self:
        with np.load(file, allow_pickle=False) as arrays:
            return cls(tuple(arrays[name] for name in arrays.files))

    def save(self, file: Path) -> None:
        np.savez(file, *self.layers)

    def scores(self, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
        """From 0 to 1, for each row of `inputs`."""
        for layer in self.layers[:-1]:
            inputs = np.maximum(inputs @ layer[:-1] + layer[-1], 0)
        logits = inputs @ self.layers[-1][:-1, 0] + self.layers[-1][-1, 0]
        scores: NDArray[np.float32] = 0.5 + 0.5 * np.tanh(logits / 2)
        return scores
