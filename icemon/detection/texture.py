"""Finds the bands that sound in a window of sound, and describes each for the chorus network.

A lake's chorus is a band without harmonics. It swells together with a crackle above it, wanders a little
in pitch, and holds many fades that each look somewhat like the end of a crack's tone.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from icemon.detection.band_history import as_unit_vectors
from icemon.detection.recent_spectra import SEGMENT_S, semitone_hz

Bels: TypeAlias = NDArray[np.float32]

HALF_WIDTH = 1.16  # in pitch: tones within this factor of a band's middle belong to it

_SEMITONES = np.arange(22, 97)  # 43 to 3,070 Hz
FLANK_SEMITONES = 8
_LEAST_PROMINENCE_BELS = 0.4
_MOST_BANDS = 3
_LEAST_LOG_ODDS = -3.0  # of a band's three best tones, on average; nearly all other sound stops here
_LOG_ODDS_RANGE = (-7.0, 3.0)  # one clean crack must not carry a whole window

# In semitones from the band: itself, what lies below and above it, and the near and the far crackle.
_ENVELOPE_BANDS = ((-1, 2), (-12, -5), (6, 12), (12, 24), (24, 40))
_SHAPE = ((-20, -13), (-11, -6), (-5, -2), (3, 6), (7, 11), (13, 19), (21, 32))
_OVERTONES, _OTHER_PARTIALS = np.array([12, 19]), np.array([-12, -7, 7])
_BELOW, _ABOVE = 20, 40  # how far the description reaches


class ScoredTones(NamedTuple):
    """The tones that the crack network has scored, with a row for each."""

    offsets_s: NDArray[np.float64]
    pitches_hz: NDArray[np.float64]
    log_odds: NDArray[np.float32]

    def between(self, start_s: float, end_s: float) -> "ScoredTones":
        rows = (self.offsets_s >= start_s) & (self.offsets_s < end_s)
        return ScoredTones(*(column[rows] for column in self))  # type: ignore[arg-type]

    def are_near(self, pitch_hz: float) -> NDArray[np.bool_]:
        return (self.pitches_hz > pitch_hz / HALF_WIDTH) & (self.pitches_hz < pitch_hz * HALF_WIDTH)


class Band(NamedTuple):
    semitone: int
    swing_bels: float  # the power by which it swells

    @property
    def pitch_hz(self) -> float:
        return semitone_hz(self.semitone)


def holds_likely_tones(log_odds: NDArray[np.float32]) -> bool:
    """Return whether some tones are enough like cracks to be worth a description of their band."""
    return len(log_odds) >= 3 and float(np.sort(log_odds)[-3:].sum()) > 3 * _LEAST_LOG_ODDS


def find_bands(segments: Bels, tones: ScoredTones) -> list[Band]:
    """Return the bands that swell above their flanks and hold likely tones, the most prominent first.

    `segments` is shaped (times, semitones). A whine or a hum does not swell, so it hides no band.
    """
    quiet, loud = 10.0 ** _quantiles(segments.T, 0.15, 0.85).astype(float).T
    swing = np.log10(loud - quiet + 1e-20)
    smooth = np.convolve(swing, (0.1, 0.25, 0.3, 0.25, 0.1), "same")
    flanks = np.convolve(swing, np.full(5, 0.2), "same")
    prominences = smooth[_SEMITONES] - (
        flanks[_SEMITONES - FLANK_SEMITONES] + flanks[_SEMITONES + FLANK_SEMITONES]
    ) / 2  # fmt: skip
    is_peak = smooth[_SEMITONES[:, None] + np.arange(-2, 3)].argmax(axis=1) == 2
    order = np.argsort(-prominences)
    peaks = _SEMITONES[order[(is_peak & (prominences > _LEAST_PROMINENCE_BELS))[order]]].tolist()
    bands = [Band(peak, float(smooth[peak])) for peak in peaks]
    likely = [band for band in bands if holds_likely_tones(tones.log_odds[tones.are_near(band.pitch_hz)])]
    return likely[:_MOST_BANDS]


def describe_band(band: Band, frames: Bels, segments: Bels, tones: ScoredTones) -> NDArray[np.float32]:
    """Return the chorus network's inputs. `frames` and `segments` are shaped (times, semitones)."""
    around = slice(band.semitone - _BELOW, band.semitone + _ABOVE)
    frames, segments = frames[:, around], segments[:, around]
    envelopes = _ENVELOPE_MEANS @ segments.T
    quiet_bels, loud_bels = _quantiles(envelopes[0], 0.1, 0.7)
    duration_s = len(segments) * SEGMENT_S
    measures = [
        *_swells(envelopes),
        *_spectral_shape(segments[envelopes[0] >= loud_bels].mean(axis=0)),
        *_fluctuations(frames[:, _BELOW - 4 : _BELOW + 5], quiet_bels),
        *_drift(segments[:, _BELOW - 7 : _BELOW + 8]),
        *_pooled_tones(tones, band.pitch_hz, duration_s),
        math.log2(band.pitch_hz / 300),
        math.log2(duration_s / 20),
    ]
    return np.array(measures, np.float32)


