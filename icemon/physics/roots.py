"""Many roots at once. SciPy's solvers take one at a time in the oldest version that icemon supports."""

from collections.abc import Callable

import numpy as np

from icemon.physics.flexural import Floats


def bisect(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where `function` changes sign between each `low` and its `high`, to 12 digits of their distance."""
    low_sign = np.sign(function(low))
    for _ in range(40):
        middle = (low + high) / 2
        is_below = np.sign(function(middle)) == low_sign
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
