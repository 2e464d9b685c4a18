"""Lamb waves: the modes of an elastic plate with nothing on either side (Chernets 1995, chapter 4)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from icemon.errors import require_between
from icemon.physics.flexural import Floats, bisect

# Section 4.2.1. Section 4.2.2 prints them the wrong way round.
ARCTIC_SHEAR_SPEED_M_S = 1750.0
ARCTIC_COMPRESSION_SPEED_M_S = 3100.0


class LambMode(NamedTuple):
    name: str  # A for antisymmetric or S for symmetric, then the order
    cutoff_hz: float
    frequencies_hz: Floats
    phase_speeds_m_s: Floats
    group_speeds_m_s: Floats


@dataclass(frozen=True)
class FreePlate:
    """An elastic plate with nothing on either side, by default of Arctic sea ice."""

    thickness_m: float
    shear_speed_m_s: float = ARCTIC_SHEAR_SPEED_M_S
    compression_speed_m_s: float = ARCTIC_COMPRESSION_SPEED_M_S

    def __post_init__(self) -> None:
        require_between("the thickness", self.thickness_m, 0.005, 50, "m")
        require_between("the shear speed", self.shear_speed_m_s, 100, self.compression_speed_m_s / 1.2, "m/s")

    def cutoff_hz(self, order: int, *, symmetric: bool) -> float:
        """Return the frequency at which a mode's wavelength is infinite: a resonance across the plate.

        Eq. 4.8 has those of shear alone. Compression has its own, and one of them is the first symmetric.
        """
        even, odd = 2 * np.arange(1, order + 1), 2 * np.arange(order) + 1
        shear, compression = (even, odd) if symmetric else (odd, even)
        speeds_m_s = np.sort([0, *shear * self.shear_speed_m_s, *compression * self.compression_speed_m_s])
        return float(speeds_m_s[order] / (2 * self.thickness_m))

    def mode(self, order: int, *, symmetric: bool) -> LambMode:
        """Return one mode, from waves 120 times as long as the plate is thick to waves half as long."""
        wavenumbers = np.geomspace(0.05, 12, 160) / self.thickness_m
        omega = self._angular_frequencies(wavenumbers, order, symmetric)
        return LambMode(
            name=f"{'S' if symmetric else 'A'}{order}",
            cutoff_hz=self.cutoff_hz(order, symmetric=symmetric),
            frequencies_hz=omega / (2 * np.pi),
            phase_speeds_m_s=omega / wavenumbers,
            group_speeds_m_s=np.gradient(omega, wavenumbers, edge_order=2),  # Eq. 4.22
        )

    def _angular_frequencies(self, wavenumbers: Floats, order: int, symmetric: bool) -> Floats:
        """Return the mode's root at each wavenumber. Modes of one symmetry never cross, so it is the nth."""
        lowest = 0.1 * self.shear_speed_m_s * wavenumbers * np.tanh(wavenumbers * self.thickness_m)
        highest = self.compression_speed_m_s * (wavenumbers + (order + 1) * np.pi / self.thickness_m)
        grid = np.linspace(lowest, highest, 200 * (order + 1))
        is_positive = self._rayleigh_lamb(grid, wavenumbers, symmetric) > 0
        roots_passed = np.cumsum(is_positive[1:] != is_positive[:-1], axis=0)
        rows, columns = (roots_passed > order).argmax(axis=0), np.arange(len(wavenumbers))
        return bisect(
            lambda omega: self._rayleigh_lamb(omega, wavenumbers, symmetric),
            grid[rows, columns],
            grid[rows + 1, columns],
        )

    def _rayleigh_lamb(self, omega: Floats, k: Floats, symmetric: bool) -> Floats:
        """Eq. 4.6, multiplied out so that it is real and has no poles."""
        half_m = self.thickness_m / 2
        p = np.sqrt((omega / self.compression_speed_m_s) ** 2 - k**2 + 0j)
        q = np.sqrt((omega / self.shear_speed_m_s) ** 2 - k**2 + 0j)
        first, second = (q, p) if symmetric else (p, q)
        value = (q**2 - k**2) ** 2 * np.sinc(first * half_m / np.pi) * np.cos(second * half_m)
        value += 4 * k**2 * second**2 * np.sinc(second * half_m / np.pi) * np.cos(first * half_m)
        real: Floats = value.real
        return real
