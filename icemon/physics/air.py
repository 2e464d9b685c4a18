"""The speed of sound in air."""

import math

from icemon.errors import require_between

AIR_TEMP_RANGE_C = (-60.0, 45.0)
MAX_WIND_M_S = 5.0  # added to or taken from the speed of sound (Romeyn et al. 2021)


def sound_speed_in_air(air_temp_c: float) -> float:
    """Return the speed of sound in still, dry air.

    Parameters
    ----------
    air_temp_c : float
        The air's temperature, from -60 to 45 °C.

    Returns
    -------
    float
        The speed in m/s.

    Examples
    --------
    >>> from icemon.physics.air import sound_speed_in_air
    >>> round(sound_speed_in_air(-4))
    329
    """
    require_between("the air temperature", air_temp_c, *AIR_TEMP_RANGE_C, "°C")
    return 331.3 * math.sqrt(1 + air_temp_c / 273.15)
