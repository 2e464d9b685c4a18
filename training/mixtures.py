"""Pieces of sound whose every crack is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.physics.materials import LAKE_ICE, SEA_ICE
from icemon.records import Samples
from icemon.simulation.causes import Cause
from icemon.simulation.chorus import FarCrack
from icemon.simulation.cracks import Waveform, random_waveform
from icemon.simulation.drones import clatter, drone, gale, gusty_band, rattle, whine
from icemon.simulation.impostors import IMPOSTORS, impostor_track
from icemon.simulation.random_draws import log_uniform
from icemon.simulation.scenes import Crack, Lake, Scene, dry_scene
from icemon.simulation.shore import coloured_noise, filtered, mix_in, muffled, through_mp3, wind, with_echo
from training.backgrounds import SOURCE_RATE_HZ, piece_of

# Speech, music and drips come nearest to ice, so they get more than their share.
_IMPOSTOR_KINDS = [*IMPOSTORS, *["talk"] * 2, "tune", *["song"] * 8, *["dripping"] * 2]
_MIXTURES_PER_WAVEFORM = 4
_MIXTURES_PER_IMPOSTOR = 16
_MIXTURES_PER_HISS = 60
_MIXTURE_S = 32


@dataclass(frozen=True)
class Mixture:
    samples: Samples  # at the analysis rate
    cracks: Sequence[Crack | FarCrack] = ()
    choruses_hz: tuple[float, ...] = ()
    is_real_sound: bool = False


@dataclass(frozen=True)
class Mixer:
    """Holds the sounds that are slow to make, and mixes them anew for each mixture."""

    backgrounds: list[Samples]
    clickiness: list[float]  # of each background
    impostors: list[Samples]
    waveforms: list[Waveform]
    hisses: list[Samples]

    @classmethod
    def for_mixtures(cls, count: int, backgrounds: list[Samples], rng: np.random.Generator) -> Self:
        kinds = np.resize(rng.permutation(_IMPOSTOR_KINDS), count // _MIXTURES_PER_IMPOSTOR + 1)
        return cls(
            backgrounds,
            clickiness=[_clickiness(sound) for sound in backgrounds],
            impostors=[impostor_track(kind, _MIXTURE_S, rng) for kind in kinds],
            waveforms=[_any_waveform(rng) for _ in range(count // _MIXTURES_PER_WAVEFORM + 1)],
            hisses=[_hiss(rng) for _ in range(count // _MIXTURES_PER_HISS + 1)],
        )

    def mixture(self, rng: np.random.Generator) -> Mixture:
        """Ice or not. All get the same rough handling, so that it tells nothing."""
        if rng.random() < 0.36:
            return self._heard_from_shore(*_any_lake(rng), rng)
        not_ice = (self._real, self._impostor, self._drone)[rng.choice(3, p=(0.48, 0.22, 0.3))]
        return Mixture(_badly_recorded(not_ice(rng), rng))

    def chorus_mixture(self, rng: np.random.Generator) -> Mixture:
        """Return a lake that sings in chorus, or sound that does not, long enough for a whole window."""
        draw = rng.random()
        thickness_m = log_uniform(rng, *((0.012, 0.68) if rng.random() < 0.4 else (0.04, 0.5)))
        lake = Lake(thickness_m=thickness_m, unevenness=log_uniform(rng, 0.025, 0.09))
        if draw < 0.27:
            lake = replace(lake, cracks_per_minute=log_uniform(rng, 0.3, 8), chorus=log_uniform(rng, 0.2, 2))
            return self._heard_from_shore(lake, _MIXTURE_S, rng, has_second_ice=rng.random() < 0.15)
        if draw < 0.31:  # cracks that can be told apart are no chorus
            lake = replace(lake, cracks_per_minute=log_uniform(rng, 6, 30))
            return self._heard_from_shore(lake, _MIXTURE_S, rng)
        if draw < 0.46:
            return Mixture(_badly_recorded(self._drone(rng, _MIXTURE_S), rng))
        if draw < 0.66:
            return Mixture(_badly_recorded(self._gusty_band(lake.tone_hz, rng), rng))
        if draw < 0.71:
            return Mixture(_badly_recorded(self._impostor(rng), rng))
        real = self._real if rng.random() < 0.55 else self._shuffled
        return Mixture(_badly_recorded(real(rng), rng), is_real_sound=True)

    def _dry(self, lake: Lake, duration_s: float, rng: np.random.Generator) -> Scene:
        return dry_scene(
            lake, duration_s, ANALYSIS_RATE_HZ, lambda: self.waveforms[rng.integers(len(self.waveforms))], rng
        )

    def _heard_from_shore(
        self, lake: Lake, duration_s: float, rng: np.random.Generator, *, has_second_ice: bool = False
    ) -> Mixture:
        dry, lakes = self._dry(lake, duration_s, rng), [lake]
        if has_second_ice:
            lakes.append(
                replace(lake, thickness_m=max(lake.thickness_m / log_uniform(rng, 1.2, 2.5), 0.0102))
            )
            dry.samples[:] += log_uniform(rng, 0.4, 2.5) * self._dry(lakes[1], duration_s, rng).samples
        samples = with_echo(dry.samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.03, 0.7), rng)
        if rng.random() < 0.4:
            samples = muffled(samples, ANALYSIS_RATE_HZ, 1.1 * lake.tone_hz, rng.uniform(0, 10))
        if lake.chorus:
            level, snr_db = float(samples.std()), rng.uniform(12, 55)
        else:
            level, snr_db = float(np.median([crack.tone_rms for crack in dry.cracks])), rng.uniform(6, 38)
        samples += self._noise_under(len(samples), level * 10 ** (-snr_db / 20), lake.tone_hz, rng)
        choruses_hz = tuple(each.tone_hz for each in lakes if each.chorus)
        return Mixture(_badly_recorded(samples, rng), [*dry.cracks, *dry.far_cracks], choruses_hz)

    def _real(self, rng: np.random.Generator) -> Samples:
        length = _MIXTURE_S * ANALYSIS_RATE_HZ
        samples = self._background(length, log_uniform(rng, 0.3, 2.5), rng)
        if rng.random() < 0.3:
            samples = with_echo(samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.05, 0.7), rng)
        if rng.random() < 0.5:
            samples += log_uniform(rng, 0.01, 1) * self._noise(length, rng)
        if rng.random() < 0.15:  # an edit or a drop-out cuts any tone dead
            samples *= (rng.random(64) < 0.8).repeat(length // 64)
        return samples

    def _shuffled(self, rng: np.random.Generator) -> Samples:
        """Return pieces of one short passage in any order, as a source that goes on and on would sound."""
        length = _MIXTURE_S * ANALYSIS_RATE_HZ
        passage = self._background(int(length * rng.uniform(0.25, 1)), log_uniform(rng, 0.2, 2.5), rng)
        samples = np.zeros(length, np.float32)
        piece = round(ANALYSIS_RATE_HZ * log_uniform(rng, 1, 6))
        fade = np.minimum(np.hanning(piece) * log_uniform(rng, 1.5, 50), 1).astype(np.float32)
        for start in range(-piece // 2, length, round(piece * rng.uniform(0.6, 0.95))):
            mix_in(samples, fade * passage[rng.integers(len(passage) - piece) :][:piece], start)
        return samples + log_uniform(rng, 0.003, 0.2) * self._noise(length, rng)

    def _impostor(self, rng: np.random.Generator) -> Samples:
        samples = self._synthetic(_MIXTURE_S * ANALYSIS_RATE_HZ, rng)
        samples = with_echo(samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.02, 0.7), rng)
        return samples + log_uniform(rng, 0.005, 1.5) * self._noise(len(samples), rng)

    def _drone(self, rng: np.random.Generator, duration_s: float | None = None) -> Samples:
        """Without these, the model would take any band of noise beside clicks for a singing lake."""
        pitch_hz = log_uniform(rng, 42, 3000 if rng.random() < 0.6 else 500)
        duration_s = duration_s or _singing_mixture_s(pitch_hz)
        samples = (drone, gale, rattle)[rng.choice(3, p=(0.6, 0.28, 0.12))](pitch_hz, duration_s, rng)
        if rng.random() < 0.5:
            samples += log_uniform(rng, 0.02, 1.5) * self._clicks(len(samples), rng)
        if rng.random() < 0.5:
            samples = with_echo(samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.03, 0.7), rng)
        return samples + self._noise_under(len(samples), 10 ** (-rng.uniform(3, 45) / 20), pitch_hz, rng)

    def _gusty_band(self, pitch_hz: float, rng: np.random.Generator) -> Samples:
        samples = gusty_band(pitch_hz, _MIXTURE_S, rng)
        samples += log_uniform(rng, 0.01, 1.5) * self._clicks(len(samples), rng)
        if rng.random() < 0.3:
            samples = with_echo(samples, ANALYSIS_RATE_HZ, log_uniform(rng, 0.03, 0.7), rng)
        return samples + self._noise_under(len(samples), 10 ** (-rng.uniform(20, 60) / 20), pitch_hz, rng)

    def _noise_under(self, length: int, rms: float, pitch_hz: float, rng: np.random.Generator) -> Samples:
        noise = self._noise(length, rng)
        return noise * (rms / rms_near(noise, pitch_hz))

    def _noise(self, length: int, rng: np.random.Generator) -> Samples:
        hiss = self.hisses[rng.integers(len(self.hisses))]
        noise = hiss[rng.integers(len(hiss) - length) :][:length].copy()
        duration_s, draw = length / ANALYSIS_RATE_HZ, rng.random()
        if draw < 0.75:
            noise *= log_uniform(rng, 0.003, 0.3)
            if draw < 0.58:
                noise += self._background(length, log_uniform(rng, 0.6, 1.6), rng)
            elif draw < 0.63:
                noise += self._synthetic(length, rng)
            else:
                noise += self._clicks(length, rng)
        if rng.random() < 0.06:
            noise += log_uniform(rng, 0.3, 5) * drone(log_uniform(rng, 42, 3000), duration_s, rng)
        if rng.random() < 0.15:
            noise += log_uniform(rng, 0.1, 10) * whine(duration_s, rng)
        return noise / float(noise.std())

    def _clicks(self, length: int, rng: np.random.Generator) -> Samples:
        if rng.random() < 0.35:
            return clatter(length / ANALYSIS_RATE_HZ, rng)
        return self._background(length, log_uniform(rng, 0.5, 1.6), rng, np.array(self.clickiness))

    def _background(
        self, length: int, speed: float, rng: np.random.Generator, shares: NDArray[np.float64] | None = None
    ) -> Samples:
        if shares is None:
            shares = np.array([len(sound) for sound in self.backgrounds]) ** 0.7
        sound = self.backgrounds[rng.choice(len(shares), p=shares / shares.sum())]
        return _recoloured(piece_of(sound, SOURCE_RATE_HZ * speed, length, rng), rng)

    def _synthetic(self, length: int, rng: np.random.Generator) -> Samples:
        sound = self.impostors[rng.integers(len(self.impostors))]
        return _recoloured(piece_of(sound, ANALYSIS_RATE_HZ * log_uniform(rng, 0.75, 1.4), length, rng), rng)


def _clickiness(sound: Samples) -> float:
    """How often, in its first minute, the treble leaps by 10 dB within 5 ms."""
    frame = SOURCE_RATE_HZ // 200
    treble = np.diff(sound[: 60 * SOURCE_RATE_HZ])
    power = np.square(treble[: len(treble) // frame * frame]).reshape(-1, frame).mean(axis=1)
    return float(np.mean(power[2:] > 5 * (power[1:-1] + power[:-2]))) + 1e-4


def _any_waveform(rng: np.random.Generator) -> Waveform:
    return random_waveform(LAKE_ICE if rng.random() < 0.7 else SEA_ICE, log_uniform(rng, 0.003, 0.07), rng)


def _hiss(rng: np.random.Generator) -> Samples:
    length = 3 * _MIXTURE_S * ANALYSIS_RATE_HZ
    noise = coloured_noise(length, ANALYSIS_RATE_HZ, rng.uniform(0, 2.5), rng)
    if rng.random() < 0.25:
        noise += log_uniform(rng, 1, 30) * wind(length, ANALYSIS_RATE_HZ, rng)
    return noise / float(noise.std())


def _any_lake(rng: np.random.Generator) -> tuple[Lake, float]:
    """A lake, and for how many seconds to listen to it."""
    lake = Lake(thickness_m=log_uniform(rng, 0.0102, 0.74), unevenness=log_uniform(rng, 0.01, 0.07))
    draw = rng.random()
    if draw < 0.52:
        return replace(lake, cracks_per_minute=min(log_uniform(rng, 8, 90), 0.6 * lake.tone_hz)), _MIXTURE_S
    if draw < 0.66:
        cause = (Cause.SWARM, Cause.SWARM, Cause.SKATER, Cause.HAMMER, Cause.STONE)[rng.integers(5)]
        return replace(lake, cause=cause, cracks_per_minute=8), _MIXTURE_S
    singing = replace(lake, cracks_per_minute=log_uniform(rng, 2, 20), chorus=log_uniform(rng, 0.1, 2))
    return singing, _singing_mixture_s(lake.tone_hz)


def _singing_mixture_s(tone_hz: float) -> int:
    """A high tone ends more often, so less of it teaches as much."""
    return min(round(10 + 8000 / tone_hz), _MIXTURE_S)


def _recoloured(samples: Samples, rng: np.random.Generator) -> Samples:
    """Often through another microphone, or from behind a hill, which can bare one overtone of a voice."""
    if rng.random() < 0.6:
        return samples
    gains = np.cumsum(rng.normal(-0.2, 0.9, 8))
    coloured = filtered(
        samples, ANALYSIS_RATE_HZ, lambda hz: np.exp(np.interp(hz, 31.25 * 2 ** np.arange(8), gains))
    )
    return coloured / (float(coloured.std()) + 1e-9)


def rms_near(samples: Samples, frequency_hz: float) -> float:
    """Within half an octave centred on `frequency_hz`."""
    length = fft.next_fast_len(len(samples), real=True)
    low, high = (round(edge * frequency_hz * length / ANALYSIS_RATE_HZ) for edge in (0.84, 1.19))
    return float(np.sqrt(2) * np.linalg.norm(fft.rfft(samples, length, norm="forward")[low:high])) + 1e-9


def _badly_recorded(samples: Samples, rng: np.random.Generator) -> Samples:
    if rng.random() < 0.1:
        limit = np.abs(samples).max() * rng.uniform(0.25, 0.8)
        samples = np.clip(samples, -limit, limit)
    if rng.random() < 0.01 and samples.any():
        samples = through_mp3(samples, ANALYSIS_RATE_HZ)
    return samples.astype(np.float32)