def _swells(envelopes: Bels) -> list[float]:
    """Describe how far the band stands out and swings, and how closely the sound around it follows."""
    prominence = envelopes[0] - (envelopes[1] + envelopes[2]) / 2
    low, middle, high, top = _quantiles(envelopes, 0.1, 0.5, 0.9, 0.975).T
    # Clipped, so that a drop-out or one thump does not make everything seem to move together.
    clipped = np.clip(envelopes, low[:, None], top[:, None])
    levels, changes = as_unit_vectors(clipped), as_unit_vectors(np.diff(clipped))
    return [
        *np.minimum(_quantiles(prominence, 0.2, 0.5, 0.8), 3),
        *np.minimum(high - low, 3.5),
        (middle[0] - low[0]) / (top[0] - low[0] + 0.01),
        *levels[1:] @ levels[0],
        *changes[3:] @ changes[0],
    ]


def _spectral_shape(spectrum: Bels) -> list[float]:
    """Describe the spectrum while the band is loud: its slopes, its peak, and any harmonics."""
    spectrum = np.maximum(spectrum - spectrum[_BELOW - 1 : _BELOW + 2].mean(), -4)

    def peakiness(offsets: NDArray[np.intp], reach: int) -> float:
        at = _BELOW + offsets
        tops = spectrum[at[:, None] + np.arange(-1, 2)].max(axis=1)
        return float((tops - (spectrum[at - reach] + spectrum[at + reach]) / 2).max())

    return [
        *_SHAPE_MEANS @ spectrum,
        peakiness(np.zeros(1, np.intp), 2),
        peakiness(_OVERTONES, 3),
        peakiness(_OTHER_PARTIALS, 3),
        np.abs(np.diff(spectrum[_BELOW + 5 : _BELOW + 30], 2)).mean(),
    ]


def _fluctuations(frames: Bels, quiet_bels: float) -> list[float]:
    """Describe the band's level and pitch from frame to frame. `frames` has its nine semitones."""
    level = np.maximum(frames[:, 3:6].mean(axis=1), quiet_bels - 0.5)
    is_loud = level >= _quantiles(level, 0.6)[0]
    shares, pitch = _shares_and_centroids(frames)
    # A note keeps its place among the semitones for a while, and noise does not.
    ripple = np.diff(frames, 2)
    ripple -= ripple.mean(axis=0)
    steps = [level[lag:] - level[:-lag] for lag in (1, 4, 16)]
    return [
        shares[is_loud].max(axis=1).mean(),
        pitch[is_loud].std(),
        float(as_unit_vectors(pitch[is_loud]) @ as_unit_vectors(level[is_loud])),
        np.abs(pitch[2:] - pitch[:-2])[is_loud[1:-1]].mean(),
        np.abs(level[2:] - level[:-2])[is_loud[1:-1]].mean(),
        np.vdot(ripple[2:], ripple[:-2]) / (np.vdot(ripple, ripple) + 0.1),
        *(np.abs(each).mean() for each in steps),
        np.tanh((steps[1] ** 3).mean() / ((steps[1] ** 2).mean() + 1e-6) ** 1.5),
    ]


def _drift(segments: Bels) -> list[float]:
    """Describe how the pitch moves over seconds: a wind's howl glides, and a lake's tone comes back."""
    _, pitch = _shares_and_centroids(segments)
    return [*(np.abs(pitch[lag:] - pitch[:-lag]).mean() for lag in (1, 8)), pitch.std()]


def _shares_and_centroids(levels: Bels) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return each semitone's share of the power at each time, and their centroid from the middle one."""
    shares = 10 ** (levels - levels.max(axis=1, keepdims=True))
    shares /= shares.sum(axis=1, keepdims=True)
    return shares, shares @ (np.arange(levels.shape[1], dtype=np.float32) - levels.shape[1] // 2)


def _pooled_tones(tones: ScoredTones, pitch_hz: float, duration_s: float) -> list[float]:
    """Sum up how much like cracks the tones are, in the band and outside it."""
    is_near = tones.are_near(pitch_hz)
    padding = np.full(12, _LOG_ODDS_RANGE[0])
    inside, outside = (
        -np.sort(-np.concatenate([np.clip(tones.log_odds[rows], *_LOG_ODDS_RANGE), padding]))
        for rows in (is_near, ~is_near)
    )
    count = int(is_near.sum())
    return [
        *(inside[:best].mean() for best in (3, 6, 12, count)),
        outside[:5].mean(),
        math.log(count / (duration_s * pitch_hz) * 300),
        count / (len(is_near) + 1),
        12 * np.log2(tones.pitches_hz[is_near]).std(),
    ]


def _quantiles(values: Bels, *shares: float) -> Bels:
    """Return quantiles along the last axis. This is several times quicker than NumPy's own."""
    return np.sort(values)[..., [int(share * values.shape[-1]) for share in shares]]


def _means_of(spans: tuple[tuple[int, int], ...]) -> NDArray[np.float32]:
    """Return the matrix that averages the semitones of each span."""
    offsets = np.arange(-_BELOW, _ABOVE)
    return np.array([((offsets >= low) & (offsets < high)) / (high - low) for low, high in spans], np.float32)


_ENVELOPE_MEANS, _SHAPE_MEANS = _means_of(_ENVELOPE_BANDS), _means_of(_SHAPE)
