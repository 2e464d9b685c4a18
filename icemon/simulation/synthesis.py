"""The parts that impostors are built from."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from icemon.simulation.chance import log_uniform

SAMPLE_RATE_HZ = 8000

Curve: TypeAlias = NDArray[np.float64]
Rng: TypeAlias = np.random.Generator
Timbre: TypeAlias = Callable[[float, int], float]
"""The amplitude of a harmonic, from its frequency and its number."""


def any_timbre(rng: Rng) -> Timbre:
    overtones, even, slope = log_uniform(rng, 0.003, 1.5), rng.choice([0.03, 1]), rng.uniform(0.7, 2)
    return lambda _, number: 1 if number == 1 else overtones * (1 if number % 2 else even) / number**slope


def formants(rng: Rng, low_hz: float, high_hz: float) -> Timbre:
    peaks = [(log_uniform(rng, low_hz, high_hz), log_uniform(rng, 0.03, 0.3), 0.4**rank) for rank in range(3)]
    return lambda hz, _: sum(
        size / (1 + ((hz / centre_hz - 1) / width) ** 2) for centre_hz, width, size in peaks
    )


def harmonics(pitch_hz: Curve, timbre: Timbre, rng: Rng) -> Curve:
    phase, mean_hz = phase_of(pitch_hz).astype(np.float32), float(pitch_hz.mean())
    sound = np.zeros(len(phase))
    for number in range(1, int(np.clip(SAMPLE_RATE_HZ / 2 / pitch_hz.max(), 1, 30)) + 1):
        sound += timbre(number * mean_hz, number) * np.sin(number * phase + rng.uniform(0, 2 * np.pi))
    return sound


def modes(length: int, pitch_hz: float, ring_cycles: float, rng: Rng) -> Curve:
    cycles = sample_times_s(length) * pitch_hz
    sound = np.sin(2 * np.pi * cycles) * np.exp(-cycles / ring_cycles)
    for _ in range(rng.integers(0, 5)):
        ratio = rng.choice([rng.uniform(1.01, 1.1), rng.uniform(1.1, 4)])
        if ratio * pitch_hz < SAMPLE_RATE_HZ / 2:
            size = log_uniform(rng, 0.05, 1)
            sound += size * np.sin(2 * np.pi * ratio * cycles) * np.exp(-ratio * cycles / ring_cycles)
    return sound


def gate(length: int, attack_s: float, release_s: float) -> Curve:
    times_s = sample_times_s(length + 1)[1:]
    opening = np.minimum(times_s / max(attack_s, 1e-6), times_s[::-1] / max(release_s, 1e-6))
    return np.sin(0.5 * np.pi * np.minimum(opening, 1)) ** 2


def phase_of(pitch_hz: Curve) -> Curve:
    return 2 * np.pi * np.cumsum(pitch_hz) / SAMPLE_RATE_HZ


def sample_times_s(length: int) -> Curve:
    return np.arange(length) / SAMPLE_RATE_HZ


def sample_count(duration_s: float) -> int:
    return round(duration_s * SAMPLE_RATE_HZ)


def resonant_noise(length: int, pitch_hz: float, width: float, rng: Rng) -> Curve:
    """Noise of unit RMS in one band, whose half-width is `width` times its pitch."""
    return _shaped_noise(length, lambda hz: 1 / np.hypot(1, (hz / pitch_hz - 1) / width), rng)


def band_of_noise(length: int, pitch_hz: float, width: float, rng: Rng) -> Curve:
    """The same, with flanks of any steepness."""
    below, above = log_uniform(rng, 0.7, 4), log_uniform(rng, 0.7, 4)

    def gains(hz: Curve) -> Curve:
        widths = np.log(np.maximum(hz, 1) / pitch_hz) / width
        return np.asarray(1 / np.hypot(1, np.abs(widths) ** np.where(widths < 0, below, above)))

    return _shaped_noise(length, gains, rng)


def _shaped_noise(length: int, gains: Callable[[Curve], Curve], rng: Rng) -> Curve:
    padded = fft.next_fast_len(length, real=True)
    spectrum = fft.rfft(rng.standard_normal(padded)) * gains(fft.rfftfreq(padded, 1 / SAMPLE_RATE_HZ))
    noise: Curve = fft.irfft(spectrum, padded)[:length]
    return noise / float(noise.std())
