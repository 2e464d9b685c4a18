"""Simulates field data, with other models than those that the methods use to read it.

Shots are recorded by geophones, and their spectra are shaped (traces, frequencies). Cracks are recorded by a
hydrophone under the ice (Chernets 1995, chapters 2 and 4). The papers' own sites are at the end.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import hankel2

from icemon.physics.elastic_layer import layer_wavenumbers
from icemon.physics.flexural import GROUP_OVER_PHASE_SPEED, Floats, Sheet
from icemon.physics.lamb import FreePlate
from icemon.physics.materials import LAKE_ICE, SEA_ICE, Ice
from icemon.physics.plate import GRAVITY_M_S2, tone_from_thickness
from icemon.physics.rupture import RUPTURE_SPEED_M_S, RunningCrack

_RING_DAMPING = 0.008  # gamma, as a share of the tone's angular frequency
_DEEP_M = 100.0
_GEOPHONE_HZ = 4.5

_EVENT_S = 0.06
_LEAD_S = 0.002
_TAIL_DELAY_S = 0.004
_TAIL_PATH_M = 40.0
_LOWEST_HEARD_HZ = 100.0


@dataclass(frozen=True, kw_only=True)
class Line:
    """The ice, the shot and the recorder. The thickness changes evenly from the shot to the last trace."""

    ice: Ice
    thickness_m: tuple[float, float]
    offsets_m: tuple[float, ...]
    sample_rate_hz: int
    duration_s: float
    attenuation_per_m_hz: float
    sound_speed_m_s: float | None = None  # None for a shot under the ice, which makes no air wave
    water_depth_m: float = math.inf
    noise: float = 0.02  # its standard deviation, as a share of the farthest trace's peak

    def thickness_at(self, offsets_m: Floats) -> Floats:
        return np.interp(offsets_m, [0, max(self.offsets_m)], self.thickness_m)

    def with_thickness(self, thickness_m: float) -> "Line":
        return replace(self, thickness_m=(thickness_m, thickness_m))


def simulate_shots(line: Line, rng: np.random.Generator) -> Floats:
    """Return the vertical velocity, shaped (traces, times), with the shot at time zero.

    By reciprocity this is one shot heard at each offset, or a shot at each offset heard in one place.
    """
    traces = flexural_wave(line)
    if line.sound_speed_m_s is not None:
        air = ring_load_wave(line, line.sound_speed_m_s)
        traces += 0.7 * air * np.abs(traces[-1]).max() / np.abs(air[-1]).max()
    traces /= np.abs(traces[np.argmax(line.offsets_m)]).max()
    traces *= rng.lognormal(0, 0.15, (len(traces), 1))  # no two geophones sit alike
    return traces + rng.normal(0, line.noise, traces.shape)


def flexural_wave(line: Line) -> Floats:
    """Return the response of the exact elastic layer to a point force, over the changing thickness."""
    frequencies_hz, offsets_m = _frequencies_hz(line), np.array(line.offsets_m)[:, np.newaxis]
    coarse_hz = np.geomspace(frequencies_hz[0], frequencies_hz[-1], 600)
    first, last = (
        np.exp(
            np.interp(np.log(frequencies_hz), np.log(coarse_hz), np.log(layer_wavenumbers(coarse_hz, sheet)))
        )
        for sheet in (Sheet(line.ice, thickness_m, line.water_depth_m) for thickness_m in line.thickness_m)
    )
    mean_wavenumbers = first + (last - first) * offsets_m / (2 * offsets_m.max())
    # A shot is about as wide as the ice is thick, so it makes few waves shorter than that.
    source = np.exp(-((first * line.thickness_m[0] / 0.45) ** 2))
    loss = np.exp(-line.attenuation_per_m_hz * frequencies_hz * offsets_m)
    return _record(line, source * loss * hankel2(0, mean_wavenumbers * offsets_m))


def ring_load_wave(line: Line, sound_speed_m_s: float) -> Floats:
    """Return the thin plate's response to an expanding ring of air (Romeyn et al. 2021, Eq. 5 to 9)."""
    ice, offsets_m = line.ice, np.array(line.offsets_m)[:, np.newaxis]
    thicknesses_m = line.thickness_at(offsets_m)
    tone_hz = tone_from_thickness(line.thickness_m[0], ice=ice, sound_speed_m_s=sound_speed_m_s)
    frequencies_hz = _frequencies_hz(line)
    omega = 2 * np.pi * frequencies_hz

    damped = omega + 2j * np.pi * _RING_DAMPING * tone_hz
    k = damped / sound_speed_m_s
    water_kg_m2 = ice.water_density_kg_m3 / (k * np.tanh(k * min(line.water_depth_m, _DEEP_M)))
    plate = (  # Eq. 8
        ice.rigidity_n_m(1.0) * thicknesses_m**3 * k**4
        + ice.water_density_kg_m3 * GRAVITY_M_S2
        - damped**2 * (ice.density_kg_m3 * thicknesses_m + water_kg_m2)
    )
    load = np.exp(-1j * omega * offsets_m / sound_speed_m_s) / offsets_m  # Eq. 6
    # A real blast has suction behind its front, which cancels its lowest frequencies.
    blast = 1j * frequencies_hz / (1j * frequencies_hz + tone_hz)
    traces = _record(line, 1j * omega * blast * load / plate)

    # The ring has been expanding for ever in the model, but no tone can outrun its group speed.
    times_s = np.arange(traces.shape[1]) / line.sample_rate_hz
    since_start_s = times_s - offsets_m / (GROUP_OVER_PHASE_SPEED * sound_speed_m_s)
    faded: Floats = traces * np.clip(since_start_s * tone_hz / 2, 0, 1)
    return faded


