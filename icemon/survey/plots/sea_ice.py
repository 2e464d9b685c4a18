"""The stiffness of sea ice over the model's range, and the thin plate against the exact layer."""

import numpy as np
from matplotlib.figure import Figure

from icemon.physics.elastic_layer import layer_wavenumbers
from icemon.physics.flexural import Sheet
from icemon.physics.sea_ice import ICE_TEMP_RANGE_C, sea_ice
from icemon.survey.plots.frame import MEASURED_COLOUR, MODEL_COLOUR, OTHER_COLOUR, new_figure


def draw_sea_ice(temperature_c: float, salinity_ppt: float, sound_speed_m_s: float) -> Figure:
    figure, (stiffness, dispersion) = new_figure(1, 2)
    ice = sea_ice(temperature_c=temperature_c, salinity_ppt=salinity_ppt).ice
    temperatures_c = np.linspace(*ICE_TEMP_RANGE_C, 113)
    for each_ppt in (2, 4, 6, 8, 10):
        moduli_gpa = [
            sea_ice(temperature_c=each_c, salinity_ppt=each_ppt).ice.youngs_modulus_pa / 1e9
            for each_c in temperatures_c
        ]
        stiffness.plot(temperatures_c, moduli_gpa, color=str(0.8 - 0.07 * each_ppt), label=f"{each_ppt} ppt")
    stiffness.plot(temperature_c, ice.youngs_modulus_pa / 1e9, "o", color=MEASURED_COLOUR, label="This ice")
    stiffness.set(title="Stiffness", xlabel="Ice temperature (°C)", ylabel="Young's modulus (GPa)")
    stiffness.legend(loc="lower left")

    # At one metre, hertz are hertz times metres, and that curve serves every thickness.
    sheet, wavenumbers = Sheet(ice, 1.0), np.linspace(0.1, 1.3, 100)
    frequencies_hz = sheet.thin_plate_frequency_hz(wavenumbers)
    omega = 2 * np.pi * frequencies_hz
    dispersion.plot(frequencies_hz, omega / wavenumbers, color=MODEL_COLOUR, label="Thin plate")
    exact_m_s = omega / layer_wavenumbers(frequencies_hz, sheet)
    dispersion.plot(frequencies_hz, exact_m_s, color=MEASURED_COLOUR, label="Exact elastic layer")
    dispersion.axhline(sound_speed_m_s, color=OTHER_COLOUR, ls="--", label="Sound in air")
    dispersion.set(
        title="Flexural wave", xlabel="Frequency times thickness (Hz m)", ylabel="Phase speed (m/s)"
    )
    dispersion.legend(loc="lower right")
    return figure
