"""The other moduli of isotropic ice, and the speeds of its waves (Bakke 2015, sections 2.1.7 and 2.3)."""

import math

from icemon.physics.materials import Ice


def bulk_modulus_pa(ice: Ice) -> float:
    return ice.youngs_modulus_pa / (3 * (1 - 2 * ice.poisson_ratio))


def shear_modulus_pa(ice: Ice) -> float:
    return ice.youngs_modulus_pa / (2 * (1 + ice.poisson_ratio))


def compression_speed_m_s(ice: Ice) -> float:
    """Of a wave much shorter than the ice is thick."""
    return math.sqrt((bulk_modulus_pa(ice) + 4 / 3 * shear_modulus_pa(ice)) / ice.density_kg_m3)


def plate_speed_m_s(ice: Ice) -> float:
    """Of a compression wave much longer than the ice is thick: the first arrival at a geophone."""
    return math.sqrt(ice.youngs_modulus_pa / (ice.density_kg_m3 * (1 - ice.poisson_ratio**2)))


def shear_speed_m_s(ice: Ice) -> float:
    return math.sqrt(shear_modulus_pa(ice) / ice.density_kg_m3)
