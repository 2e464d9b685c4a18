"""The drone of a singing lake: so many far cracks that their tones run together."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from icemon.records import Samples
from icemon.simulation.chance import log_uniform, wander
from icemon.simulation.cracks import Waveform
from icemon.simulation.shore import muffled

_PATHS = 8


def chorus(
    length: int,
    sample_rate_hz: int,
    tone_hz: float,
    unevenness: float,
    draw_waveform: Callable[[], Waveform],
    rng: np.random.Generator,
) -> Samples:
    """Of unit RMS. Each of a few paths carries its own crack again and again, in surges."""
    padded = fft.next_fast_len(length, real=True)
    cycles = padded / sample_rate_hz * tone_hz
    blows_per_path = max(round(cycles / log_uniform(rng, 15, 200)), 1)
    surges = np.exp(0.7 * wander(rng, padded, cycles / log_uniform(rng, 100, 1000)))
    spectrum = np.zeros(padded // 2 + 1, np.complex64)
    for _ in range(_PATHS):
        crack = draw_waveform().at_pitch(tone_hz * rng.lognormal(0, 1.5 * unevenness), sample_rate_hz)
        blows, starts = np.zeros(padded, np.float32), rng.integers(padded, size=blows_per_path)
        blows[starts] = surges[starts] * rng.lognormal(0, 0.6, blows_per_path)
        spectrum += fft.rfft(crack, padded) * fft.rfft(blows)
    drone = muffled(fft.irfft(spectrum, padded), sample_rate_hz, tone_hz, rng.uniform(2, 12))[:length]
    return drone / float(drone.std())
