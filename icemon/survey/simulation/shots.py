"""Shots on floating ice as geophones record them. Spectra are shaped (traces, frequencies)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import hankel2

from icemon.physics.elastic_layer import layer_wavenumbers
from icemon.physics.flexural import GROUP_OVER_PHASE_SPEED, Floats, Sheet
from icemon.physics.materials import Ice
from icemon.physics.plate import GRAVITY_M_S2, tone_from_thickness

_RING_DAMPING = 0.008  # gamma, as a share of the tone's angular frequency
_DEEP_M = 100.0
_GEOPHONE_HZ = 4.5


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
    """Vertical velocity, shaped (traces, times), with the shot at time zero.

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
    """From a point force on the exact elastic layer, whose phase adds up over the changing thickness."""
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
    """The thin plate under an expanding ring of air pressure (Romeyn et al. 2021, Eq. 5 to 9)."""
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
    """Of a record twice as long as the one kept, so that slow waves do not wrap round into it."""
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
