"""A thin elastic plate on water: the air-coupled tone and the thickness that it gives.

A flexural wave couples to the air where its phase speed equals the speed of sound
(Romeyn et al. 2021, section 4.3).
"""

import math
import reprlib
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from icemon.errors import IcemonError, require_between
from icemon.physics.materials import Ice

Numbers: TypeAlias = Sequence[Any] | NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

GRAVITY_M_S2 = 9.81
TONE_RANGE_HZ = (5.0, 10_000.0)
THICKNESS_RANGE_M = (0.005, 5.0)
SOUND_SPEED_RANGE_M_S = (280.0, 370.0)
MIN_WATER_DEPTH_M = 0.1


@overload
def thickness_from_tone(
    frequency_hz: float, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = ...
) -> float: ...
@overload
def thickness_from_tone(
    frequency_hz: Numbers, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = ...
) -> Floats: ...
def thickness_from_tone(
    frequency_hz: float | Numbers, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = math.inf
) -> float | Floats:
    """Return the thickness of floating ice that sings at a tone.

    Parameters
    ----------
    frequency_hz : float or array_like
        The air-coupled tone, from 5 to 10,000 Hz.
    ice : Ice
        The ice's properties, such as `LAKE_ICE`.
    sound_speed_m_s : float
        The speed of sound in the air, from 280 to 370 m/s.
    water_depth_m : float, optional
        The depth under the ice in metres, at least 0.1. By default the water is deep.

    Returns
    -------
    float or numpy.ndarray
        The thickness in metres, in the shape of `frequency_hz`.

    Examples
    --------
    >>> from icemon.physics.materials import LAKE_ICE
    >>> from icemon.physics.plate import thickness_from_tone
    >>> thickness_from_tone([195, 725], ice=LAKE_ICE, sound_speed_m_s=329).round(3).tolist()
    [0.16, 0.043]
    """
    _check_surroundings(sound_speed_m_s, water_depth_m)
    return _for_each(_thickness_m, frequency_hz, ice, sound_speed_m_s, water_depth_m)


@overload
def tone_from_thickness(
    thickness_m: float, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = ...
) -> float: ...
@overload
def tone_from_thickness(
    thickness_m: Numbers, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = ...
) -> Floats: ...
def tone_from_thickness(
    thickness_m: float | Numbers, *, ice: Ice, sound_speed_m_s: float, water_depth_m: float = math.inf
) -> float | Floats:
    """Return the tone at which floating ice of a thickness sings.

    Parameters
    ----------
    thickness_m : float or array_like
        The thickness, from 0.005 to 5 m.
    ice : Ice
        The ice's properties, such as `LAKE_ICE`.
    sound_speed_m_s : float
        The speed of sound in the air, from 280 to 370 m/s.
    water_depth_m : float, optional
        The depth under the ice in metres, at least 0.1. By default the water is deep.

    Returns
    -------
    float or numpy.ndarray
        The air-coupled tone in hertz, in the shape of `thickness_m`.

    Examples
    --------
    >>> from icemon.physics.materials import LAKE_ICE
    >>> from icemon.physics.plate import tone_from_thickness
    >>> round(tone_from_thickness(0.16, ice=LAKE_ICE, sound_speed_m_s=329))
    195
    """
    _check_surroundings(sound_speed_m_s, water_depth_m)
    return _for_each(_tone_hz, thickness_m, ice, sound_speed_m_s, water_depth_m)


def _for_each(
    convert: Callable[[float, Ice, float, float], float],
    values: float | Numbers,
    ice: Ice,
    sound_speed_m_s: float,
    water_depth_m: float,
) -> float | Floats:
    if isinstance(values, float | int):
        return convert(values, ice, sound_speed_m_s, water_depth_m)
    try:
        array = np.asarray(values).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise IcemonError(f"give a number or an array of numbers, not {reprlib.repr(values)}") from None
    converted = [convert(each, ice, sound_speed_m_s, water_depth_m) for each in array.ravel().tolist()]
    return np.reshape(converted, array.shape) if array.ndim else converted[0]


def _thickness_m(frequency_hz: float, ice: Ice, sound_speed_m_s: float, water_depth_m: float) -> float:
    require_between("the tone", frequency_hz, *TONE_RANGE_HZ, "Hz")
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


def _tone_hz(thickness_m: float, ice: Ice, sound_speed_m_s: float, water_depth_m: float) -> float:
    require_between("the thickness", thickness_m, *THICKNESS_RANGE_M, "m")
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
