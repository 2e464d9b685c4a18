"""The level, offset, clipping and hum of a few seconds of sound."""

import math
from typing import NamedTuple

import numpy as np

from icemon.audio.live.liveness import has_fine_steps
from icemon.records import Samples

LISTEN_S = 4.0
CLIPPED_AT = 0.99

_MAINS_LINES_HZ = sorted({mains_hz * harmonic for mains_hz in (50, 60) for harmonic in range(1, 11)})
_NEIGHBOURS_HZ = 15
_SILENCE = 1e-10


class SoundQuality(NamedTuple):
    rms: float  # without the offset
    offset: float
    has_fine_steps: bool  # finer than 16 bits give
    clipped_share: float
    hum_hz: int  # the mains line that stands out most
    hum_db: float  # above its neighbours


def measure(samples: Samples, sample_rate_hz: int) -> SoundQuality:
    """Needs at least one second."""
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
