"""Simulates continuous sources, such as pipes, pumps, wires and mains. Each has unit RMS."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import fft

from icemon.records import Samples
from icemon.simulation.random_draws import log_uniform, wander
from icemon.simulation.shore import coloured_noise, filtered, shaped_noise
from icemon.simulation.synthesis import (
    SAMPLE_RATE_HZ,
    Rng,
    any_band,
    clicks,
    episodes,
    phase_of,
    resonance,
    sample_count,
)

Drone: TypeAlias = Callable[[float, float, Rng], Samples]
"""From a pitch in Hz and a duration in seconds."""


def drone(pitch_hz: float, duration_s: float, rng: Rng) -> Samples:
    """Return noise in one band, steady or gusty. Its random fades can pass for a tone's end."""
    gusts = _gusts(sample_count(duration_s), max(rng.uniform(-0.4, 1.3), 0), rng)
    return _of_unit_rms(gusts * _howl(gusts, pitch_hz, rng))


def gusty_band(pitch_hz: float, duration_s: float, rng: Rng) -> Samples:
    """Return a band as wide as a lake's, which swells as deeply, but with nothing else that follows it."""
    length = sample_count(duration_s)
    width, steepness = log_uniform(rng, 0.03, 0.2), np.float32(log_uniform(rng, 2, 12))

    def gains(hz: Samples) -> Samples:
        return np.asarray((1 + np.abs(np.log(np.maximum(hz, 1) / pitch_hz) / width) ** steepness) ** -0.5)

    if rng.random() < 0.7:
        gusts = _gusts(length, rng.uniform(0.4, 1.6), rng)
    else:
        gusts = episodes(length, SAMPLE_RATE_HZ * log_uniform(rng, 0.5, 6), rng)
    return _of_unit_rms(gusts * shaped_noise(length, SAMPLE_RATE_HZ, gains, rng))


def clatter(duration_s: float, rng: Rng) -> Samples:
    """Return clicks with no tone, like steps, sparks or sleet."""
    length = sample_count(duration_s)
    return _clatter(_gusts(length, rng.uniform(0, 1), rng), rng)


def gale(pitch_hz: float, duration_s: float, rng: Rng) -> Samples:
    """Return a howl, a hiss and a clatter that swell together, as a singing lake's tone and crackle do."""
    length = sample_count(duration_s)
    if rng.random() < 0.6:
        gusts = _gusts(length, rng.uniform(0.5, 1.2), rng)
    else:
        gusts = episodes(length, SAMPLE_RATE_HZ * log_uniform(rng, 0.5, 6), rng)
    hiss = shaped_noise(length, SAMPLE_RATE_HZ, any_band(pitch_hz * log_uniform(rng, 1, 6), 0.8, rng), rng)
    above = log_uniform(rng, 0.005, 0.3) * hiss + log_uniform(rng, 0.005, 0.3) * _clatter(gusts, rng)
    return _of_unit_rms(gusts * (_howl(gusts, pitch_hz, rng) + above))


def rattle(pitch_hz: float, duration_s: float, rng: Rng) -> Samples:
    """Return clicks that each ring a resonance, like rain on a hull. Unlike in a crack, the click leads."""
    length = sample_count(duration_s)
    gusts = episodes(length, SAMPLE_RATE_HZ * log_uniform(rng, 0.5, 6), rng)
    blows = gusts * clicks(
        gusts * pitch_hz / SAMPLE_RATE_HZ / log_uniform(rng, 3, 150), rng.uniform(1, 8), rng
    )
    width, padded = log_uniform(rng, 0.005, 0.1), fft.next_fast_len(length, real=True)
    detuning = fft.rfftfreq(padded, 1 / SAMPLE_RATE_HZ) / pitch_hz - 1
    ringing = fft.irfft(fft.rfft(blows, padded) / (1 + 1j * detuning / width).astype(np.complex64), padded)
    return _of_unit_rms(_of_unit_rms(ringing[:length]) + log_uniform(rng, 0.01, 0.7) * _of_unit_rms(blows))


