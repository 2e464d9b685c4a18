"""Cracking ice as a hydrophone under it records it (Chernets 1995, chapters 2 and 4)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from icemon.physics.flexural import Floats
from icemon.physics.lamb import FreePlate
from icemon.physics.rupture import RUPTURE_SPEED_M_S, RunningCrack

_EVENT_S = 0.06
_LEAD_S = 0.002
_TAIL_DELAY_S = 0.004
_TAIL_PATH_M = 40.0
_LOWEST_HEARD_HZ = 100.0


@dataclass(frozen=True, kw_only=True)
class Floe:
    thickness_m: float
    cracks: int = 86
    jumps: tuple[int, int] = (2, 5)  # the fewest and the most; the thesis's own model has one
    sample_rate_hz: int = 22_050
    duration_s: float = 20.0
    noise: float = 0.01  # its standard deviation, as a share of a typical crack's peak


def simulate_cracking(floe: Floe, rng: np.random.Generator) -> Floats:
    """Each crack has its own length, bearing, speed and patch of ice, and a Lamb wave follows it."""
    length = round(_EVENT_S * floe.sample_rate_hz)
    frequencies_hz = fft.rfftfreq(length, 1 / floe.sample_rate_hz)
    hydrophone = 1j * frequencies_hz / (1j * frequencies_hz + _LOWEST_HEARD_HZ)
    hydrophone *= np.exp(-((frequencies_hz / (0.42 * floe.sample_rate_hz)) ** 16))
    hydrophone *= np.exp(-2j * np.pi * frequencies_hz * _LEAD_S)
    tail = _lamb_tail(floe, frequencies_hz, length)

    sound = rng.normal(0, floe.noise, round(floe.duration_s * floe.sample_rate_hz))
    for start in rng.integers(0, len(sound) - length, floe.cracks):
        crack = RunningCrack(
            thickness_m=floe.thickness_m * rng.lognormal(0, 0.06),
            length_m=floe.thickness_m * rng.uniform(0.4, 8),
            alignment=rng.uniform(0.85, 1) * np.cos(rng.uniform(0, np.pi)),
            jumps=int(rng.integers(*floe.jumps, endpoint=True)),
            roughness=rng.uniform(0.8, 1),
            rupture_speed_m_s=RUPTURE_SPEED_M_S * rng.lognormal(0, 0.04),
        )
        direct = fft.irfft(crack.spectrum(frequencies_hz) * hydrophone, length)
        sound[start : start + length] += rng.lognormal(0, 0.4) * (direct / np.abs(direct).max() + 0.4 * tail)
    return sound


def _lamb_tail(floe: Floe, frequencies_hz: Floats, length: int) -> Floats:
    """The A0 mode, high notes first. Its band and its delay are set to look like section 3.5."""
    mode = FreePlate(floe.thickness_m).mode(0, symmetric=False)
    wavenumbers = np.interp(
        frequencies_hz, mode.frequencies_hz, 2 * np.pi * mode.frequencies_hz / mode.phase_speeds_m_s
    )
    delay_s = _LEAD_S + _TAIL_DELAY_S - _TAIL_PATH_M / mode.group_speeds_m_s.max()
    middle_hz = 1200 / floe.thickness_m
    band = np.exp(-(((frequencies_hz - middle_hz) / (0.4 * middle_hz)) ** 2))
    phases = wavenumbers * _TAIL_PATH_M + 2 * np.pi * frequencies_hz * delay_s
    tail: Floats = fft.irfft(band * np.exp(-1j * phases), length)
    return tail / float(np.abs(tail).max())
