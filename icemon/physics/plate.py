"""A thin elastic plate on water: the air-coupled tone and the thickness that it gives.

A flexural wave couples to the air where its phase speed equals the speed of sound
(Romeyn et al. 2021, section 4.3).
"""

import math

from icemon.errors import require_between
from icemon.physics.materials import Ice

GRAVITY_M_S2 = 9.81
TONE_RANGE_HZ = (5.0, 10_000.0)
THICKNESS_RANGE_M = (0.005, 5.0)
SOUND_SPEED_RANGE_M_S = (280.0, 370.0)
MIN_WATER_DEPTH_M = 0.1


def thickness_from_tone(
    frequency_hz: float, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = math.inf
) -> float:
    """The thickness in metres of ice whose air-coupled tone is `frequency_hz`."""
    require_between("the tone", frequency_hz, *TONE_RANGE_HZ, "Hz")
    _check_surroundings(sound_speed_m_s, water_depth_m)
    omega = 2 * math.pi * frequency_hz
    k = omega / sound_speed_m_s
    # The dispersion relation as a cubic in the thickness: a h^3 - b h + c = 0.
    a = ice.rigidity_n_m(1.0) * k**5 / ice.water_density_kg_m3
    b = omega**2 * k * ice.density_kg_m3 / ice.water_density_kg_m3
    c = GRAVITY_M_S2 * k - omega**2 / math.tanh(k * water_depth_m)
    x = -1.5 * math.sqrt(3 * a / b**3) * c
    # Eq. 15 prints only the cosine, but x exceeds 1 for real ice.
    root = math.cosh(math.acosh(x) / 3) if x > 1 else math.cos(math.acos(x) / 3)
    return 2 * math.sqrt(b / (3 * a)) * root


def tone_from_thickness(
    thickness_m: float, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = math.inf
) -> float:
    """The air-coupled tone in hertz of ice that is `thickness_m` thick."""
    require_between("the thickness", thickness_m, *THICKNESS_RANGE_M, "m")
    _check_surroundings(sound_speed_m_s, water_depth_m)
    rigidity_n_m = ice.rigidity_n_m(thickness_m)
    k = 1 / thickness_m
    # Each pass cuts the error about threefold, and spares the daemon an import of scipy.optimize.
    for _ in range(40):
        load = ice.density_kg_m3 * thickness_m * k + ice.water_density_kg_m3 / math.tanh(k * water_depth_m)
        k = math.cbrt((sound_speed_m_s**2 * load - ice.water_density_kg_m3 * GRAVITY_M_S2 / k) / rigidity_n_m)
    return k * sound_speed_m_s / (2 * math.pi)


def _check_surroundings(sound_speed_m_s: float, water_depth_m: float) -> None:
    require_between("the speed of sound", sound_speed_m_s, *SOUND_SPEED_RANGE_M_S, "m/s")
    require_between("the water depth", water_depth_m, MIN_WATER_DEPTH_M, math.inf, "m")