def beside_clicks(
    source: Drone, pitch_hz: float, duration_s: float, rng: Rng, *, other_sound: Samples | None = None
) -> Samples:
    """Return a drone over a faint hiss, beside clicks or other sound that has nothing to do with it."""
    sound = source(pitch_hz, duration_s, rng)
    sound += 0.3 * clatter(duration_s, rng) if other_sound is None else other_sound
    return sound + 0.03 * coloured_noise(len(sound), SAMPLE_RATE_HZ, 1, rng)


def whine(duration_s: float, rng: Rng) -> Samples:
    """Return steady spectral lines: one from an inverter, or a harmonic series from mains or a motor."""
    is_row = rng.random() < 0.5
    pitch_hz = rng.choice([50, 60, log_uniform(rng, 30, 400)]) if is_row else log_uniform(rng, 100, 3500)
    count = min(int(rng.integers(2, 25)) if is_row else 1, int(SAMPLE_RATE_HZ / 2 / pitch_hz))
    turns = np.arange(sample_count(duration_s)) * (pitch_hz / SAMPLE_RATE_HZ)
    phase, slope = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32), rng.uniform(0.5, 2)
    sound = np.zeros(len(phase), np.float32)
    for number in range(1, count + 1):
        sound += rng.lognormal(0, 0.6) / number**slope * np.sin(number * phase + rng.uniform(0, 2 * np.pi))
    return _of_unit_rms(sound)


def _howl(gusts: Samples, pitch_hz: float, rng: Rng) -> Samples:
    """Return a band of noise. A pipe holds its pitch, a wire's rises with the wind, and a pump's drifts."""
    band = _band(len(gusts), pitch_hz, rng)
    if rng.random() < 0.65:
        return band
    turns = len(gusts) / SAMPLE_RATE_HZ * log_uniform(rng, 0.03, 0.4)
    drift = log_uniform(rng, 0.03, 0.35) * wander(rng, len(gusts), turns)
    rise = max(rng.uniform(-0.1, 0.25), 0) * np.log(gusts / np.median(gusts))
    phase_rad = (phase_of(pitch_hz * np.expm1(drift + rise)) % (2 * np.pi)).astype(np.float32)
    padded = fft.next_fast_len(len(band), real=True)
    quadrature = fft.irfft(-1j * fft.rfft(band, padded), padded)[: len(band)]
    return np.asarray(band * np.cos(phase_rad) - quadrature * np.sin(phase_rad), np.float32)


def _band(length: int, pitch_hz: float, rng: Rng) -> Samples:
    width = log_uniform(rng, 0.005, 0.3)
    band = resonance(pitch_hz, width) if rng.random() < 0.4 else any_band(pitch_hz, width, rng)
    skirt, skirt_gain = resonance(pitch_hz, 1), log_uniform(rng, 0.003, 0.2) * (rng.random() < 0.4)
    return shaped_noise(length, SAMPLE_RATE_HZ, lambda hz: band(hz) + skirt_gain * skirt(hz), rng)


def _gusts(length: int, depth: float, rng: Rng) -> Samples:
    turns = length / SAMPLE_RATE_HZ * log_uniform(rng, 0.2, 8)
    return _of_unit_rms(np.exp(depth * wander(rng, length, turns).astype(np.float32)))


def _clatter(gusts: Samples, rng: Rng) -> Samples:
    rates = gusts * log_uniform(rng, 0.7, 30) / SAMPLE_RATE_HZ
    sound = clicks(rates, SAMPLE_RATE_HZ * log_uniform(rng, 0.0003, 0.015), rng)
    return _of_unit_rms(filtered(sound, SAMPLE_RATE_HZ, any_band(log_uniform(rng, 300, 3500), 1, rng)))


def _of_unit_rms(sound: Samples) -> Samples:
    return sound / (float(np.sqrt(np.mean(sound**2))) + 1e-9)
