"""Capon's maximum-likelihood spectrum, which suits very short signals (Chernets 1995, section 3.2)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from icemon.physics.flexural import Floats

_LOADING = 1e-3  # a floor of white noise, which keeps the covariance of a clean signal invertible


def capon_psd(samples: Floats, sample_rate_hz: float, *, frequencies_hz: Floats, taps: int) -> Floats:
    """Eq. 3.7, with the covariance estimated both forwards and backwards in time."""
    snapshots = sliding_window_view(samples, taps)
    covariance = snapshots.T @ snapshots / len(snapshots)
    covariance = (covariance + covariance[::-1, ::-1]) / 2
    inverse = np.linalg.inv(covariance + _LOADING * np.trace(covariance) / taps * np.eye(taps))
    # The steering vectors' quadratic form depends only on the sums of the inverse's diagonals.
    lags = np.arange(taps)
    sums = np.array([np.trace(inverse, offset=lag) for lag in lags]) * np.where(lags, 2, 1)
    density: Floats = 1 / (np.cos(2 * np.pi / sample_rate_hz * np.outer(frequencies_hz, lags)) @ sums)
    return density / sample_rate_hz
