"""`icemon thickness`: the thickness that one tone gives."""

import json
from typing import Annotated

import typer

from icemon.cli.options import AirTempOption, ConfigOption, IceOption, JsonOption


def command(
    frequency_hz: Annotated[float, typer.Argument(metavar="HZ", help="The tone of a crack, in hertz.")],
    ice: IceOption = None,
    air_temp: AirTempOption = None,
    sound_speed: Annotated[
        float | None, typer.Option(metavar="M/S", help="The speed of sound in air, in place of --air-temp.")
    ] = None,
    water_depth: Annotated[
        float | None, typer.Option(metavar="M", help="The depth under the ice. Default: deep.")
    ] = None,
    youngs_modulus: Annotated[float | None, typer.Option(metavar="GPA", help="The ice's stiffness.")] = None,
    poisson_ratio: Annotated[
        float | None, typer.Option(metavar="RATIO", help="The ice's Poisson ratio.")
    ] = None,
    ice_density: Annotated[float | None, typer.Option(metavar="KG/M3", help="The ice's density.")] = None,
    water_density: Annotated[float | None, typer.Option(metavar="KG/M3", help="The water's density.")] = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Turn the tone of a crack into a thickness."""
    from icemon.assessment.site import ASSUMED_AIR_TEMP_C, air_temp_for_sound_speed, sound_speed_m_s
    from icemon.config import load_settings
    from icemon.errors import IcemonError

    if sound_speed is not None and air_temp is not None:
        raise IcemonError("give --sound-speed or --air-temp, not both: each sets the other")
    settings = load_settings(
        config,
        {
            "ice.preset": ice,
            "ice.water_depth_m": water_depth,
            "ice.youngs_modulus_gpa": youngs_modulus,
            "ice.poisson_ratio": poisson_ratio,
            "ice.density_kg_m3": ice_density,
            "ice.water_density_kg_m3": water_density,
            "air.temp_c": air_temp,
        },
    )
    air_temp_c = settings.air.temp_c if sound_speed is None else air_temp_for_sound_speed(sound_speed)
    site = settings.site()
    thickness = site.thickness(frequency_hz, air_temp_c)

    if as_json:
        fields = {
            "frequency_hz": frequency_hz,
            "thickness_m": thickness.best_m,
            "thickness_low_m": thickness.low_m,
            "thickness_high_m": thickness.high_m,
            "ice": settings.ice.preset,
            "youngs_modulus_pa": site.ice.youngs_modulus_pa,
            "air_temp_c": air_temp_c if sound_speed is None else None,
            "sound_speed_m_s": sound_speed or sound_speed_m_s(air_temp_c),
        }
        print(json.dumps(fields))
        return
    best_cm, low_cm, high_cm = (100 * metres for metres in thickness)
    print(f"{frequency_hz:g} Hz is {best_cm:.1f} cm of {settings.ice.preset} ice.")
    print(f"Uncertainty in stiffness, air temperature and wind allows {low_cm:.1f} to {high_cm:.1f} cm.")
    if site.near_shore:
        print("The lower figure includes the near-shore factor.")
    if air_temp_c is None:
        print(f"The air was taken to be {ASSUMED_AIR_TEMP_C:g} °C. Give --air-temp to narrow the range.")
    print("An aid only: test the ice where you go.")
