"""The place of a peak, between the points of its grid."""

import numpy as np
from numpy.typing import NDArray

from icemon.physics.flexural import Floats


def refine_peaks(rows: Floats, columns: NDArray[np.intp]) -> Floats:
    """The fractional column of the peak at `columns` in each row, from a parabola through three points."""
    inner = np.clip(columns, 1, rows.shape[1] - 2)
    left, middle, right = (rows[np.arange(len(rows)), inner + step] for step in (-1, 0, 1))
    curvature = np.minimum(left - 2 * middle + right, -np.finfo(float).eps)
    refined: Floats = inner + np.clip((left - right) / (2 * curvature), -1, 1)
    return refined
