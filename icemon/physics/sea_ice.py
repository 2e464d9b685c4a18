"""First-year sea ice from its temperature and salinity (Bakke 2015, sections 2.1 and 3.2).

The ice is taken to hold no air, and to be the same from top to bottom.
"""

import math
from dataclasses import dataclass

import numpy as np

from icemon.errors import require_between
from icemon.physics.materials import SEA_ICE, Ice

ICE_TEMP_RANGE_C = (-30.0, -2.0)
SALINITY_RANGE_PPT = (0.0, 10.0)

# Cox and Weeks 1983, by way of Bakke's Table 3: the temperature in °C, F1 in Mg/m³, and F2.
_PHASE_TABLE = np.array(
    [
        (-30, 1032.102, 0.836),
        (-28, 852.171, 0.708),
        (-26, 638.433, 0.556),
        (-24, 412.236, 0.394),
        (-22, 294.496, 0.312),
        (-20, 274.074, 0.298),
        (-18, 253.588, 0.284),
        (-16, 234.033, 0.271),
        (-14, 214.143, 0.256),
        (-12, 192.378, 0.240),
        (-10, 167.865, 0.222),
        (-8, 139.441, 0.199),
        (-6, 107.876, 0.177),
        (-4, 74.662, 0.151),
        (-2, 38.731, 0.123),
    ]
)


@dataclass(frozen=True, kw_only=True)
class SeaIce:
    """The elastic sheet, and the share of its volume that is brine."""

    ice: Ice
    brine_volume_ppt: float


def sea_ice(*, temperature_c: float, salinity_ppt: float) -> SeaIce:
    """Return the properties of sea ice from what a core gives.

    Parameters
    ----------
    temperature_c : float
        The ice's mean temperature, from -30 to -2 °C.
    salinity_ppt : float
        Its bulk salinity, from 0 to 10 parts per thousand.

    Returns
    -------
    SeaIce
        The elastic sheet as `ice`, and `brine_volume_ppt` in parts per thousand.

    Examples
    --------
    >>> from icemon.physics.sea_ice import sea_ice
    >>> round(sea_ice(temperature_c=-2, salinity_ppt=6).ice.youngs_modulus_pa / 1e9, 1)
    4.9
    """
    require_between("the sea ice's temperature", temperature_c, *ICE_TEMP_RANGE_C, "°C")
    require_between("the sea ice's salinity", salinity_ppt, *SALINITY_RANGE_PPT, "ppt")
    temperatures_c, f1_column, f2_column = _PHASE_TABLE.T
    f1 = float(np.interp(temperature_c, temperatures_c, f1_column))
    f2 = float(np.interp(temperature_c, temperatures_c, f2_column))
    pure_mg_m3 = 0.917 - 1.403e-4 * temperature_c
    density_mg_m3 = pure_mg_m3 * f1 / (f1 - pure_mg_m3 * salinity_ppt * f2)  # Eq. 36 with no air
    brine_volume_ppt = 1000 * density_mg_m3 * salinity_ppt / f1  # per unit of volume, not of mass
    ice = Ice(
        youngs_modulus_pa=(10 - 0.0351 * brine_volume_ppt) * 1e9,  # Eq. 4
        poisson_ratio=0.333 + 0.06105 * math.exp(temperature_c / 5.48),  # Eq. 2
        density_kg_m3=1000 * density_mg_m3,
        water_density_kg_m3=SEA_ICE.water_density_kg_m3,
    )
    return SeaIce(ice=ice, brine_volume_ppt=brine_volume_ppt)
