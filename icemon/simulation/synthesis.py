"""The oscillators, envelopes and filters from which the impostors and the chorus are built."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from icemon.records import Samples
from icemon.simulation.random_draws import log_uniform, wander
from icemon.simulation.shore import GainCurve, mix_in, shaped_noise

SAMPLE_RATE_HZ = 8000

Curve: TypeAlias = NDArray[np.float64]
Rng: TypeAlias = np.random.Generator
Timbre: TypeAlias = Callable[[float, int], float]
"""The amplitude of a harmonic, from its frequency and its number."""


def any_timbre(rng: Rng) -> Timbre:
    """Draw a timbre whose overtones fall with a random slope, and may lack the even ones."""
    overtones, even, slope = log_uniform(rng, 0.003, 1.5), rng.choice([0.03, 1]), rng.uniform(0.7, 2)
    return lambda _, number: 1 if number == 1 else overtones * (1 if number % 2 else even) / number**slope


def formants(rng: Rng, low_hz: float, high_hz: float) -> Timbre:
    """Draw a timbre with three resonances between `low_hz` and `high_hz`."""
    peaks = [(log_uniform(rng, low_hz, high_hz), log_uniform(rng, 0.03, 0.3), 0.4**rank) for rank in range(3)]
    return lambda hz, _: sum(
        size / (1 + ((hz / centre_hz - 1) / width) ** 2) for centre_hz, width, size in peaks
    )


def harmonics(pitch_hz: Curve, timbre: Timbre, rng: Rng) -> Curve:
    """Return a harmonic tone whose fundamental follows `pitch_hz`, sample by sample."""
    phase, mean_hz = phase_of(pitch_hz).astype(np.float32), float(pitch_hz.mean())
    sound = np.zeros(len(phase))
    for number in range(1, int(np.clip(SAMPLE_RATE_HZ / 2 / pitch_hz.max(), 1, 30)) + 1):
        sound += timbre(number * mean_hz, number) * np.sin(number * phase + rng.uniform(0, 2 * np.pi))
    return sound


def modes(length: int, pitch_hz: float, ring_cycles: float, rng: Rng) -> Curve:
    """Return the ringing of a struck object: a decaying tone, with up to four inharmonic partials."""
    cycles = sample_times_s(length) * pitch_hz
    sound = np.sin(2 * np.pi * cycles) * np.exp(-cycles / ring_cycles)
    for _ in range(rng.integers(0, 5)):
        ratio = rng.choice([rng.uniform(1.01, 1.1), rng.uniform(1.1, 4)])
        if ratio * pitch_hz < SAMPLE_RATE_HZ / 2:
            size = log_uniform(rng, 0.05, 1)
            sound += size * np.sin(2 * np.pi * ratio * cycles) * np.exp(-ratio * cycles / ring_cycles)
    return sound


def gate(length: int, attack_s: float, release_s: float) -> Curve:
    """Return an envelope that rises from 0 to 1 over `attack_s`, and falls back over `release_s`."""
    times_s = sample_times_s(length + 1)[1:]
    opening = np.minimum(times_s / max(attack_s, 1e-6), times_s[::-1] / max(release_s, 1e-6))
    return np.sin(0.5 * np.pi * np.minimum(opening, 1)) ** 2


def phase_of(pitch_hz: Curve) -> Curve:
    return 2 * np.pi * np.cumsum(pitch_hz) / SAMPLE_RATE_HZ


def sample_times_s(length: int) -> Curve:
    return np.arange(length) / SAMPLE_RATE_HZ


def sample_count(duration_s: float) -> int:
    return round(duration_s * SAMPLE_RATE_HZ)


def resonance(pitch_hz: float, width: float) -> GainCurve:
    """Return the gains of a resonance whose half-width is `width` times its pitch."""
    return lambda hz: (1 + ((hz / pitch_hz - 1) / width) ** 2) ** -0.5


def any_band(pitch_hz: float, width: float, rng: Rng) -> GainCurve:
    """Draw the gains of a band whose half-width is `width` times its pitch, with flanks of random slope."""
    below, above = np.float32(log_uniform(rng, 0.7, 4)), np.float32(log_uniform(rng, 0.7, 4))

    def gains(hz: NDArray[np.float32]) -> NDArray[np.float32]:
        widths = np.log(np.maximum(hz, 1) / pitch_hz) / width
        return np.asarray((1 + np.abs(widths) ** (2 * np.where(widths < 0, below, above))) ** -0.5)

    return gains


def resonant_noise(length: int, pitch_hz: float, width: float, rng: Rng) -> Curve:
    return shaped_noise(length, SAMPLE_RATE_HZ, resonance(pitch_hz, width), rng).astype(float)


def clicks(rates: NDArray[Any], click_samples: float, rng: Rng) -> Samples:
    """Return white bursts of many sizes, of unit RMS in all. `rates` is the chance of one at each sample."""
    sound = np.zeros(len(rates), np.float32)
    fade = np.exp(-np.arange(math.ceil(5 * click_samples)) / click_samples)
    bursts = (fade * rng.standard_normal((16, len(fade)))).astype(np.float32)
    starts = np.flatnonzero(rng.random(len(rates), dtype=np.float32) < rates).tolist()
    sizes = rng.lognormal(0, rng.uniform(0.3, 1.2), len(starts)).tolist()
    for start, size in zip(starts, sizes, strict=True):
        mix_in(sound, size * bursts[start % len(bursts)], start)
    return sound / (float(sound.std()) + 1e-9)


def episodes(length: int, episode_samples: float, rng: Rng) -> Samples:
    """Return an envelope of unit RMS that leaps up, holds for about `episode_samples` and sinks again."""
    steps = 50  # in an episode
    ages = np.arange(math.ceil(steps * length / episode_samples) + 2) / steps
    loudness = np.exp(0.4 * wander(rng, len(ages), ages[-1] / 2))
    highest, gap = log_uniform(rng, 4, 30), log_uniform(rng, 1.5, 6)
    for start in rng.uniform(-1, ages[-1], math.ceil(ages[-1] / gap)):
        rise, hold, fall = log_uniform(rng, 0.02, 0.6), rng.lognormal(-0.4, 0.7), log_uniform(rng, 0.1, 0.8)
        span = slice(max(math.ceil(start * steps), 0), math.ceil((start + hold + 6 * fall + 1) * steps))
        age = ages[span] - start
        shape = np.minimum(age / rise, 1) * np.exp(-np.maximum(age - hold, 0) / fall)
        loudness[span] += log_uniform(rng, 1, highest) * shape
    loudness *= np.exp(rng.uniform(0.1, 0.4) * wander(rng, len(ages), 6 * ages[-1]))
    curve = np.interp(np.arange(length) / episode_samples, ages, loudness).astype(np.float32)
    return curve / float(np.sqrt(np.mean(curve**2)))
