"""What a few seconds show of an input: whether it carries sound, and its level, clipping and hum."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.records import Samples

LISTEN_S = 4.0
CLIPPED_AT = 0.97  # G.711 reaches only 0.98
STEP_16_BIT = 2.0**-15

_MAINS_LINES_HZ = sorted({mains_hz * harmonic for mains_hz in (50, 60) for harmonic in range(1, 11)})
_NEIGHBOURS_HZ = 15
_SILENCE = 1e-10
_STEP_24_BIT = 2.0**-23
_LOW_BAND_HZ, _HIGH_BAND_HZ = (20, 400), (1000, 3000)
_HUM_BAND_HZ = np.arange(30, 3000)

_WATCHED_S = 2.0
_WINDOWS_TO_CHANGE = 4  # so that a loud crack, a gust or a lull changes nothing
_HEAVY_CLIPPING = 0.005  # of the samples
_ONLY_HUM = 0.9  # of the power


class SoundQuality(NamedTuple):
    """The level, offset, clipping and hum of a few seconds. Levels are shares of full scale."""

    rms: float  # without the offset
    offset: float
    has_fine_steps: bool  # finer than 16 bits give
    clipped_share: float
    hum_hz: int  # the mains line that stands out most
    hum_db: float  # above its neighbours


def carries_sound(samples: Samples, sample_rate_hz: int) -> bool:
    """Return False for what a dead input gives: a constant, one step of noise around it, or NaN."""
    level = float(samples.std())
    # The first samples settle most cases, and spare the sorting of the rest.
    if not np.isfinite(level) or all(len(np.unique(part)) <= 3 for part in (samples[:64], samples)):
        return False
    # Resampling or a codec smears those three values, but leaves their level and their flat spectrum.
    return level > 1.1 * STEP_16_BIT or has_fine_steps(samples) or _has_rumble(samples, sample_rate_hz)


def has_fine_steps(samples: Samples) -> bool:
    """Return whether they come untouched from a converter of 17 to 24 bits, which hears fainter sound."""
    return bool(np.any(samples % STEP_16_BIT)) and not np.any(samples % _STEP_24_BIT)


def _has_rumble(samples: Samples, sample_rate_hz: int) -> bool:
    """Open air, however still, is louder at a low pitch than at a high one."""
    power = np.abs(np.fft.rfft(samples - samples.mean())) ** 2
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / sample_rate_hz)
    low, high = (
        power[slice(*np.searchsorted(frequencies_hz, band))] for band in (_LOW_BAND_HZ, _HIGH_BAND_HZ)
    )
    return bool(len(low) and len(high) and low.mean() > 2 * high.mean())


def measure(samples: Samples, sample_rate_hz: int) -> SoundQuality:
    """Return the figures that `doctor` judges. It needs at least one second."""
    samples = np.nan_to_num(samples, posinf=1.0, neginf=-1.0)
    # With one second to a row, a bin's index is its frequency.
    seconds = samples[: len(samples) // sample_rate_hz * sample_rate_hz].reshape(-1, sample_rate_hz)
    window = np.hanning(sample_rate_hz)
    power = np.mean([np.abs(np.fft.rfft((each - each.mean()) * window)) ** 2 for each in seconds], axis=0)
    power += _SILENCE

    def prominence_db(line_hz: int) -> float:
        drift_hz = 1 + line_hz // 250  # the grid strays by some tenths of a per cent
        line = power[line_hz - drift_hz : line_hz + drift_hz + 1].max()
        return 10 * math.log10(line / np.median(power[line_hz - _NEIGHBOURS_HZ : line_hz + _NEIGHBOURS_HZ]))

    hum_hz = max(_MAINS_LINES_HZ, key=prominence_db)
    return SoundQuality(
        rms=float(samples.std()),
        offset=float(samples.mean()),
        has_fine_steps=has_fine_steps(samples),
        clipped_share=float(np.mean(np.abs(samples) >= CLIPPED_AT)),
        hum_hz=hum_hz,
        hum_db=prominence_db(hum_hz),
    )


def hum_share(second: Samples) -> float:
    """Return the share of one second's power that lies on the harmonics of 50 Hz, or of 60 Hz."""
    power = np.abs(np.fft.rfft((second - second.mean()) * _taper(len(second)))[_HUM_BAND_HZ]) ** 2
    return max(float(power[_harmonics(mains_hz)].sum() / (power.sum() + _SILENCE)) for mains_hz in (50, 60))


@lru_cache(maxsize=1)
def _taper(length: int) -> Samples:
    return np.hanning(length).astype(np.float32)


@cache
def _harmonics(mains_hz: int) -> NDArray[np.bool_]:
    distances_hz = np.abs((_HUM_BAND_HZ + mains_hz // 2) % mains_hz - mains_hz // 2)
    return distances_hz <= 2 + _HUM_BAND_HZ / 500


class QualityWatch:
    """Follows whether an input is clipping, or gives only mains hum. Each takes 8 s to come and to go."""

    def __init__(self, *, gain_in: str) -> None:
        self.problems: tuple[str, ...] = ()
        self._clipping = (
            f"it is clipping, which hides cracks; lower the gain in {gain_in}, or shield it from wind"
        )
        self._hum = "it hears little but mains hum; check the microphone's cable, plug and power supply"
        self._windows = {self._clipping: 0, self._hum: 0}  # those with the problem, less those without
        self._waiting: list[Samples] = []

    def follow(self, samples: Samples, sample_rate_hz: int) -> None:
        self._waiting.append(samples)
        if sum(map(len, self._waiting)) < _WATCHED_S * sample_rate_hz:
            return
        window, self._waiting = np.concatenate(self._waiting), []
        found = {
            self._clipping: np.count_nonzero(np.abs(window) >= CLIPPED_AT) > _HEAVY_CLIPPING * len(window),
            self._hum: hum_share(window[:sample_rate_hz]) > _ONLY_HUM,
        }
        for problem, holds in found.items():
            self._windows[problem] = min(
                max(self._windows[problem] + (1 if holds else -1), 0), _WINDOWS_TO_CHANGE
            )
        self.problems = tuple(
            problem
            for problem, count in self._windows.items()
            if count >= (1 if problem in self.problems else _WINDOWS_TO_CHANGE)
        )
