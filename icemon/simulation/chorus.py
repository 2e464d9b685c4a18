"""A singing lake: so many far cracks that their tones run together, in episodes that crackle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.records import Samples
from icemon.simulation.cracks import Waveform
from icemon.simulation.random_draws import log_uniform, wander
from icemon.simulation.shore import filtered, mix_in, muffled, shaped_noise
from icemon.simulation.synthesis import any_band, clicks, episodes, resonance

_REGIONS = 3  # parts of the lake, each with its own thickness, that take turns to sing loudest
_PATHS_PER_REGION = 6


class FarCrack(NamedTuple):
    """One of the chorus's cracks that is near enough to be synthesised on its own."""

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
    """Return the sound, of unit RMS, and those of its cracks that are near enough to be played one by one."""
    cycle = sample_rate_hz / tone_hz
    episode = sample_rate_hz * float(np.clip(log_uniform(rng, 150, 1200) / tone_hz, 0.4, 10))
    loudness = episodes(length, episode, rng)
    departures = rng.normal(0, 1.5 * unevenness, _REGIONS)
    regions_hz = tone_hz * np.exp(departures - departures.mean())
    shares = np.exp(2 * np.array([wander(rng, length, length / episode / 2) for _ in regions_hz], np.float32))
    shares /= shares.sum(axis=0)

    sound = loudness * _merged_tones(regions_hz, shares, sample_rate_hz, rng)
    # The crackle comes from the nearest ice, so it follows the whole lake's song only in part.
    independence = max(rng.uniform(-0.3, 0.6), 0)
    crackling = loudness ** (1 - independence) * episodes(length, episode, rng) ** independence
    sound += _crackle(crackling, tone_hz, sample_rate_hz, rng)

    paths_hz = regions_hz[:, None] * rng.lognormal(0, unevenness, (_REGIONS, _PATHS_PER_REGION))
    dullness = max(rng.uniform(-1, 4), 0)
    waveforms = {hz: draw_waveform().dulled(dullness) for hz in paths_hz.ravel().tolist()}
    played = {hz: waveform.at_pitch(hz, sample_rate_hz) for hz, waveform in waveforms.items()}
    nearer, cracks = np.zeros(length, np.float32), []
    typical, scatter = log_uniform(rng, 0.3, 1.5), rng.uniform(0.4, 0.9)
    rates = np.sqrt(loudness) / (cycle * log_uniform(rng, 20, 300))
    for arrival in np.flatnonzero(rng.random(length, dtype=np.float32) < rates).tolist():
        region = (shares[:-1, arrival].cumsum() < rng.random()).sum()
        hz = float(rng.choice(paths_hz[region]))
        tone_rms = typical * float(loudness[arrival]) * rng.lognormal(0, scatter)
        start = arrival - round(waveforms[hz].air_wave_cycles / hz * sample_rate_hz)
        mix_in(nearer, tone_rms * played[hz], start)
        cracks.append(FarCrack(arrival / sample_rate_hz, hz, tone_rms))
    sound += muffled(nearer, sample_rate_hz, 1.1 * tone_hz, rng.uniform(0, 10))
    rms = float(sound.std())
    return sound / rms, [crack._replace(tone_rms=crack.tone_rms / rms) for crack in cracks]


def _merged_tones(
    regions_hz: NDArray[np.float64],
    shares: NDArray[np.float32],
    sample_rate_hz: int,
    rng: np.random.Generator,
) -> Samples:
    """Return the farthest cracks: a band of noise from each region, with its share of the power."""
    width, skirt_gain = log_uniform(rng, 0.03, 0.15), log_uniform(rng, 0.003, 0.15)

    def band_at(tone_hz: float) -> Samples:
        band, skirt = any_band(tone_hz, width, rng), resonance(tone_hz, 0.5)
        return shaped_noise(
            shares.shape[1], sample_rate_hz, lambda hz: band(hz) + skirt_gain * skirt(hz), rng
        )

    # The chirp before each tone lifts the band a little.
    bands = np.array([band_at(1.02 * tone_hz) for tone_hz in regions_hz.tolist()])
    return np.asarray((np.sqrt(shares) * bands).sum(axis=0), np.float32)


def _crackle(loudness: Samples, tone_hz: float, sample_rate_hz: int, rng: np.random.Generator) -> Samples:
    cycle = sample_rate_hz / tone_hz
    sound = clicks(loudness / (cycle * log_uniform(rng, 2, 40)), cycle * log_uniform(rng, 0.2, 2), rng)
    sound += rng.uniform(0, 2) * rng.standard_normal(len(loudness), dtype=np.float32)
    sound = filtered(sound, sample_rate_hz, any_band(tone_hz * log_uniform(rng, 1.5, 6), 0.7, rng))
    sound *= log_uniform(rng, 0.007, 0.15) / float(sound.std())
    return np.asarray(sound * loudness ** rng.uniform(1, 1.5), np.float32)
