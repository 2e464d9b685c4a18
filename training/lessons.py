"""Stretches of sound whose every crack is known."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, signal

from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.physics.materials import LAKE_ICE, SEA_ICE
from icemon.records import Samples
from icemon.simulation.causes import Cause
from icemon.simulation.chance import log_uniform
from icemon.simulation.cracks import Waveform, random_waveform
from icemon.simulation.impostors import IMPOSTORS, drone, impostor_track
from icemon.simulation.scenes import Crack, Lake, dry_scene
from icemon.simulation.shore import coloured_noise, muffled, through_mp3, wind, with_echo
from training.backgrounds import stretch_of

# Speech and music come nearest to ice, so they get more than their share.
_IMPOSTOR_KINDS = [*IMPOSTORS, *["talk"] * 5, "babble", *["tune"] * 2]


def waveform_bank(count: int, rng: np.random.Generator) -> list[Waveform]:
    return [
        random_waveform(LAKE_ICE if rng.random() < 0.7 else SEA_ICE, log_uniform(rng, 0.003, 0.07), rng)
        for _ in range(count)
    ]


@dataclass(frozen=True)
class Lesson:
    samples: Samples  # at the analysis rate
    cracks: list[Crack]
    has_chorus: bool = False


@dataclass(frozen=True)
class Teacher:
    backgrounds: list[Samples]
    bank: list[Waveform]

    def lesson(self, rng: np.random.Generator) -> Lesson:
        """Ice, real sound or an impostor. All get the same rough handling, so that it tells nothing."""
        if rng.random() < 0.35:
            return self._ice(rng)
        not_ice = (self._real, self._impostor, self._drone)[rng.choice(3, p=(0.44, 0.38, 0.18))]
        return Lesson(_badly_recorded(not_ice(rng), rng), [])

    def _ice(self, rng: np.random.Generator) -> Lesson:
        lake, duration_s = _any_lake(rng)
        tone_hz = lake.tone_hz
        dry = dry_scene(
            lake, duration_s, ANALYSIS_RATE_HZ, lambda: self.bank[rng.integers(len(self.bank))], rng
        )
        samples = with_echo(dry.samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.03, 0.7), rng)
        if rng.random() < 0.4:
            samples = muffled(samples, ANALYSIS_RATE_HZ, 1.1 * tone_hz, rng.uniform(0, 10))
        noise = self._noise(len(samples), rng)
        typical_rms = np.median([crack.tone_rms for crack in dry.cracks])
        snr_db = rng.uniform(12, 45) if lake.chorus else rng.uniform(5, 38)
        samples += noise * np.float32(typical_rms / rms_near(noise, tone_hz) * 10 ** (-snr_db / 20))
        return Lesson(_badly_recorded(samples, rng), dry.cracks, has_chorus=lake.chorus > 0)

    def _real(self, rng: np.random.Generator) -> Samples:
        samples = self._background(30 * ANALYSIS_RATE_HZ, log_uniform(rng, 0.25, 2.5), rng)
        if rng.random() < 0.3:
            samples = with_echo(samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.05, 0.7), rng)
        if rng.random() < 0.5:
            samples += log_uniform(rng, 0.02, 1) * self._noise(len(samples), rng)
        if rng.random() < 0.15:  # an edit or a drop-out cuts any tone dead
            samples *= (rng.random(120) < 0.7).repeat(len(samples) // 120)
        return samples

    def _impostor(self, rng: np.random.Generator) -> Samples:
        samples = impostor_track(rng.choice(_IMPOSTOR_KINDS), 30, rng)
        samples = with_echo(samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.02, 0.7), rng)
        return samples + float(samples.std()) * log_uniform(rng, 0.01, 2) * self._noise(len(samples), rng)

    def _drone(self, rng: np.random.Generator) -> Samples:
        """Without these, the model would take any steady band of noise for a singing lake."""
        pitch_hz = log_uniform(rng, 42, 2100)
        samples = drone(pitch_hz, 8 + 3000 / pitch_hz, rng)
        noise = self._noise(len(samples), rng)
        return samples + noise * np.float32(10 ** (-rng.uniform(8, 50) / 20) / rms_near(noise, pitch_hz))

    def _noise(self, length: int, rng: np.random.Generator) -> Samples:
        noise = coloured_noise(length, ANALYSIS_RATE_HZ, rng.uniform(0, 2.5), rng)
        if rng.random() < 0.2:
            noise += log_uniform(rng, 1, 30) * wind(length, ANALYSIS_RATE_HZ, rng)
        noise /= noise.std()
        if rng.random() < 0.7:
            noise = log_uniform(rng, 0.003, 0.3) * noise + self._background(
                length, log_uniform(rng, 0.6, 1.6), rng
            )
        return noise

    def _background(self, length: int, speed: float, rng: np.random.Generator) -> Samples:
        shares = np.sqrt([len(sound) for sound in self.backgrounds])
        sound = self.backgrounds[rng.choice(len(shares), p=shares / shares.sum())]
        stretch = stretch_of(sound, length, speed, rng)
        return _recoloured(stretch, rng) if rng.random() < 0.4 else stretch


def _any_lake(rng: np.random.Generator) -> tuple[Lake, float]:
    """A lake, and for how many seconds to listen to it."""
    lake = Lake(thickness_m=log_uniform(rng, 0.015, 0.72), unevenness=log_uniform(rng, 0.01, 0.1))
    draw = rng.random()
    if draw < 0.45:
        return replace(lake, cracks_per_minute=min(log_uniform(rng, 8, 100), 0.4 * lake.tone_hz)), 30
    if draw < 0.55:
        cause = (Cause.SWARM, Cause.SKATER, Cause.HAMMER, Cause.STONE)[rng.integers(4)]
        return replace(lake, cause=cause, cracks_per_minute=8), 30
    cause, cycles_apart = (Cause.SWARM, 500) if draw < 0.8 else (Cause.CRACK, 150)
    per_minute = min(60 * lake.tone_hz / cycles_apart * log_uniform(rng, 0.5, 2), 1000)
    singing = replace(lake, cause=cause, cracks_per_minute=per_minute, chorus=log_uniform(rng, 0.02, 0.5))
    return singing, 8 + 3000 / lake.tone_hz


def _recoloured(samples: Samples, rng: np.random.Generator) -> Samples:
    """Through another microphone, or from behind a hill, which can bare one overtone of a voice."""
    length = fft.next_fast_len(len(samples), real=True)
    octaves = np.log2(np.maximum(fft.rfftfreq(length, 1 / ANALYSIS_RATE_HZ), 31.25) / 31.25)
    gains = np.exp(np.interp(octaves, np.arange(8), np.cumsum(rng.normal(-0.2, 0.9, 8)))).astype(np.float32)
    coloured: Samples = fft.irfft(fft.rfft(samples, length) * gains, length)[: len(samples)]
    return coloured / (float(coloured.std()) + 1e-9)


def rms_near(samples: Samples, frequency_hz: float) -> float:
    """Within half an octave centred on `frequency_hz`."""
    band = signal.butter(
        2, np.array([0.84, 1.19]) * frequency_hz, "bandpass", fs=ANALYSIS_RATE_HZ, output="sos"
    )
    return float(signal.sosfilt(band, samples).std())


def _badly_recorded(samples: Samples, rng: np.random.Generator) -> Samples:
    if rng.random() < 0.1:
        limit = np.abs(samples).max() * rng.uniform(0.25, 0.8)
        samples = np.clip(samples, -limit, limit)
    if rng.random() < 0.04 and samples.any():
        samples = through_mp3(samples, ANALYSIS_RATE_HZ)
    return samples.astype(np.float32)
