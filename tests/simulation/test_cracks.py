import numpy as np
import pytest
from scipy import signal, special

from icemon.physics.materials import LAKE_ICE, SOUND_SPEED_IN_WATER_M_S
from icemon.physics.plate import tone_from_thickness
from icemon.simulation.cracks import SAMPLES_PER_CYCLE, Blow, PropagationPath, crack_waveform

THICKNESS_M, AIR_M_S, AIR_KG_M3 = 0.1, 330.0, 1.3
TONE_HZ = tone_from_thickness(THICKNESS_M, ice=LAKE_ICE, sound_speed_m_s=AIR_M_S)
PATH = PropagationPath(distance_wavelengths=60, height_wavelengths=1, loss=0.015)


def simulated(path=PATH):
    return crack_waveform(LAKE_ICE, path, Blow(), np.random.default_rng(0)).samples


def by_wavenumber_integration(cycles):
    """The pressure over a loaded plate between air and water, with none of the simulator's short cuts."""
    ice, wavelength_m = LAKE_ICE, AIR_M_S / TONE_HZ
    tones = np.arange(3 * cycles) / cycles
    damping = 3 * TONE_HZ / cycles  # a complex frequency moves the poles off the path of integration
    w = (2 * np.pi * TONE_HZ * tones - 1j * damping)[:, None]
    k = np.linspace(1e-3, 4, 12_000) * 2 * np.pi / wavelength_m
    air, water = (np.sqrt(k**2 - w**2 / speed**2) for speed in (AIR_M_S, SOUND_SPEED_IN_WATER_M_S))
    mass = ice.density_kg_m3 * THICKNESS_M + ice.water_density_kg_m3 / water + AIR_KG_M3 / air
    plate = ice.rigidity_n_m(THICKNESS_M) * (1 + 1j * PATH.loss) * k**4 + ice.water_density_kg_m3 * 9.81
    kernel = w**2 * np.exp(-air * PATH.height_wavelengths * wavelength_m) / (air * (plate - w**2 * mass))
    spectrum = kernel @ (special.j0(k * PATH.distance_wavelengths * wavelength_m) * k)
    spectrum *= np.sin(0.5 * np.pi * np.clip(np.minimum(tones / 0.4, 3 - tones), 0, 1)) ** 2
    samples = np.fft.irfft(spectrum / (1 + 1j * tones / Blow().corner_tones) ** 2, cycles * SAMPLES_PER_CYCLE)
    return samples * np.exp(damping * np.arange(len(samples)) / SAMPLES_PER_CYCLE / TONE_HZ)


def pitch_between(samples, first_cycle, last_cycle):
    """As a multiple of the closed form's tone."""
    phase = np.unwrap(np.angle(signal.hilbert(samples)))[::SAMPLES_PER_CYCLE][first_cycle:last_cycle]
    return np.polyfit(np.arange(len(phase)), phase, 1)[0] / (2 * np.pi)


def rms_between(samples, first_cycle, last_cycle):
    return samples[first_cycle * SAMPLES_PER_CYCLE : last_cycle * SAMPLES_PER_CYCLE].std()


def test_the_simulated_crack_is_the_one_that_the_exact_integral_gives():
    fast = simulated()
    exact = by_wavenumber_integration(len(fast) // SAMPLES_PER_CYCLE)
    envelopes = [np.abs(signal.hilbert(samples)) for samples in (fast, exact)]
    assert np.corrcoef(envelopes)[0, 1] > 0.97
    assert pitch_between(fast, 40, 58) == pytest.approx(pitch_between(exact, 40, 58), rel=0.015)


def test_the_tone_holds_until_the_air_wave_and_then_stops():
    samples = simulated()
    assert pitch_between(samples, 40, 58) == pytest.approx(1, rel=0.005)
    assert rms_between(samples, 52, 59) > rms_between(samples, 35, 42)
    assert rms_between(samples, 63, 70) < 0.1 * rms_between(samples, 52, 59)


def test_thicker_ice_near_the_microphone_lowers_the_start_of_the_tone():
    uneven = simulated(PropagationPath(**{**vars(PATH), "thickness_changes": (0.0, 0.0, 0.1, 0.1)}))
    assert pitch_between(uneven, 30, 42) < 0.97 * pitch_between(simulated(), 30, 42)
