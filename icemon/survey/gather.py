"""The air-coupled tone along a line of geophones (Romeyn et al. 2021, sections 4.1 and 4.2)."""

import math
from dataclasses import dataclass

import numpy as np

from icemon.assessment.site import Site
from icemon.physics.flexural import Floats, Sheet
from icemon.physics.materials import Ice
from icemon.physics.plate import thickness_from_tone
from icemon.survey.air_wave import AirWave, find_air_wave
from icemon.survey.estimate import (
    OFFSET_UNCERTAINTY,
    Estimate,
    median_and_mad,
    median_sd,
    modulus_at_drilled,
    over_assumed_stiffness,
    require_speed_of_sound,
)
from icemon.survey.tones import FEWEST_TONES, tones_along_the_line
from icemon.survey.traces import Gather, SurveyError, require_a_line

MIN_OFFSET_M = 125.0  # nearer than this, the paper's seabed echoes came in with the air wave

_TONE_UNCERTAINTY = 0.005  # what noise-free simulations leave over
_THICKNESS_PER_SPEED = 1.7  # the thickness goes about as this power of the speed of sound


@dataclass(frozen=True, kw_only=True)
class GatherResult:
    """The thickness along a line of geophones, and its median."""

    thickness_m: Estimate  # the median; its range covers the measurement and the assumed stiffness
    mad_m: float
    measured_m: Estimate  # the same median, with the uncertainty of the measurement alone
    modulus_pa: Estimate | None  # only with a drilled thickness
    tone_hz: float
    air_wave: AirWave
    traces_tried: int
    offsets_m: Floats  # the profile: one entry for each trace that holds the tone
    tones_hz: Floats
    thicknesses_m: Floats


def survey_gather(
    gather: Gather,
    *,
    site: Site,
    min_offset_m: float = MIN_OFFSET_M,
    air_temp_c: float | None = None,
    drilled_m: float | None = None,
) -> GatherResult:
    """Measure the thickness under each geophone, from the tone that runs ahead of a shot's air wave.

    Parameters
    ----------
    gather : Gather
        One shot in the air, from `make_gather`, with at least five traces beyond `min_offset_m`.
    site : Site
        The ice and the water to assume.
    min_offset_m : float, optional
        No tone is measured nearer to the shot than this, in metres.
    air_temp_c : float, optional
        The air temperature in °C. It tightens the check that the air wave makes on the offsets.
    drilled_m : float, optional
        A thickness drilled on the line, in metres. With it the result also gives Young's modulus.

    Returns
    -------
    GatherResult
        `thickness_m` is the median in metres, as `best`, `low` and `high`. `offsets_m`, `tones_hz` and
        `thicknesses_m` are the profile along the line.

    Raises
    ------
    SurveyError
        If there is no air wave at the speed of sound, or too few traces hold a steady tone.

    Examples
    --------
    >>> import numpy as np
    >>> from icemon.assessment.site import Site
    >>> from icemon.survey.gather import survey_gather
    >>> from icemon.survey.simulation import SVALBARD, simulate_shots
    >>> from icemon.survey.traces import make_gather
    >>> samples = simulate_shots(SVALBARD, np.random.default_rng(0))  # 74 to 79 cm of sea ice
    >>> gather = make_gather(samples, sample_rate_hz=500, offsets_m=25 + 6.25 * np.arange(120))
    >>> site = Site(ice=SVALBARD.ice, modulus_range_pa=(1.7e9, 5.7e9))
    >>> round(survey_gather(gather, site=site).thickness_m.best, 1)
    0.8
    """
    require_a_line(gather, fewest=FEWEST_TONES)
    is_far = gather.offsets_m >= min_offset_m
    if is_far.sum() < FEWEST_TONES:
        raise SurveyError(
            f"{is_far.sum()} live traces lie {min_offset_m:g} m or more from the shot, and {FEWEST_TONES} "
            "are needed; lower --min-offset"
        )
    air_wave = find_air_wave(gather)
    tones = tones_along_the_line(gather, air_wave, np.flatnonzero(is_far).tolist())
    offsets_m, tones_hz = np.array([(tone.offset_m, tone.frequency_hz) for tone in tones]).T
    require_speed_of_sound(air_wave.speed_m_s, air_temp_c)

    def thickness_of(ice: Ice, frequency_hz: float) -> float:
        return thickness_from_tone(
            frequency_hz, ice=ice, sound_speed_m_s=air_wave.speed_m_s, water_depth_m=site.water_depth_m
        )

    thicknesses_m = np.array([thickness_of(site.ice, tone_hz) for tone_hz in tones_hz])
    tone_hz = float(np.median(tones_hz))
    speed_uncertainty = math.hypot(
        OFFSET_UNCERTAINTY, air_wave.speed_m_s / (4 * tone_hz * np.ptp(gather.offsets_m))
    )
    uncertainty = math.hypot(
        median_sd(tones_hz) / tone_hz, _TONE_UNCERTAINTY, _THICKNESS_PER_SPEED * speed_uncertainty
    )
    modulus_pa = None
    if drilled_m is not None:
        modulus_pa = modulus_at_drilled(
            lambda thickness_m: _modulus_pa(thickness_m, tone_hz, air_wave.speed_m_s, site),
            3 * uncertainty,
            drilled_m,
        )
    return GatherResult(
        thickness_m=over_assumed_stiffness(lambda ice: thickness_of(ice, tone_hz), uncertainty, site),
        mad_m=median_and_mad(thicknesses_m)[1],
        measured_m=Estimate.from_relative_sds(thickness_of(site.ice, tone_hz), uncertainty),
        modulus_pa=modulus_pa,
        tone_hz=tone_hz,
        air_wave=air_wave,
        traces_tried=int(is_far.sum()),
        offsets_m=offsets_m,
        tones_hz=tones_hz,
        thicknesses_m=thicknesses_m,
    )


def _modulus_pa(thickness_m: float, tone_hz: float, sound_speed_m_s: float, site: Site) -> float:
    """Return the modulus by the thin-plate model, since the station will use it in that model."""
    wavenumber = np.array([2 * np.pi * tone_hz / sound_speed_m_s])
    assumed_hz = Sheet(site.ice, thickness_m, site.water_depth_m).thin_plate_frequency_hz(wavenumber)[0]
    # Buoyancy is nothing beside bending at this wavelength, so the frequency goes as the modulus's root.
    return float(site.ice.youngs_modulus_pa * (tone_hz / assumed_hz) ** 2)
