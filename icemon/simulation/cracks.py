"""The sound of one blow to floating ice, at a microphone some way off.

The blow sends out a flexural wave, and every part of the ice between it and the microphone
radiates into the air. Summing them (Rayleigh's integral, reduced to the path by stationary
phase) gives the chirp, the tone and its sudden end, and lets the thickness vary on the way.

Time is counted in cycles of the tone and length in its wavelengths in air. In those units a
crack is the same for every thickness, so one waveform can be played at any pitch.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import soxr
from numpy.typing import NDArray

from icemon.physics.materials import Ice
from icemon.physics.plate import tone_from_thickness
from icemon.records import Samples
from icemon.simulation.random_draws import log_uniform
from icemon.simulation.shore import filtered

SAMPLES_PER_CYCLE = 32
_TOP_OF_BAND = 6.0  # in multiples of the tone
_PATH_STEP_WAVELENGTHS = 0.1
_MARGIN_CYCLES = 16
_CLICK_LEAD_CYCLES = 4
_RADIATION_LOSS = 0.004  # what the plate gives up to the air, as a share of its stiffness


@dataclass(frozen=True, kw_only=True)
class PropagationPath:
    """The ice and the air between the blow and the microphone."""

    distance_wavelengths: float
    height_wavelengths: float  # of the microphone, over the ice
    loss: float  # the imaginary share of the ice's stiffness
    # Relative departures from the thickness, at even steps from the blow to the microphone.
    thickness_changes: tuple[float, ...] = (0.0,)


@dataclass(frozen=True, kw_only=True)
class Blow:
    """The spectrum of the force on the ice, and the click that it sends straight through the air."""

    corner_tones: float = 3.0  # where the spectrum starts to fall, in multiples of the tone
    tilt: float = 0.0  # 0 for a point force; about 1 for a fracture, which is a couple
    dullness: float = 0.0  # a further power by which it falls above the tone: a slow crack has little chirp
    phase_rad: float = 0.0
    click: float = 0.0  # the click's peak over the tone's


@dataclass(frozen=True)
class Waveform:
    """A crack at `SAMPLES_PER_CYCLE`, scaled so that the end of its tone has an RMS of 1."""

    samples: Samples
    air_wave_cycles: float

    def dulled(self, dullness: float) -> "Waveform":
        """Return the waveform with a weaker chirp, as `Blow.dullness` gives, and its air wave unchanged."""
        tone = filtered(self.samples, SAMPLES_PER_CYCLE, lambda tones: _dulling(tones, dullness))
        cycles = np.arange(len(tone), dtype=np.float32) / SAMPLES_PER_CYCLE - np.float32(self.air_wave_cycles)
        at_bang = np.clip(np.minimum(cycles + _CLICK_LEAD_CYCLES + 2, 8 - cycles) / 2, 0, 1)
        return Waveform(tone + at_bang * (self.samples - tone), self.air_wave_cycles)

    def at_pitch(self, frequency_hz: float, sample_rate_hz: float) -> Samples:
        """Return the samples, resampled so that the tone is at `frequency_hz`."""
        played: Samples = soxr.resample(self.samples, SAMPLES_PER_CYCLE * frequency_hz, sample_rate_hz, "MQ")
        return played


def random_waveform(ice: Ice, unevenness: float, rng: np.random.Generator) -> Waveform:
    """Draw a crack at a random distance, over ice whose thickness has a relative scatter of `unevenness`."""
    changes = rng.normal(0, unevenness, rng.integers(2, 7))
    path = PropagationPath(
        distance_wavelengths=log_uniform(rng, 18, 170),
        height_wavelengths=log_uniform(rng, 0.2, 6),
        loss=log_uniform(rng, 0.005, 0.03),
        # The end of the tone comes from the ice at the blow, so that is where the truth is taken.
        thickness_changes=(0.0, *changes),
    )
    blow = Blow(
        corner_tones=log_uniform(rng, 0.6, 5),
        tilt=rng.uniform(-1, 1),
        dullness=max(rng.uniform(-1.5, 4), 0),
        phase_rad=rng.uniform(0, 2 * np.pi),
        click=log_uniform(rng, 0.02, 3),
    )
    return crack_waveform(ice, path, blow, rng)


def crack_waveform(ice: Ice, path: PropagationPath, blow: Blow, rng: np.random.Generator) -> Waveform:
    """Return the sound of this blow at the end of this path. `rng` shapes only the click."""
    air_wave_cycles = math.hypot(path.distance_wavelengths, path.height_wavelengths)
    cycles = math.ceil(air_wave_cycles) + 2 * _MARGIN_CYCLES
    tones = np.arange(1, int(_TOP_OF_BAND * cycles)) / cycles

    force = tones**blow.tilt * np.exp(1j * blow.phase_rad) / (1 + 1j * tones / blow.corner_tones) ** 2
    force *= _dulling(tones, blow.dullness)
    band = np.sin(0.5 * np.pi * np.clip(np.minimum(tones / 0.4, (_TOP_OF_BAND - tones) / 2), 0, 1)) ** 2
    spectrum = np.concatenate([[0], force * band * _radiated_pressure(ice, path, tones)])
    samples = np.fft.irfft(spectrum, cycles * SAMPLES_PER_CYCLE)

    arrival = round(air_wave_cycles * SAMPLES_PER_CYCLE)
    samples /= np.sqrt(np.mean(samples[max(arrival - 8 * SAMPLES_PER_CYCLE, 0) : arrival] ** 2))
    click = blow.click * math.sqrt(2) * _click(rng)
    samples[arrival - _CLICK_LEAD_CYCLES * SAMPLES_PER_CYCLE :][: len(click)] += click
    return Waveform(samples.astype(np.float32), air_wave_cycles)


def _dulling(tones: NDArray[Any], dullness: float) -> NDArray[Any]:
    return np.asarray((1 + (tones / 1.1) ** 8) ** (-dullness / 8))


def _radiated_pressure(ice: Ice, path: PropagationPath, tones: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Return the pressure at the microphone for a unit force, at each multiple of the tone."""
    wavenumber, speed_ratio = _flexural_wave(ice, tones)
    distance, height = path.distance_wavelengths, path.height_wavelengths

    # The sum runs past the microphone and fades there, since a hard stop would sound like an edge.
    overrun = 4 + 2 * height
    x = np.arange(0.5 * _PATH_STEP_WAVELENGTHS, distance + overrun, _PATH_STEP_WAVELENGTHS, dtype=np.float32)
    fade = np.cos(0.5 * np.pi * np.clip(2 * (x - distance) / overrun - 1, 0, 1)) ** 2
    changes = np.interp(x, np.linspace(0, distance, len(path.thickness_changes)), path.thickness_changes)
    extra_ice = (np.cumsum(changes) * _PATH_STEP_WAVELENGTHS).astype(np.float32)
    through_air = np.hypot(distance - x, np.float32(height))

    k, k_air, ratio = (column.astype(np.float32)[:, None] for column in (wavenumber, tones, speed_ratio))
    # Thicker ice carries the wave faster: d ln k / d ln h is the speed ratio less one.
    phase = np.float32(2 * np.pi) * (k * (x + (ratio - 1) * extra_ice) + k_air * through_air)
    decay = np.exp(np.float32(-np.pi * (path.loss + _RADIATION_LOSS)) * k * ratio * x)
    size = fade * decay / np.sqrt(through_air * (k * through_air + k_air * x))
    summed = (size * np.cos(phase)).sum(axis=1) - 1j * (size * np.sin(phase)).sum(axis=1)
    # The plate's acceleration goes as frequency squared times the residue at the flexural pole.
    pressure: NDArray[np.complex128] = tones**2 * speed_ratio * wavenumber**-2.5 * summed
    return pressure


