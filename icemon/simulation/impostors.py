"""Sounds that are not ice but have a tone: what the detector must learn to refuse."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from icemon.records import Samples
from icemon.simulation.chance import log_uniform, wander
from icemon.simulation.shore import mix_in

SAMPLE_RATE_HZ = 8000

_Curve: TypeAlias = NDArray[np.float64]
_Rng: TypeAlias = np.random.Generator


def impostor_track(kind: str, duration_s: float, rng: _Rng) -> Samples:
    """Sounds of one of the `IMPOSTORS`, one after another, each with a peak of 0.1 to 1."""
    track = np.zeros(round(duration_s * SAMPLE_RATE_HZ), np.float32)
    start = 0
    while start < len(track):
        sound = IMPOSTORS[kind](rng)
        mix_in(track, (sound * log_uniform(rng, 0.1, 1) / np.abs(sound).max()).astype(np.float32), start)
        start += len(sound) + _count(log_uniform(rng, 0.03, 0.6))
    return track


def _hum(rng: _Rng) -> _Curve:
    """Mains or a motor, until a thermostat cuts it."""
    pitch_hz = rng.choice([50, 60, 100, 120, log_uniform(rng, 30, 400)])
    length = _count(rng.uniform(100, 160) / pitch_hz)
    tone = _harmonics(np.full(length, pitch_hz), _any_timbre(rng), rng)
    return tone * _gate(length, 0.01, log_uniform(rng, 0.001, 0.1))


def _engine(rng: _Rng) -> _Curve:
    length = _count(rng.uniform(0.5, 2))
    pitch_hz = log_uniform(rng, 15, 200) * np.exp(log_uniform(rng, 0.005, 0.15) * wander(rng, length, 4))
    throb = np.exp(rng.uniform(0.1, 0.8) * wander(rng, length, log_uniform(rng, 3, 40)))
    return _harmonics(pitch_hz, _formants(rng, 60, 900), rng) * throb * _gate(length, 0.1, 0.1)


def _beeper(rng: _Rng) -> _Curve:
    pitch_hz = log_uniform(rng, 250, 2400)
    length = _count(log_uniform(rng, 0.04, 0.6))
    edge_s = log_uniform(rng, 0.0002, 0.01)
    beep = _harmonics(np.full(length, pitch_hz), _any_timbre(rng), rng) * _gate(length, edge_s, edge_s)
    return np.tile(np.pad(beep, (0, round(length * rng.uniform(0.3, 1.5)))), rng.integers(1, 4))


def _horn(rng: _Rng) -> _Curve:
    length = _count(log_uniform(rng, 0.1, 1))
    pitch_hz = log_uniform(rng, 70, 600) * np.exp(0.004 * wander(rng, length, 3))
    timbre = _formants(rng, 200, 2500)
    chord = _harmonics(pitch_hz, timbre, rng)
    chord += rng.uniform(0, 1) * _harmonics(pitch_hz * rng.uniform(1.15, 1.35), timbre, rng)
    return chord * _gate(length, log_uniform(rng, 0.003, 0.05), log_uniform(rng, 0.002, 0.05))


def _bell(rng: _Rng) -> _Curve:
    """Struck, and often damped by hand while it still rings."""
    length = _count(log_uniform(rng, 0.15, 1.2))
    ringing = _modes(length, log_uniform(rng, 150, 1800), log_uniform(rng, 30, 500), rng)
    return ringing * _gate(length, 0.0005, log_uniform(rng, 0.003, 0.1))


def _knock(rng: _Rng) -> _Curve:
    pitch_hz, ring_cycles = log_uniform(rng, 45, 1800), log_uniform(rng, 2, 25)
    length = _count(5 * ring_cycles / pitch_hz)
    thud = rng.standard_normal(length) * np.exp(-_times_s(length) * pitch_hz) * log_uniform(rng, 0.01, 1)
    return (_modes(length, pitch_hz, ring_cycles, rng) + thud) * _gate(
        length, rng.uniform(0.1, 3) / pitch_hz, 0
    )


def _drip(rng: _Rng) -> _Curve:
    """A bubble, whose pitch rises as it dies."""
    pitch_hz, ring_cycles = log_uniform(rng, 100, 2000), log_uniform(rng, 5, 40)
    age = _times_s(_count(4 * ring_cycles / pitch_hz)) * pitch_hz / ring_cycles
    bubble = np.sin(_phase(pitch_hz * (1 + log_uniform(rng, 0.005, 0.2) * age))) * np.exp(-age)
    drip: _Curve = bubble * _gate(len(age), log_uniform(rng, 0.5, 8) / pitch_hz, 0)
    return drip


def _whistle(rng: _Rng) -> _Curve:
    """A person or a bird: nearly pure, and gliding."""
    return _call(log_uniform(rng, 600, 2400), log_uniform(rng, 20, 400), rng)


def _hoot(rng: _Rng) -> _Curve:
    """An owl, a dove or a bittern."""
    return _call(log_uniform(rng, 50, 800), log_uniform(rng, 15, 150), rng)


def _frog(rng: _Rng) -> _Curve:
    pitch_hz, pulse_cycles = log_uniform(rng, 80, 2000), log_uniform(rng, 4, 25)
    length = _count(pulse_cycles / pitch_hz)
    rise = rng.uniform(0.05, 0.6)
    pulse = _harmonics(np.full(length, pitch_hz), _any_timbre(rng), rng)
    pulse *= _gate(length, rise * pulse_cycles / pitch_hz, (1 - rise) * pulse_cycles / pitch_hz)
    train = np.tile(np.pad(pulse, (0, round(length * log_uniform(rng, 0.05, 2)))), rng.integers(2, 9))
    return train * np.exp(0.4 * wander(rng, len(train), 2))


def _speech(rng: _Rng) -> _Curve:
    """A syllable, a bark or a croak: a voice under formants, often cut off by a stop."""
    length = _count(log_uniform(rng, 0.06, 0.5))
    pitch_hz = log_uniform(rng, 80, 900) * np.exp(log_uniform(rng, 0.01, 0.2) * wander(rng, length, 1.5))
    voice = _harmonics(pitch_hz, _formants(rng, 200, 2500), rng) * np.exp(0.4 * wander(rng, length, 2))
    breath = log_uniform(rng, 0.003, 0.2) * voice.std() * rng.standard_normal(length)
    syllable: _Curve = (voice + breath) * _gate(
        length, log_uniform(rng, 0.005, 0.1), log_uniform(rng, 0.004, 0.08)
    )
    return syllable


def _howl(rng: _Rng) -> _Curve:
    """Wind in a wire or a pipe: noise in one narrow band, which fades at random."""
    pitch_hz = log_uniform(rng, 50, 2000)
    length = _count(150 / pitch_hz)
    offsets = np.fft.rfftfreq(length, 1 / SAMPLE_RATE_HZ) / pitch_hz - 1
    resonance = 1 / (1 + 1j * offsets / log_uniform(rng, 0.005, 0.1))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * resonance, length)
    return noise * _gate(length, 30 / pitch_hz, 30 / pitch_hz)


IMPOSTORS: dict[str, Callable[[_Rng], _Curve]] = {
    "hum": _hum,
    "engine": _engine,
    "beeper": _beeper,
    "horn": _horn,
    "bell": _bell,
    "knock": _knock,
    "drip": _drip,
    "whistle": _whistle,
    "hoot": _hoot,
    "frog": _frog,
    "speech": _speech,
    "howl": _howl,
}


def _call(pitch_hz: float, cycles: float, rng: _Rng) -> _Curve:
    duration_s = cycles / pitch_hz
    length = _count(duration_s)
    glide = np.exp(log_uniform(rng, 0.004, 0.2) * wander(rng, length, log_uniform(rng, 0.7, 5)))
    overtones = log_uniform(rng, 0.003, 0.3)
    tone = _harmonics(pitch_hz * glide, lambda _, number: overtones ** (number - 1), rng)
    release_s = log_uniform(rng, 5, max(0.6 * cycles, 6)) / pitch_hz
    return (
        tone
        * np.exp(0.4 * wander(rng, length, 3))
        * _gate(length, rng.uniform(0.05, 0.8) * duration_s, release_s)
    )


_Timbre: TypeAlias = Callable[[float, int], float]
"""The amplitude of a harmonic, from its frequency and its number."""


def _any_timbre(rng: _Rng) -> _Timbre:
    overtones, even, slope = log_uniform(rng, 0.003, 1.5), rng.choice([0.03, 1]), rng.uniform(0.7, 2)
    return lambda _, number: 1 if number == 1 else overtones * (1 if number % 2 else even) / number**slope


def _formants(rng: _Rng, low_hz: float, high_hz: float) -> _Timbre:
    peaks = [(log_uniform(rng, low_hz, high_hz), log_uniform(rng, 0.03, 0.3), 0.4**rank) for rank in range(3)]
    return lambda hz, _: sum(
        size / (1 + ((hz / centre_hz - 1) / width) ** 2) for centre_hz, width, size in peaks
    )


def _harmonics(pitch_hz: _Curve, timbre: _Timbre, rng: _Rng) -> _Curve:
    phase, mean_hz = _phase(pitch_hz).astype(np.float32), float(pitch_hz.mean())
    sound = np.zeros(len(phase))
    for number in range(1, int(np.clip(SAMPLE_RATE_HZ / 2 / pitch_hz.max(), 1, 30)) + 1):
        sound += timbre(number * mean_hz, number) * np.sin(number * phase + rng.uniform(0, 2 * np.pi))
    return sound


def _modes(length: int, pitch_hz: float, ring_cycles: float, rng: _Rng) -> _Curve:
    cycles = _times_s(length) * pitch_hz
    sound = np.sin(2 * np.pi * cycles) * np.exp(-cycles / ring_cycles)
    for _ in range(rng.integers(0, 5)):
        ratio = rng.choice([rng.uniform(1.01, 1.1), rng.uniform(1.1, 4)])
        if ratio * pitch_hz < SAMPLE_RATE_HZ / 2:
            size = log_uniform(rng, 0.05, 1)
            sound += size * np.sin(2 * np.pi * ratio * cycles) * np.exp(-ratio * cycles / ring_cycles)
    return sound


def _gate(length: int, attack_s: float, release_s: float) -> _Curve:
    times_s = _times_s(length + 1)[1:]
    opening = np.minimum(times_s / max(attack_s, 1e-6), times_s[::-1] / max(release_s, 1e-6))
    return np.sin(0.5 * np.pi * np.minimum(opening, 1)) ** 2


def _phase(pitch_hz: _Curve) -> _Curve:
    return 2 * np.pi * np.cumsum(pitch_hz) / SAMPLE_RATE_HZ


def _times_s(length: int) -> _Curve:
    return np.arange(length) / SAMPLE_RATE_HZ


def _count(duration_s: float) -> int:
    return round(duration_s * SAMPLE_RATE_HZ)
