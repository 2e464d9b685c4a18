"""The properties of floating ice and of the water under it."""

from dataclasses import dataclass

from icemon.errors import require_between

YOUNGS_MODULUS_RANGE_PA = (0.5e9, 15e9)
POISSON_RATIO_RANGE = (0.2, 0.45)
ICE_DENSITY_RANGE_KG_M3 = (700.0, 980.0)
WATER_DENSITY_RANGE_KG_M3 = (990.0, 1100.0)
SOUND_SPEED_IN_WATER_M_S = 1410.0


@dataclass(frozen=True, kw_only=True)
class Ice:
    """An elastic sheet on water.

    Parameters
    ----------
    youngs_modulus_pa : float
        The stiffness in pascals, from 0.5e9 to 15e9.
    poisson_ratio : float
        From 0.2 to 0.45.
    density_kg_m3, water_density_kg_m3 : float
        The densities of the ice and of the water under it, in kg/m³.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from icemon.physics.materials import LAKE_ICE
    >>> replace(LAKE_ICE, youngs_modulus_pa=6e9).density_kg_m3
    917
    """

    youngs_modulus_pa: float
    poisson_ratio: float
    density_kg_m3: float
    water_density_kg_m3: float

    def __post_init__(self) -> None:
        require_between("Young's modulus", self.youngs_modulus_pa, *YOUNGS_MODULUS_RANGE_PA, "Pa")
        require_between("Poisson's ratio", self.poisson_ratio, *POISSON_RATIO_RANGE)
        require_between("the ice's density", self.density_kg_m3, *ICE_DENSITY_RANGE_KG_M3, "kg/m³")
        require_between("the water's density", self.water_density_kg_m3, *WATER_DENSITY_RANGE_KG_M3, "kg/m³")

    def rigidity_n_m(self, thickness_m: float) -> float:
        """The flexural rigidity D of a sheet of this ice."""
        return self.youngs_modulus_pa * thickness_m**3 / (12 * (1 - self.poisson_ratio**2))


# Both presets are those of Romeyn et al. 2021.
LAKE_ICE = Ice(youngs_modulus_pa=8.5e9, poisson_ratio=0.33, density_kg_m3=917, water_density_kg_m3=1000)
SEA_ICE = Ice(youngs_modulus_pa=2.5e9, poisson_ratio=0.33, density_kg_m3=925, water_density_kg_m3=1023)
PRESETS = {"lake": LAKE_ICE, "sea": SEA_ICE}
