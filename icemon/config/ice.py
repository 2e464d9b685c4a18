"""The [ice] section: what the ice is made of, and how sure that is."""

import dataclasses
from typing import Annotated, Literal

from pydantic import Field

from icemon.config.fields import AsKeyword, Number, Section, number, switch
from icemon.physics import materials
from icemon.physics.plate import MIN_WATER_DEPTH_M

_MODULUS_RANGE_GPA = (materials.YOUNGS_MODULUS_RANGE_PA[0] / 1e9, materials.YOUNGS_MODULUS_RANGE_PA[1] / 1e9)


class IceSettings(Section):
    preset: Annotated[Literal["lake", "sea"], AsKeyword] = Field("lake", description="lake or sea")
    white: bool = switch()
    snow_covered: bool = switch()
    temperature_c: Number | None = number(-30, 0, "°C")
    salinity_ppt: Number | None = number(0, 20, "ppt")
    youngs_modulus_gpa: Number | None = number(*_MODULUS_RANGE_GPA, "GPa")
    poisson_ratio: Number | None = number(*materials.POISSON_RATIO_RANGE)
    density_kg_m3: Number | None = number(*materials.ICE_DENSITY_RANGE_KG_M3, "kg/m³")
    water_density_kg_m3: Number | None = number(*materials.WATER_DENSITY_RANGE_KG_M3, "kg/m³")
    water_depth_m: Number | None = number(MIN_WATER_DEPTH_M, 11_000, "m")

    def material(self) -> materials.Ice:
        """The preset, with each custom property in its place."""
        custom = {
            "youngs_modulus_pa": self.youngs_modulus_gpa and self.youngs_modulus_gpa * 1e9,
            "poisson_ratio": self.poisson_ratio,
            "density_kg_m3": self.density_kg_m3,
            "water_density_kg_m3": self.water_density_kg_m3,
        }
        given = {name: value for name, value in custom.items() if value is not None}
        return dataclasses.replace(materials.PRESETS[self.preset], **given)
