"""`icemon ice`: the properties of sea ice from its temperature and salinity."""

import json
from typing import Annotated

import typer

from icemon.cli.options import JsonOption
from icemon.cli.survey.methods import PlotOption

_CAUTION = "A model of uniform, air-free ice. An aid only: test the ice where you go."
_TEMPERATURE_UNCERTAINTY_C = 1.0
_SALINITY_UNCERTAINTY_PPT = 1.0
_TONE_HZ = 100.0  # any would do: the tone times the thickness is all but constant


def command(
    temperature: Annotated[float, typer.Option(metavar="C", help="The ice's mean temperature: -30 to -2.")],
    salinity: Annotated[float, typer.Option(metavar="PPT", help="The salinity of a melted core: 0 to 10.")],
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out the stiffness of sea ice from its temperature and salinity."""
    from icemon.assessment.site import ASSUMED_AIR_TEMP_C, sound_speed_m_s

    fields = _properties(temperature, salinity, sound_speed_m_s(ASSUMED_AIR_TEMP_C))
    if plot:
        from icemon.cli.survey.inputs import check_plot

        check_plot(plot, [])
        from icemon.survey.plots import draw_sea_ice, save_figure

        figure = draw_sea_ice(temperature, salinity, sound_speed_m_s(ASSUMED_AIR_TEMP_C))
        save_figure(
            figure, plot, title=f"Sea ice at {temperature:g} °C and {salinity:g} ppt", footnote=_CAUTION
        )
    print(json.dumps(fields) if as_json else _text(fields))


def _properties(temperature_c: float, salinity_ppt: float, sound_speed_m_s: float) -> dict[str, float]:
    from icemon.physics import elastic_layer
    from icemon.physics.plate import thickness_from_tone
    from icemon.physics.sea_ice import ICE_TEMP_RANGE_C, SALINITY_RANGE_PPT, sea_ice

    model = sea_ice(temperature_c=temperature_c, salinity_ppt=salinity_ppt)
    softest = sea_ice(
        temperature_c=min(temperature_c + _TEMPERATURE_UNCERTAINTY_C, ICE_TEMP_RANGE_C[1]),
        salinity_ppt=min(salinity_ppt + _SALINITY_UNCERTAINTY_PPT, SALINITY_RANGE_PPT[1]),
    )
    stiffest = sea_ice(
        temperature_c=max(temperature_c - _TEMPERATURE_UNCERTAINTY_C, ICE_TEMP_RANGE_C[0]),
        salinity_ppt=max(salinity_ppt - _SALINITY_UNCERTAINTY_PPT, SALINITY_RANGE_PPT[0]),
    )
    ice = model.ice
    return {
        "temperature_c": temperature_c,
        "salinity_ppt": salinity_ppt,
        "brine_volume_ppt": model.brine_volume_ppt,
        "density_kg_m3": ice.density_kg_m3,
        "youngs_modulus_pa": ice.youngs_modulus_pa,
        "youngs_modulus_low_pa": softest.ice.youngs_modulus_pa,
        "youngs_modulus_high_pa": stiffest.ice.youngs_modulus_pa,
        "shear_modulus_pa": elastic_layer.shear_modulus_pa(ice),
        "bulk_modulus_pa": elastic_layer.bulk_modulus_pa(ice),
        "poisson_ratio": ice.poisson_ratio,
        "compression_speed_m_s": elastic_layer.compression_speed_m_s(ice),
        "plate_speed_m_s": elastic_layer.plate_speed_m_s(ice),
        "shear_speed_m_s": elastic_layer.shear_speed_m_s(ice),
        "thin_plate_hz_m": _TONE_HZ * thickness_from_tone(_TONE_HZ, ice=ice, sound_speed_m_s=sound_speed_m_s),
        "elastic_layer_hz_m": _TONE_HZ
        * elastic_layer.layer_thickness_from_tone(_TONE_HZ, ice=ice, sound_speed_m_s=sound_speed_m_s),
    }


def _text(fields: dict[str, float]) -> str:
    gpa = {name: f"{value / 1e9:.2f}" for name, value in fields.items() if name.endswith("_pa")}
    thin_hz_m, exact_hz_m = fields["thin_plate_hz_m"], fields["elastic_layer_hz_m"]
    return f"""\
Sea ice at {fields["temperature_c"]:g} °C and {fields["salinity_ppt"]:g} ppt
  Brine volume       {fields["brine_volume_ppt"]:.1f} ppt
  Density            {fields["density_kg_m3"]:.0f} kg/m³
  Young's modulus    {gpa["youngs_modulus_pa"]} GPa
  Shear modulus      {gpa["shear_modulus_pa"]} GPa
  Bulk modulus       {gpa["bulk_modulus_pa"]} GPa
  Poisson's ratio    {fields["poisson_ratio"]:.3f}
  Compression speed  {fields["compression_speed_m_s"]:.0f} m/s
  Plate speed        {fields["plate_speed_m_s"]:.0f} m/s
  Shear speed        {fields["shear_speed_m_s"]:.0f} m/s
A core that is {_TEMPERATURE_UNCERTAINTY_C:g} °C and {_SALINITY_UNCERTAINTY_PPT:g} ppt off allows \
{gpa["youngs_modulus_low_pa"]} to {gpa["youngs_modulus_high_pa"]} GPa. \
In bending, real ice has measured half this model's figure.
Tone times thickness: {thin_hz_m:.1f} Hz m as a thin plate, {exact_hz_m:.1f} Hz m as an exact elastic layer. \
The plate reads {1 - thin_hz_m / exact_hz_m:.0%} thin.
{_CAUTION}"""
