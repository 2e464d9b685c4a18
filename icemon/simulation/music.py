"""Songs with a heavy bass. A bass note is nearly pure, and the drum of the next beat ends it with a bang."""

import numpy as np

from icemon.simulation.random_draws import log_uniform
from icemon.simulation.shore import mix_in, muffled
from icemon.simulation.synthesis import (
    SAMPLE_RATE_HZ,
    Curve,
    Rng,
    any_timbre,
    gate,
    harmonics,
    phase_of,
    resonant_noise,
    sample_count,
    sample_times_s,
)

_STEPS = 32  # two bars of sixteenths
_SCALE_SEMITONES = (-5, -2, 0, 0, 0, 3, 5, 7, 12)


def song(rng: Rng) -> Curve:
    """Return a riff over drums, played a few times, from nearby or through a wall."""
    step = sample_count(15 / rng.uniform(70, 175))
    key_hz = log_uniform(rng, 42, 150)
    riff = _line(key_hz, step, rng) + log_uniform(rng, 0.05, 2) * _drums(step, rng)
    for _ in range(rng.integers(0, 4)):
        riff += log_uniform(rng, 0.03, 0.7) * _line(key_hz * rng.choice([2, 3, 4, 6, 8]), step, rng)
    played = np.tile(riff, rng.integers(2, 4)).astype(np.float32)
    return muffled(played, SAMPLE_RATE_HZ, log_uniform(rng, 100, 3000), rng.uniform(0, 12)).astype(float)


def _line(key_hz: float, step: int, rng: Rng) -> Curve:
    timbre, held = any_timbre(rng), min(rng.uniform(0.5, 1.4), 1)
    # A long attack is a compressor that ducks the note under the drum, so that it swells as ice does.
    attack_s, release_s = log_uniform(rng, 0.002, 0.3), log_uniform(rng, 0.002, 0.06)
    decay_s, slide = log_uniform(rng, 0.15, 5), rng.choice([0, 0, log_uniform(rng, 0.02, 0.6)])
    line = np.zeros(_STEPS * step)
    start = 0
    while start < _STEPS:
        steps = min(int(rng.choice([1, 2, 2, 3, 4, 4, 6, 8])), _STEPS - start)
        if start == 0 or rng.random() < 0.8:
            times_s = sample_times_s(round(held * steps * step))
            pitch_hz = (
                key_hz * 2 ** (rng.choice(_SCALE_SEMITONES) / 12) * (1 + slide * np.exp(-times_s / 0.04))
            )
            size = (
                gate(len(times_s), attack_s, release_s) * np.exp(-times_s / decay_s) * rng.lognormal(0, 0.2)
            )
            line[start * step :][: len(times_s)] = size * harmonics(pitch_hz, timbre, rng)
        start += steps
    return line


def _drums(step: int, rng: Rng) -> Curve:
    times_s = sample_times_s(sample_count(0.4))
    sweep = 1 + rng.uniform(0.3, 3) * np.exp(-times_s / log_uniform(rng, 0.008, 0.05))
    kick = np.sin(phase_of(rng.uniform(42, 80) * sweep)) * np.exp(-times_s / log_uniform(rng, 0.03, 0.25))
    kick *= gate(len(kick), 0, log_uniform(rng, 0.005, 0.2))
    snare = resonant_noise(len(times_s), log_uniform(rng, 200, 2000), 1, rng)
    snare *= log_uniform(rng, 0.05, 0.6) * np.exp(-times_s / log_uniform(rng, 0.005, 0.08))
    hat = resonant_noise(len(times_s), 3500, 0.4, rng)
    hat *= log_uniform(rng, 0.01, 0.3) * np.exp(-times_s / log_uniform(rng, 0.002, 0.03))
    drums = np.zeros(_STEPS * step, np.float32)
    for drum, first, every in ((kick, 0, rng.choice([4, 8])), (snare, 4, 8), (hat, 0, rng.choice([1, 2, 4]))):
        for beat in range(_STEPS):
            if beat % every == first or rng.random() < 0.08:
                mix_in(drums, (rng.uniform(0.7, 1) * drum).astype(np.float32), beat * step)
    return drums.astype(float)