def _flexural_wave(ice: Ice, tones: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the wavenumber, as a multiple of the tone's, and the phase speed over the group speed."""
    thickness_m, sound_speed_m_s = 0.1, 330.0  # any pair gives the same dimensionless plate
    tone_hz = tone_from_thickness(thickness_m, ice=ice, sound_speed_m_s=sound_speed_m_s)
    inertia = (
        2 * np.pi * tone_hz / sound_speed_m_s * thickness_m * ice.density_kg_m3 / ice.water_density_kg_m3
    )
    k = np.sqrt(tones)
    for _ in range(12):
        k = (tones**2 * (1 + inertia * k) / (1 + inertia)) ** 0.2
    return k, 2 / (5 - inertia * k / (1 + inertia * k))


def _click(rng: np.random.Generator) -> NDArray[np.float64]:
    """Return a burst of noise that peaks at 1 after `_CLICK_LEAD_CYCLES`, and perhaps lesser ones."""
    cycles = np.arange(16 * SAMPLES_PER_CYCLE) / SAMPLES_PER_CYCLE - _CLICK_LEAD_CYCLES
    steps = [(0.0, 1.0)]
    steps += [
        (rng.uniform(-_CLICK_LEAD_CYCLES, 2), rng.uniform(0.1, 0.7)) for _ in range(rng.integers(-2, 4))
    ]
    decay_cycles = log_uniform(rng, 0.1, 1.2)
    size = sum(gain * (cycles >= at) * np.exp(-np.abs(cycles - at) / decay_cycles) for at, gain in steps)
    burst = rng.standard_normal(len(cycles)) * size
    if rng.random() < 0.3:  # a snap rather than a thud
        burst = np.diff(burst, prepend=0)
    burst = np.convolve(burst, np.hanning(rng.integers(3, 13)), "same")
    click: NDArray[np.float64] = burst / np.abs(burst).max()
    return click
