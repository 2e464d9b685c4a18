"""Isotropic ice: its moduli and wave speeds, and its flexural wave with no thin-plate approximation.

The first follow Bakke 2015, sections 2.1.7 and 2.3, and the last Press and Ewing 1951 (Bakke's Eq. 16).
"""

import math

import numpy as np

from icemon.physics.flexural import Floats, Sheet, bisect
from icemon.physics.materials import SOUND_SPEED_IN_WATER_M_S, Ice
from icemon.physics.plate import GRAVITY_M_S2, thickness_from_tone


def bulk_modulus_pa(ice: Ice) -> float:
    return ice.youngs_modulus_pa / (3 * (1 - 2 * ice.poisson_ratio))


def shear_modulus_pa(ice: Ice) -> float:
    return ice.youngs_modulus_pa / (2 * (1 + ice.poisson_ratio))


def compression_speed_m_s(ice: Ice) -> float:
    """Return the speed of a compression wave much shorter than the ice is thick."""
    return math.sqrt((bulk_modulus_pa(ice) + 4 / 3 * shear_modulus_pa(ice)) / ice.density_kg_m3)


def plate_speed_m_s(ice: Ice) -> float:
    """Return the speed of a long compression wave, which is the first arrival at a geophone."""
    return math.sqrt(ice.youngs_modulus_pa / (ice.density_kg_m3 * (1 - ice.poisson_ratio**2)))


def shear_speed_m_s(ice: Ice) -> float:
    return math.sqrt(shear_modulus_pa(ice) / ice.density_kg_m3)


def layer_wavenumbers(frequencies_hz: Floats, sheet: Sheet) -> Floats:
    """Return the flexural wave's wavenumbers in radians per metre, at frequencies above zero."""
    omega = 2 * np.pi * frequencies_hz
    # The wave is slower than both shear in the ice and sound in the water, or it would leak away.
    least = 1.000001 * omega / min(shear_speed_m_s(sheet.ice), SOUND_SPEED_IN_WATER_M_S)
    guess = np.maximum(sheet.wavenumbers(frequencies_hz), least)
    thickness_m = np.array(sheet.thickness_m)
    return bisect(
        lambda k: _period_function(omega, k, thickness_m, sheet.ice, sheet.water_depth_m),
        np.maximum(0.8 * guess, least),
        2 * guess,
    )


def layer_thickness_from_tone(
    frequency_hz: float, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = math.inf
) -> float:
    """Return a tone's thickness, a little above the thin plate's. It is NaN for ice too soft to sing."""
    thin_m = thickness_from_tone(
        frequency_hz, ice=ice, sound_speed_m_s=sound_speed_m_s, water_depth_m=water_depth_m
    )
    omega = np.array([2 * np.pi * frequency_hz])

    def period(thickness_m: Floats) -> Floats:
        return _period_function(omega, omega / sound_speed_m_s, thickness_m, ice, water_depth_m)

    low_m, high_m = np.array([0.9 * thin_m]), np.array([3 * thin_m])
    if np.sign(period(low_m)) == np.sign(period(high_m)):
        return math.nan
    return float(bisect(period, low_m, high_m)[0])


def _period_function(omega: Floats, k: Floats, thickness_m: Floats, ice: Ice, water_depth_m: float) -> Floats:
    """Return Eq. 16, divided through by its hyperbolic cosines. It is zero on the dispersion curve.

    The thesis misprints zeta and delta (Eq. 15 and 17). Buoyancy and the bed are added to delta here.
    """
    shear_wavenumber = omega / shear_speed_m_s(ice)
    xi = np.sqrt(k**2 - (omega / compression_speed_m_s(ice)) ** 2)
    eta = np.sqrt(k**2 - shear_wavenumber**2)
    zeta = np.sqrt(k**2 - (omega / SOUND_SPEED_IN_WATER_M_S) ** 2)
    moving_water_m = 1 / (zeta * np.tanh(zeta * water_depth_m)) - GRAVITY_M_S2 / omega**2
    delta = ice.water_density_kg_m3 / ice.density_kg_m3 * shear_wavenumber**4 * xi * moving_water_m
    tanh_xi, tanh_eta = np.tanh(xi * thickness_m / 2), np.tanh(eta * thickness_m / 2)
    p = (eta**2 + k**2) ** 2 * tanh_eta - 4 * xi * eta * k**2 * tanh_xi
    q = (eta**2 + k**2) ** 2 * tanh_xi - 4 * xi * eta * k**2 * tanh_eta
    period: Floats = p * (q + delta) + q * (p + delta * tanh_xi * tanh_eta)
    return period
