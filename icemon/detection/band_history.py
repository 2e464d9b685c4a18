"""How the sound at a candidate's pitch has behaved over the last half minute.

A crack comes alone, or in a chorus that swells with its crackle. A drone ignores the clicks beside it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BAND_EDGES = np.array([-12, -5, -1, 2, 6, 12, 24, 40])  # in semitones from the tone
_BELOW, _TONE, _ABOVE, _NEAR_CRACKLE, _FAR_CRACKLE = 0, 2, 4, 5, 6
_QUANTILES = np.array([0.1, 0.5, 0.9, 0.975])
_LONG_ENOUGH_S = 15
_STEADY_SOURCE_S = 21  # by then a chorus has had its first verdict
BAND_PROMINENCE_DB = 6  # above this, a band sounds at the tone's pitch for most of the time
_STEADY_SOURCE_CORRELATION = 0.2


class BandHistories(NamedTuple):
    """How each candidate's band has behaved, with a row for each candidate."""

    features: NDArray[np.float32]  # for the classifier; they include the rest
    heard_s: NDArray[np.float64]
    prominence_db: NDArray[np.float32]  # the median height of the tone's band over its neighbours
    correlation: NDArray[np.float32]  # of its level with the crackle's above it

    def are_steady_sources(self) -> NDArray[np.bool_]:
        is_band = (self.heard_s > _STEADY_SOURCE_S) & (self.prominence_db > BAND_PROMINENCE_DB)
        return is_band & (self.correlation < _STEADY_SOURCE_CORRELATION)


def describe_histories(
    levels: NDArray[np.float32], heard_s: NDArray[np.float64], tones_hz: NDArray[np.float64]
) -> BandHistories:
    """Describe `levels`, in units of 20 dB and shaped (candidates, times, bands between `BAND_EDGES`)."""
    bands = levels.transpose(2, 0, 1)
    prominences = bands[_TONE] - (bands[_BELOW] + bands[_ABOVE]) / 2
    envelopes = np.stack([*bands[[_TONE, _BELOW, _NEAR_CRACKLE, _FAR_CRACKLE]], prominences])
    quantiles = np.sort(envelopes, axis=2)[:, :, np.rint(_QUANTILES * envelopes.shape[2]).astype(np.intp)]
    # Clipped, so that a drop-out or one thump does not make everything seem to move together.
    envelopes = np.clip(envelopes[:4], quantiles[:4, :, :1], quantiles[:4, :, 3:])
    units = as_unit_vectors(envelopes)
    correlations, changes = (
        (each[0] * each[1:]).sum(axis=2) for each in (units, as_unit_vectors(np.diff(envelopes)))
    )
    columns = [
        *quantiles,
        *(2 * np.diff(quantiles[[0, 3]])),
        2 * correlations.T,
        2 * changes.T,
        np.log(np.minimum(heard_s, _LONG_ENOUGH_S) / 10),
        np.log(tones_hz / 300),
    ]
    features = np.column_stack(columns).astype(np.float32)
    return BandHistories(features, heard_s, 20 * quantiles[4, :, 1], correlations[1:].max(axis=0))


def as_unit_vectors(envelopes: NDArray[np.float32]) -> NDArray[np.float32]:
    """Centre and scale the last axis, so that the dot product of two envelopes is their correlation."""
    centred = envelopes - envelopes.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + np.float32(0.01)))
