"""The [ice] section: the ice's properties, and the range of its stiffness."""

import dataclasses
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from icemon.assessment.site import MODULUS_RANGES_PA
from icemon.config.fields import AsKeyword, Number, Section, number, switch
from icemon.physics import materials
from icemon.physics.plate import MIN_WATER_DEPTH_M
from icemon.physics.sea_ice import ICE_TEMP_RANGE_C, SALINITY_RANGE_PPT, sea_ice

EFFECTIVE_SHARE = 0.5  # Romeyn et al. 2021 fit half of the modulus that the sea-ice model gives
COLD_SPELL_C = 3.0  # the ice cools and stiffens with the weather, while the setting stays as typed
MODEL_UNCERTAINTY = 1.1  # our own allowance for a model that is a line through scattered samples

_MODULUS_RANGE_GPA = (materials.YOUNGS_MODULUS_RANGE_PA[0] / 1e9, materials.YOUNGS_MODULUS_RANGE_PA[1] / 1e9)


class IceSettings(Section):
    preset: Annotated[Literal["lake", "sea"], AsKeyword] = Field("lake", description="lake or sea")
    white: bool = switch()
    snow_covered: bool = switch(default=True)
    temperature_c: Number | None = number(*ICE_TEMP_RANGE_C, "°C")
    salinity_ppt: Number | None = number(*SALINITY_RANGE_PPT, "ppt")
    youngs_modulus_gpa: Number | None = number(*_MODULUS_RANGE_GPA, "GPa")
    poisson_ratio: Number | None = number(*materials.POISSON_RATIO_RANGE)
    density_kg_m3: Number | None = number(*materials.ICE_DENSITY_RANGE_KG_M3, "kg/m³")
    water_density_kg_m3: Number | None = number(*materials.WATER_DENSITY_RANGE_KG_M3, "kg/m³")
    water_depth_m: Number | None = number(MIN_WATER_DEPTH_M, 11_000, "m")

    @model_validator(mode="before")
    @classmethod
    def _salty_ice_is_sea_ice(cls, values: Any) -> Any:
        is_salty = isinstance(values, dict) and values.get("salinity_ppt") is not None
        return {"preset": "sea", **values} if is_salty else values

    @model_validator(mode="after")
    def _ice_is_described_one_way(self) -> Self:
        if (self.temperature_c is None) != (self.salinity_ppt is None):
            raise ValueError("ice.temperature_c and ice.salinity_ppt describe sea ice together. Give both")
        if self.salinity_ppt is not None and self.preset != "sea":
            raise ValueError("ice.salinity_ppt describes sea ice, but ice.preset is lake. Remove one")
        if self.salinity_ppt is not None and self.youngs_modulus_gpa is not None:
            raise ValueError("ice.youngs_modulus_gpa and ice.salinity_ppt both set the stiffness. Remove one")
        return self

    def material(self) -> materials.Ice:
        """Return the preset or the sea-ice model, with each custom property in its place."""
        ice = materials.PRESETS[self.preset]
        if modelled := self._modelled():
            # Softer ice reads thicker, and one core is too little to read thicker than the preset does.
            modulus_pa = max(modelled.youngs_modulus_pa, ice.youngs_modulus_pa)
            ice = dataclasses.replace(modelled, youngs_modulus_pa=modulus_pa)
        custom = {
            "youngs_modulus_pa": self.youngs_modulus_gpa and self.youngs_modulus_gpa * 1e9,
            "poisson_ratio": self.poisson_ratio,
            "density_kg_m3": self.density_kg_m3,
            "water_density_kg_m3": self.water_density_kg_m3,
        }
        given = {name: value for name, value in custom.items() if value is not None}
        return dataclasses.replace(ice, **given)

    def modulus_range_pa(self) -> tuple[float, float]:
        """Return the softest and the stiffest that the ice may be. The stiffest sets the lower bound."""
        softest_pa, stiffest_pa = MODULUS_RANGES_PA[self.preset]
        if (modelled := self._modelled()) and (colder := self._modelled(colder_by_c=COLD_SPELL_C)):
            # The model and the field disagree, so a core may widen the reported range but never narrow it.
            return (
                min(softest_pa, EFFECTIVE_SHARE * modelled.youngs_modulus_pa),
                max(stiffest_pa, MODEL_UNCERTAINTY * colder.youngs_modulus_pa),
            )
        # A typed-in modulus is no surer than the preset's, so it keeps the same relative uncertainty.
        scale = self.material().youngs_modulus_pa / materials.PRESETS[self.preset].youngs_modulus_pa
        return softest_pa * scale, stiffest_pa * scale

    def _modelled(self, colder_by_c: float = 0.0) -> materials.Ice | None:
        if self.temperature_c is None or self.salinity_ppt is None:
            return None
        temperature_c = max(self.temperature_c - colder_by_c, ICE_TEMP_RANGE_C[0])
        return sea_ice(temperature_c=temperature_c, salinity_ppt=self.salinity_ppt).ice
