"""A singing lake: so many far cracks that their tones run together, in episodes that crackle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from icemon.records import Samples
from icemon.simulation.chance import log_uniform
from icemon.simulation.cracks import Waveform
from icemon.simulation.shore import filtered, mix_in, muffled, shaped_noise
from icemon.simulation.synthesis import any_band, clicks, episodes, resonance

_PATHS = 16


class FarCrack(NamedTuple):
    air_wave_s: float
    frequency_hz: float
    tone_rms: float


def chorus(
    length: int,
    sample_rate_hz: int,
    tone_hz: float,
    unevenness: float,
    draw_waveform: Callable[[], Waveform],
    rng: np.random.Generator,
) -> tuple[Samples, list[FarCrack]]:
    """The sound, of unit RMS, and those of its cracks that are near enough to be played one by one."""
    cycle = sample_rate_hz / tone_hz
    episode_s = np.clip(log_uniform(rng, 200, 1200) / tone_hz, 0.4, 10)
    loudness = episodes(length, episode_s * sample_rate_hz, rng)

    # The farthest merge into a band of noise, whose width is the scatter of the whole lake's ice.
    band = any_band(tone_hz * rng.lognormal(0.02, 0.03), log_uniform(rng, 0.04, 0.16), rng)
    skirt, skirt_gain = resonance(tone_hz, 0.5), log_uniform(rng, 0.01, 0.15)
    wash = shaped_noise(length, sample_rate_hz, lambda hz: band(hz) + skirt_gain * skirt(hz), rng)
    crackle = clicks(loudness / (cycle * log_uniform(rng, 2, 40)), cycle * log_uniform(rng, 0.2, 2), rng)
    crackle += rng.uniform(0, 2) * rng.standard_normal(length, dtype=np.float32)
    crackle = filtered(crackle, sample_rate_hz, any_band(tone_hz * log_uniform(rng, 1.5, 6), 0.7, rng))
    crackle *= log_uniform(rng, 0.01, 0.15) / float(crackle.std())
    sound = loudness * (wash + crackle * loudness ** rng.uniform(0, 0.5))

    paths = [(draw_waveform(), tone_hz * rng.lognormal(0, 1.5 * unevenness)) for _ in range(_PATHS)]
    dullness = max(rng.uniform(-1, 4), 0)
    played = [waveform.dulled(dullness).at_pitch(hz, sample_rate_hz) for waveform, hz in paths]
    nearer, cracks = np.zeros(length, np.float32), []
    typical, scatter = log_uniform(rng, 0.4, 1.2), rng.uniform(0.5, 0.9)
    rates = np.sqrt(loudness) / (cycle * log_uniform(rng, 30, 250))
    for arrival in np.flatnonzero(rng.random(length, dtype=np.float32) < rates).tolist():
        path = rng.integers(_PATHS)
        (waveform, hz), tone_rms = paths[path], typical * float(loudness[arrival]) * rng.lognormal(0, scatter)
        mix_in(
            nearer, tone_rms * played[path], arrival - round(waveform.air_wave_cycles / hz * sample_rate_hz)
        )
        cracks.append(FarCrack(arrival / sample_rate_hz, hz, tone_rms))
    sound += muffled(nearer, sample_rate_hz, 1.1 * tone_hz, rng.uniform(0, 7))
    rms = float(sound.std())
    return sound / rms, [crack._replace(tone_rms=crack.tone_rms / rms) for crack in cracks]
