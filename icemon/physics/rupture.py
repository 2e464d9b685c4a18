"""The sound that a running crack sends into the water (Chernets 1995, chapter 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from icemon.physics.flexural import Floats

RUPTURE_SPEED_M_S = 1330.0
RUPTURE_SPEED_RANGE_M_S = (1134.0, 1440.0)  # the least and the most that section 2.5 cites
_SOUND_SPEED_IN_SEA_M_S = 1440.0


def thickness_from_peak(frequency_hz: float, *, rupture_speed_m_s: float = RUPTURE_SPEED_M_S) -> float:
    """Return the thickness in metres for the spectral peak of a crack (Eq. 2.32).

    A crack opens in jumps, each lasting as long as its tip takes to run half the thickness.
    """
    return 2 * rupture_speed_m_s / frequency_hz


@dataclass(frozen=True, kw_only=True)
class RunningCrack:
    """A straight crack through the whole sheet, which runs both ways from its middle.

    The thesis takes one jump. That pulse is so short that its spectrum peaks near 1.3 times the
    frequency of Eq. 2.32; the peak closes in on that frequency as the jumps grow in number.
    """

    thickness_m: float
    length_m: float
    alignment: float = 0.0  # the cosine of the angle between the crack and the line to the hydrophone
    jumps: int = 1
    roughness: float = 1.0  # epsilon: how far the speed of opening swings about its mean
    rupture_speed_m_s: float = RUPTURE_SPEED_M_S

    def spectrum(self, frequencies_hz: Floats) -> NDArray[np.complex128]:
        """Return the far-field pressure, 1 at 0 Hz, with time counted from the first arrival (Eq. 2.31)."""
        jump_s = self.thickness_m / (2 * self.rupture_speed_m_s)  # Eq. 2.18
        rise_s = self.jumps * jump_s
        swing = _box(frequencies_hz - 1 / jump_s, rise_s) + _box(frequencies_hz + 1 / jump_s, rise_s)
        opening = _box(frequencies_hz, rise_s) + self.roughness / 2 * swing  # Eq. 2.30

        running_s = self.length_m / 2 / self.rupture_speed_m_s
        doppler_s = self.length_m / 2 * self.alignment / _SOUND_SPEED_IN_SEA_M_S
        halves = _box(frequencies_hz, running_s - doppler_s) + _box(frequencies_hz, running_s + doppler_s)
        return opening * halves / 2


def _box(frequencies_hz: Floats, duration_s: float) -> NDArray[np.complex128]:
    """The spectrum of a flat pulse of unit area that starts at time zero."""
    cycles = frequencies_hz * duration_s
    spectrum: NDArray[np.complex128] = np.exp(-1j * np.pi * cycles) * np.sinc(cycles)
    return spectrum
