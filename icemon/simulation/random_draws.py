"""Random draws that the simulators share."""

import math

import numpy as np
from numpy.typing import NDArray


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """Draw a number between `low` and `high` whose logarithm is uniformly distributed."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def wander(rng: np.random.Generator, length: int, turns: float) -> NDArray[np.float64]:
    """Return a smooth random curve of about unit size, which changes direction about `turns` times."""
    knots = rng.standard_normal(math.ceil(turns) + 2)
    position = np.linspace(0, turns, length)
    index = position.astype(int)
    ease = 0.5 - 0.5 * np.cos(np.pi * (position - index).astype(np.float32))
    curve: NDArray[np.float64] = knots[index] * (1 - ease) + knots[index + 1] * ease
    return curve
