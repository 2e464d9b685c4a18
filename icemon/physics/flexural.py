"""The flexural wave of floating ice at any frequency. `plate` has the one point of it that couples to air."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from icemon.physics.materials import SOUND_SPEED_IN_WATER_M_S, Ice
from icemon.physics.plate import GRAVITY_M_S2

Floats: TypeAlias = NDArray[np.float64]

# Wavenumber times thickness. Up to here `Sheet.frequency_hz` stays close to the exact elastic layer.
MAX_RELATIVE_WAVENUMBER = 0.8
GROUP_OVER_PHASE_SPEED = 2.3  # within a tenth, over that range

_RELATIVE_WAVENUMBERS = np.geomspace(1e-3, 3.0, 600)


@dataclass(frozen=True)
class Sheet:
    """Ice of one thickness on water of one depth. Wavenumbers are in radians per metre."""

    ice: Ice
    thickness_m: float
    water_depth_m: float = math.inf

    @property
    def rigidity_n_m(self) -> float:
        return self.ice.rigidity_n_m(self.thickness_m)

    def thin_plate_frequency_hz(self, wavenumbers: Floats) -> Floats:
        """Return the thin plate's frequencies (Romeyn et al. 2021, Eq. 11; Gotliebsen 2017, Eq. 4.8)."""
        mass_kg_m2 = self.ice.density_kg_m3 * self.thickness_m + self._water_mass_kg_m2(wavenumbers)
        return self._resonance_hz(wavenumbers, mass_kg_m2)

    def frequency_hz(self, wavenumbers: Floats) -> Floats:
        """Return the thin plate's frequencies, corrected by terms in (k h)² and for compressible water.

        Those terms are small, but a fit without them mistakes their effect for a much thicker sheet.
        """
        nu, kh_squared = self.ice.poisson_ratio, (wavenumbers * self.thickness_m) ** 2
        shear_and_rotation = 1 + kh_squared * (17 - 7 * nu) / (60 * (1 - nu))
        ice_kg_m2 = self.ice.density_kg_m3 * self.thickness_m * shear_and_rotation
        speeds_m_s = 2 * np.pi * self.thin_plate_frequency_hz(wavenumbers) / wavenumbers
        decay_per_m = wavenumbers / np.sqrt(1 + (speeds_m_s / SOUND_SPEED_IN_WATER_M_S) ** 2)
        water_kg_m2 = self._water_mass_kg_m2(decay_per_m) * (1 + kh_squared / 5)
        return self._resonance_hz(wavenumbers, ice_kg_m2 + water_kg_m2)

    def wavenumbers(self, frequencies_hz: Floats) -> Floats:
        """Return the inverse of `frequency_hz`, for frequencies above zero. It levels off at k h = 3."""
        grid = _RELATIVE_WAVENUMBERS / self.thickness_m
        logs: Floats = np.interp(np.log(frequencies_hz), np.log(self.frequency_hz(grid)), np.log(grid))
        return np.exp(logs)

    def _water_mass_kg_m2(self, decay_per_m: Floats) -> Floats:
        """Return the added mass of the water that moves with the sheet."""
        return self.ice.water_density_kg_m3 / (decay_per_m * np.tanh(decay_per_m * self.water_depth_m))

    def _resonance_hz(self, wavenumbers: Floats, mass_kg_m2: Floats) -> Floats:
        spring_pa_m = self.rigidity_n_m * wavenumbers**4 + self.ice.water_density_kg_m3 * GRAVITY_M_S2
        return np.sqrt(spring_pa_m / mass_kg_m2) / (2 * np.pi)


def thin_plate_thickness_m(
    frequency_hz: float, wavenumber: float, *, ice: Ice, water_depth_m: float = math.inf
) -> float:
    """Return the thickness that one point of the dispersion curve gives (Gotliebsen 2017, section 4.5)."""
    from scipy.optimize import brentq

    def excess_hz(thickness_m: float) -> float:
        sheet = Sheet(ice, thickness_m, water_depth_m)
        return float(sheet.thin_plate_frequency_hz(np.array([wavenumber]))[0]) - frequency_hz

    if excess_hz(0.0) >= 0:  # no faster than a wave on open water
        return 0.0
    if excess_hz(100 / wavenumber) <= 0:  # faster than any wave in ice
        return math.inf
    return float(brentq(excess_hz, 0.0, 100 / wavenumber))


def bisect(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Return where `function` changes sign between each `low` and its `high`, to 12 digits of their gap.

    SciPy's solvers take one root at a time in the oldest version that icemon supports.
    """
    low_sign = np.sign(function(low))
    for _ in range(40):
        middle = (low + high) / 2
        is_below = np.sign(function(middle)) == low_sign
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
