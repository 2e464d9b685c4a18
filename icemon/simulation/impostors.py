"""Simulates tonal sounds that are not ice, which the detector must learn to reject."""

from collections.abc import Callable

import numpy as np
import soxr

from icemon.records import Samples
from icemon.simulation.music import song
from icemon.simulation.random_draws import log_uniform, wander
from icemon.simulation.shore import mix_in
from icemon.simulation.synthesis import (
    SAMPLE_RATE_HZ,
    Curve,
    Rng,
    any_timbre,
    formants,
    gate,
    harmonics,
    modes,
    phase_of,
    resonant_noise,
    sample_count,
    sample_times_s,
)
from icemon.simulation.voices import babble, syllable, talk


def impostor_track(kind: str, duration_s: float, rng: Rng) -> Samples:
    """Return bouts of one of the `IMPOSTORS`, one after another, each with a peak of 0.1 to 1."""
    track = np.zeros(sample_count(duration_s), np.float32)
    start = 0
    while start < len(track):
        sound = IMPOSTORS[kind](rng)
        sound = (sound * log_uniform(rng, 0.1, 1) / np.abs(sound).max()).astype(np.float32)
        gap_s, drift = log_uniform(rng, 0.05, 2), log_uniform(rng, 0.002, 0.05)
        for _ in range(round(log_uniform(rng, 1, 8)) if len(sound) < 2 * SAMPLE_RATE_HZ else 1):
            again = soxr.resample(sound, SAMPLE_RATE_HZ * rng.lognormal(0, drift), SAMPLE_RATE_HZ, "LQ")
            mix_in(track, again * np.float32(rng.uniform(0.6, 1)), start)
            start += len(again) + sample_count(gap_s * rng.uniform(0.7, 1.3))
    return track


def _hum(rng: Rng) -> Curve:
    """Mains or a motor, until a thermostat cuts it."""
    pitch_hz = rng.choice([50, 60, 100, 120, log_uniform(rng, 30, 400)])
    length = sample_count(log_uniform(rng, 100, 500) / pitch_hz)
    tone = harmonics(np.full(length, pitch_hz), any_timbre(rng), rng)
    return tone * gate(length, 0.01, log_uniform(rng, 0.001, 0.1))


def _engine(rng: Rng) -> Curve:
    length = sample_count(rng.uniform(1, 4))
    pitch_hz = log_uniform(rng, 15, 200) * np.exp(log_uniform(rng, 0.005, 0.15) * wander(rng, length, 4))
    throb = np.exp(rng.uniform(0.1, 0.8) * wander(rng, length, log_uniform(rng, 3, 40)))
    return harmonics(pitch_hz, formants(rng, 60, 900), rng) * throb * gate(length, 0.1, 0.1)


def _beeper(rng: Rng) -> Curve:
    pitch_hz = log_uniform(rng, 250, 3300)
    length = sample_count(log_uniform(rng, 0.04, 0.6))
    edge_s = log_uniform(rng, 0.0002, 0.01)
    beep = harmonics(np.full(length, pitch_hz), any_timbre(rng), rng) * gate(length, edge_s, edge_s)
    return np.tile(np.pad(beep, (0, round(length * rng.uniform(0.3, 1.5)))), rng.integers(1, 4))


def _horn(rng: Rng) -> Curve:
    length = sample_count(log_uniform(rng, 0.1, 1))
    pitch_hz = log_uniform(rng, 70, 600) * np.exp(0.004 * wander(rng, length, 3))
    timbre = formants(rng, 200, 2500)
    chord = harmonics(pitch_hz, timbre, rng)
    chord += rng.uniform(0, 1) * harmonics(pitch_hz * rng.uniform(1.15, 1.35), timbre, rng)
    return chord * gate(length, log_uniform(rng, 0.003, 0.05), log_uniform(rng, 0.002, 0.05))


def _bell(rng: Rng) -> Curve:
    """Struck, and often damped by hand while it still rings."""
    length = sample_count(log_uniform(rng, 0.15, 1.2))
    ringing = modes(length, log_uniform(rng, 150, 1800), log_uniform(rng, 30, 500), rng)
    return ringing * gate(length, 0.0005, log_uniform(rng, 0.003, 0.1))


def _knock(rng: Rng) -> Curve:
    pitch_hz, ring_cycles = log_uniform(rng, 45, 1800), log_uniform(rng, 2, 25)
    length = sample_count(5 * ring_cycles / pitch_hz)
    fade = np.exp(-sample_times_s(length) * pitch_hz)
    thud = rng.standard_normal(length) * fade * log_uniform(rng, 0.01, 1)
    ringing = modes(length, pitch_hz, ring_cycles, rng)
    return (ringing + thud) * gate(length, rng.uniform(0.1, 3) / pitch_hz, 0)


def _drip(rng: Rng) -> Curve:
    return _drop(log_uniform(rng, 100, 3000), log_uniform(rng, 5, 40), log_uniform(rng, 0.005, 0.2), rng)


def _dripping(rng: Rng) -> Curve:
    """Meltwater: drops of about one size, so that the splash of one may cut off the ring of the last."""
    pitch_hz, scatter = log_uniform(rng, 300, 3000), log_uniform(rng, 0.01, 0.3)
    ring_cycles, rise = log_uniform(rng, 6, 50), log_uniform(rng, 0.002, 0.15)
    water = np.zeros(sample_count(3), np.float32)
    for start in rng.integers(len(water), size=round(log_uniform(rng, 4, 150))).tolist():
        hz = min(pitch_hz * rng.lognormal(0, scatter), 3400)
        drop = _drop(hz, ring_cycles * rng.lognormal(0, 0.3), rise * rng.lognormal(0, 0.5), rng)
        mix_in(water, (rng.lognormal(0, 0.7) * drop).astype(np.float32), start)
    return water.astype(float)