def _frequencies_hz(line: Line) -> Floats:
    """Return the frequencies of a record twice as long as the one kept, so that no slow wave wraps round."""
    return np.arange(1, _length(line) + 1) * line.sample_rate_hz / (2 * _length(line))


def _length(line: Line) -> int:
    return round(line.duration_s * line.sample_rate_hz)


def _record(line: Line, spectra: NDArray[np.complex128]) -> Floats:
    frequencies_hz = _frequencies_hz(line)
    s = 1j * frequencies_hz / _GEOPHONE_HZ
    geophone = s**2 / (s**2 + 1.4 * s + 1)
    anti_alias = np.exp(-((frequencies_hz / (0.42 * line.sample_rate_hz)) ** 16))
    traces: Floats = fft.irfft(np.pad(spectra * geophone * anti_alias, ((0, 0), (1, 0))))
    return traces[:, : _length(line)]


@dataclass(frozen=True, kw_only=True)
class Floe:
    """A cracking floe, and the hydrophone's recording of it."""

    thickness_m: float
    cracks: int = 86
    jumps: tuple[int, int] = (2, 5)  # the fewest and the most; the thesis's own model has one
    sample_rate_hz: int = 22_050
    duration_s: float = 20.0
    noise: float = 0.01  # its standard deviation, as a share of a typical crack's peak


def simulate_cracking(floe: Floe, rng: np.random.Generator) -> Floats:
    """Return the pressure under the floe.

    Each crack has its own length, bearing, speed and local thickness, and a Lamb wave follows it.
    """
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
    """Return the A0 mode, high frequencies first. Its band and delay imitate section 3.5 of the thesis."""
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


# Van Mijenfjorden in 2013 (Romeyn et al. 2021; Gotliebsen 2017). The attenuation is a guess.
SVALBARD = Line(
    ice=SEA_ICE,
    thickness_m=(0.74, 0.79),
    offsets_m=tuple(25 + 6.25 * index for index in range(120)),
    sample_rate_hz=500,
    duration_s=8.0,
    attenuation_per_m_hz=1e-4,
    sound_speed_m_s=321.0,
)

# Taylor 1978, Table I. The paper's text gives no distances.
PIKE_LAKE = Line(
    ice=replace(LAKE_ICE, youngs_modulus_pa=5.5e9),
    thickness_m=(0.45, 0.45),
    offsets_m=(40.0, 120.0),
    sample_rate_hz=1000,
    duration_s=4.0,
    attenuation_per_m_hz=4e-4,
    noise=0.01,
)
GREEN_BAY = replace(
    PIKE_LAKE.with_thickness(0.55),
    ice=replace(LAKE_ICE, youngs_modulus_pa=7.8e9),
    attenuation_per_m_hz=0.24e-4,
)

# Chernets 1995, chapter 3.
BEAUFORT_SEA = Floe(thickness_m=2.5)
