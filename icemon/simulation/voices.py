"""Simulates voices, which are the impostors that a shore hears most."""

import numpy as np

from icemon.simulation.random_draws import log_uniform, wander
from icemon.simulation.synthesis import (
    Curve,
    Rng,
    Timbre,
    formants,
    gate,
    harmonics,
    resonant_noise,
    sample_count,
)


def syllable(rng: Rng) -> Curve:
    """Return a shout, a bark or a croak."""
    pitch_hz, glide = log_uniform(rng, 80, 900), log_uniform(rng, 0.01, 0.2)
    return _voiced(log_uniform(rng, 0.06, 0.5), pitch_hz, glide, formants(rng, 200, 2500), rng)


def talk(rng: Rng) -> Curve:
    """Return a phrase of vowels, hums, hisses and stops. A hum that ends in a stop is much like a crack."""
    voice_hz, glide = log_uniform(rng, 80, 330), log_uniform(rng, 0.005, 0.08)
    sounds = []
    for _ in range(rng.integers(3, 10)):
        pitch_hz = voice_hz * rng.lognormal(0, glide)
        sounds.append(_voiced(log_uniform(rng, 0.06, 0.25), pitch_hz, glide, formants(rng, 250, 2200), rng))
        if rng.random() < 0.5:
            sounds.append(rng.uniform(0.2, 0.8) * _hum(pitch_hz, glide, rng))
        if rng.random() < 0.6:
            sounds.append(_consonant(rng))
    return np.concatenate(sounds)


def babble(rng: Rng) -> Curve:
    """Return several people talking at once."""
    crowd = np.zeros(sample_count(3))
    for _ in range(rng.integers(2, 7)):
        phrase = talk(rng)[: len(crowd)]
        crowd[rng.integers(len(crowd) - len(phrase) + 1) :][: len(phrase)] += rng.lognormal(0, 0.5) * phrase
    return crowd


def _voiced(duration_s: float, pitch_hz: float, glide: float, timbre: Timbre, rng: Rng) -> Curve:
    length = sample_count(duration_s)
    voice = harmonics(pitch_hz * np.exp(glide * wander(rng, length, 1.5)), timbre, rng)
    voice *= np.exp(0.4 * wander(rng, length, 2)) / voice.std()
    voice += log_uniform(rng, 0.001, 0.2) * rng.standard_normal(length)
    return voice * gate(length, log_uniform(rng, 0.005, 0.1), log_uniform(rng, 0.004, 0.08))


def _hum(pitch_hz: float, glide: float, rng: Rng) -> Curve:
    """An m, an n, or the murmur before a b: little is left but the lowest harmonics."""
    corner_hz, duration_s = log_uniform(rng, 150, 400), log_uniform(rng, 0.05, 0.2)
    return _voiced(duration_s, pitch_hz, glide, lambda hz, _: 1 / (1 + (hz / corner_hz) ** 4), rng)


def _consonant(rng: Rng) -> Curve:
    """A moment's silence, then a burst or a hiss."""
    duration_s = log_uniform(rng, 0.004, 0.12)
    length = sample_count(duration_s)
    noise = resonant_noise(length, log_uniform(rng, 600, 3500), 0.4, rng) * gate(length, 0.001, duration_s)
    return np.pad(log_uniform(rng, 0.03, 1) * noise, (sample_count(log_uniform(rng, 0.0005, 0.08)), 0))