def _drop(pitch_hz: float, ring_cycles: float, rise: float, rng: Rng) -> Curve:
    """A splash, then a bubble whose pitch rises as it dies, or until it bursts."""
    life = 4 if rng.random() < 0.7 else rng.uniform(0.7, 2)
    age = sample_times_s(sample_count(life * ring_cycles / pitch_hz) + 8) * pitch_hz / ring_cycles
    bubble = np.sin(phase_of(pitch_hz * (1 + rise * age))) * np.exp(-age)
    bubble *= gate(len(age), log_uniform(rng, 0.5, 8) / pitch_hz, 3 / pitch_hz)
    drop = np.pad(bubble, (sample_count(log_uniform(rng, 0.001, 0.04)), 0))
    drop[:8] += log_uniform(rng, 0.01, 1) * rng.standard_normal(8)
    return drop


def _whistle(rng: Rng) -> Curve:
    """A person or a bird: nearly pure, and gliding."""
    return _call(log_uniform(rng, 600, 3300), log_uniform(rng, 20, 400), rng)


def _hoot(rng: Rng) -> Curve:
    """An owl, a dove or a bittern."""
    return _call(log_uniform(rng, 50, 800), log_uniform(rng, 15, 150), rng)


def _frog(rng: Rng) -> Curve:
    pitch_hz, pulse_cycles = log_uniform(rng, 80, 2000), log_uniform(rng, 4, 25)
    length = sample_count(pulse_cycles / pitch_hz)
    rise = rng.uniform(0.05, 0.6)
    pulse = harmonics(np.full(length, pitch_hz), any_timbre(rng), rng)
    pulse *= gate(length, rise * pulse_cycles / pitch_hz, (1 - rise) * pulse_cycles / pitch_hz)
    train = np.tile(np.pad(pulse, (0, round(length * log_uniform(rng, 0.05, 2)))), rng.integers(2, 9))
    return train * np.exp(0.4 * wander(rng, len(train), 2))


def _howl(rng: Rng) -> Curve:
    """Wind in a wire or a pipe: noise in one narrow band, which gusts with the roar round it."""
    pitch_hz = log_uniform(rng, 50, 2000)
    duration_s = rng.uniform(2, 6)
    length = sample_count(duration_s)
    howl = resonant_noise(length, pitch_hz, log_uniform(rng, 0.005, 0.1), rng)
    roar = log_uniform(rng, 0.1, 2) * resonant_noise(length, pitch_hz / 2, 1, rng)
    gusts: Curve = np.exp(0.6 * wander(rng, length, duration_s))
    return (howl + roar) * gusts * gate(length, 0.5, 0.5)


def _drumming(rng: Rng) -> Curve:
    """A grouse, a woodpecker or hooves: one knock again and again, speeding up or slowing."""
    knock = _knock(rng)
    gaps = log_uniform(rng, 0.03, 0.4) * np.geomspace(1, log_uniform(rng, 0.2, 2), rng.integers(5, 20))
    roll = np.zeros(sample_count(gaps.sum()) + len(knock))
    for start_s in np.cumsum(gaps) - gaps[0]:
        roll[sample_count(start_s) :][: len(knock)] += rng.lognormal(0, 0.3) * knock
    return roll


def _tune(rng: Rng) -> Curve:
    """A song, a flute or a ringtone: steady notes, each cut off by the next."""
    key_hz, note_s, timbre = log_uniform(rng, 100, 1600), log_uniform(rng, 0.06, 0.4), any_timbre(rng)
    attack_s, release_s = log_uniform(rng, 0.002, 0.06), log_uniform(rng, 0.002, 0.04)
    beat = rng.choice([0, log_uniform(rng, 0.05, 2)])  # a drum or a pluck, which comes as the last note ends
    notes = []
    for semitones in rng.integers(-7, 8, rng.integers(3, 10)):
        length = sample_count(note_s * rng.choice([1, 1, 2, 3]))
        pitch_hz = key_hz * 2 ** (semitones / 12) * np.exp(0.004 * wander(rng, length, 2))
        click = beat * rng.standard_normal(length) * np.exp(-sample_times_s(length) / attack_s * 4)
        notes.append(harmonics(pitch_hz, timbre, rng) * gate(length, attack_s, release_s) + click)
    return np.concatenate(notes)


IMPOSTORS: dict[str, Callable[[Rng], Curve]] = {
    "hum": _hum,
    "engine": _engine,
    "beeper": _beeper,
    "horn": _horn,
    "bell": _bell,
    "knock": _knock,
    "drip": _drip,
    "dripping": _dripping,
    "whistle": _whistle,
    "hoot": _hoot,
    "frog": _frog,
    "howl": _howl,
    "drumming": _drumming,
    "tune": _tune,
    "song": song,
    "bark": syllable,
    "talk": talk,
    "babble": babble,
}


def _call(pitch_hz: float, cycles: float, rng: Rng) -> Curve:
    duration_s = cycles / pitch_hz
    length = sample_count(duration_s)
    glide = np.exp(log_uniform(rng, 0.004, 0.2) * wander(rng, length, log_uniform(rng, 0.7, 5)))
    overtones = log_uniform(rng, 0.003, 0.3)
    tone = harmonics(pitch_hz * glide, lambda _, number: overtones ** (number - 1), rng)
    release_s = log_uniform(rng, 5, max(0.6 * cycles, 6)) / pitch_hz
    return (
        tone
        * np.exp(0.4 * wander(rng, length, 3))
        * gate(length, rng.uniform(0.05, 0.8) * duration_s, release_s)
    )
