"""The papers' own sites."""

from dataclasses import replace

from icemon.physics.materials import LAKE_ICE, SEA_ICE
from icemon.survey.simulation.cracking import Floe
from icemon.survey.simulation.shots import Line

# Van Mijenfjorden in 2013 (Romeyn et al. 2021; Gotliebsen 2017). The attenuation is a guess.
SVALBARD = Line(
    ice=SEA_ICE,
    thickness_m=(0.74, 0.79),
    offsets_m=tuple(25 + 6.25 * index for index in range(120)),
    sample_rate_hz=500,
    duration_s=8.0,
    attenuation_per_m_hz=1e-4,
    sound_speed_m_s=321.0,
)

# Taylor 1978, Table I. The paper's text gives no distances.
PIKE_LAKE = Line(
    ice=replace(LAKE_ICE, youngs_modulus_pa=5.5e9),
    thickness_m=(0.45, 0.45),
    offsets_m=(40.0, 120.0),
    sample_rate_hz=1000,
    duration_s=4.0,
    attenuation_per_m_hz=4e-4,
    noise=0.01,
)
GREEN_BAY = replace(
    PIKE_LAKE.with_thickness(0.55),
    ice=replace(LAKE_ICE, youngs_modulus_pa=7.8e9),
    attenuation_per_m_hz=0.24e-4,
)

# Chernets 1995, chapter 3.
BEAUFORT_SEA = Floe(thickness_m=2.5)
