"""What the shore and a cheap recorder do to a sound."""

import io
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray
from scipy import fft

from icemon.records import Samples
from icemon.simulation.random_draws import log_uniform, wander

GainCurve: TypeAlias = Callable[[NDArray[np.float32]], NDArray[Any]]
"""From frequencies in Hz to gains."""


def with_echo(samples: Samples, sample_rate_hz: float, strength: float, rng: np.random.Generator) -> Samples:
    """Add a diffuse tail and a few distinct echoes, together `strength` times as loud as the sound."""
    decay_s = log_uniform(rng, 0.02, 0.4)
    times_s = np.arange(round(5 * decay_s * sample_rate_hz)) / sample_rate_hz
    tail = rng.standard_normal(len(times_s)) * np.exp(-times_s / decay_s)
    distinct = rng.integers(len(tail) // 20, len(tail) // 2, rng.integers(0, 4))
    tail[distinct] += rng.normal(0, 0.3, len(distinct)) * np.linalg.norm(tail)
    response = (strength * tail / np.linalg.norm(tail)).astype(np.float32)
    length = fft.next_fast_len(len(samples) + len(response), real=True)
    echo: Samples = fft.irfft(fft.rfft(samples, length) * fft.rfft(response, length), length)[: len(samples)]
    return samples + echo


def filtered(samples: Samples, sample_rate_hz: float, gains: GainCurve) -> Samples:
    """Return the sound through a zero-phase filter with these gains."""
    length = fft.next_fast_len(len(samples), real=True)
    frequencies_hz = np.arange(length // 2 + 1, dtype=np.float32) * np.float32(sample_rate_hz / length)
    spectrum = fft.rfft(samples, length) * gains(frequencies_hz).astype(np.float32)
    shaped: Samples = fft.irfft(spectrum, length)[: len(samples)]
    return shaped


def shaped_noise(length: int, sample_rate_hz: float, gains: GainCurve, rng: np.random.Generator) -> Samples:
    """Return Gaussian noise of unit RMS, whose amplitude spectrum follows `gains`."""
    white = rng.standard_normal(fft.next_fast_len(length, real=True), dtype=np.float32)
    noise = filtered(white, sample_rate_hz, gains)[:length]
    return noise / float(noise.std())


def muffled(samples: Samples, sample_rate_hz: float, corner_hz: float, db_per_octave: float) -> Samples:
    """Return the sound low-pass filtered above `corner_hz`, as by snow or distance."""
    return filtered(
        samples, sample_rate_hz, lambda hz: np.maximum(hz / corner_hz, 1) ** (-db_per_octave / 6.02)
    )


def coloured_noise(length: int, sample_rate_hz: float, slope: float, rng: np.random.Generator) -> Samples:
    """Return noise of unit RMS whose power falls as frequency to the power `slope`, above 20 Hz."""
    return shaped_noise(length, sample_rate_hz, lambda hz: np.maximum(hz, 20) ** (-slope / 2), rng)


def wind(length: int, sample_rate_hz: float, rng: np.random.Generator) -> Samples:
    """Return the rumble of gusts on a microphone, at about unit RMS."""
    gusts = np.exp(0.7 * wander(rng, length, turns=length / sample_rate_hz / 1.5))
    return coloured_noise(length, sample_rate_hz, 3, rng) * gusts.astype(np.float32)


def through_mp3(samples: Samples, sample_rate_hz: int) -> Samples:
    """Return the sound after MP3 coding at a low bit rate, which smears sudden ends."""
    coded_rate_hz = 16_000
    peak = float(np.abs(samples).max())
    file = io.BytesIO()
    soundfile.write(
        file,
        soxr.resample(samples / (2 * peak), sample_rate_hz, coded_rate_hz),
        coded_rate_hz,
        format="MP3",
        compression_level=0.85,
        bitrate_mode="AVERAGE",
    )
    file.seek(0)
    decoded: Samples = soxr.resample(soundfile.read(file, dtype="float32")[0], coded_rate_hz, sample_rate_hz)
    return np.pad(decoded, (0, max(len(samples) - len(decoded), 0)))[: len(samples)] * (2 * peak)


def mix_in(track: Samples, sound: Samples, start: int) -> None:
    """Add to `track` as much of `sound` as fits, from sample `start`, which may be negative."""
    sound = sound[max(-start, 0) : max(len(track) - start, 0)]
    track[max(start, 0) :][: len(sound)] += sound
