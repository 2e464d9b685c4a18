"""`icemon ice`: the properties of sea ice from its temperature and salinity."""

import json
from typing import Annotated

import typer

from icemon.cli.options import JsonOption


def command(
    temperature: Annotated[float, typer.Option(metavar="C", help="The ice's mean temperature: -30 to -2.")],
    salinity: Annotated[float, typer.Option(metavar="PPT", help="The salinity of a melted core: 0 to 10.")],
    as_json: JsonOption = False,
) -> None:
    """Work out the stiffness of sea ice from its temperature and salinity."""
    from icemon.physics.sea_ice import sea_ice

    ice = sea_ice(temperature_c=temperature, salinity_ppt=salinity).ice
    if as_json:
        print(json.dumps({"youngs_modulus_pa": ice.youngs_modulus_pa, "density_kg_m3": ice.density_kg_m3}))
        return
    print(f"Young's modulus {ice.youngs_modulus_pa / 1e9:.2f} GPa, density {ice.density_kg_m3:.0f} kg/m³")
