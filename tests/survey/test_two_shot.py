from dataclasses import replace

import numpy as np
import pytest

from benchmarks.survey_accuracy import LAKE, random_two_shot, run_trials
from icemon.physics.elastic_layer import layer_wavenumbers
from icemon.physics.flexural import Sheet
from icemon.survey.curve_fit import Curve, invert_curve
from icemon.survey.simulation import GREEN_BAY, PIKE_LAKE
from icemon.survey.traces import SurveyError
from icemon.survey.two_shot import survey_two_shot
from tests.support.surveys import NOISES, gather_of, noise_gather, traces_of


@pytest.mark.parametrize(
    ("line", "thickness_m", "modulus_pa", "attenuation_per_cm_hz"),
    [(PIKE_LAKE, 0.45, 5.5e9, 4e-6), (GREEN_BAY, 0.55, 7.8e9, 0.24e-6)],
    ids=["Pike Lake", "Green Bay"],
)
def test_the_sites_of_taylor(line, thickness_m, modulus_pa, attenuation_per_cm_hz):
    result = survey_two_shot(gather_of(line), site=LAKE)
    assert result.inversion.separated
    assert result.inversion.thickness_m.best == pytest.approx(thickness_m, rel=0.05)
    assert result.inversion.modulus_pa.best == pytest.approx(modulus_pa, rel=0.1)
    assert result.attenuation_per_m_hz.best == pytest.approx(100 * attenuation_per_cm_hz, rel=0.1)
    # One wrong turn would move every wavenumber by 0.079 per metre.
    truth = layer_wavenumbers(result.curve.frequencies_hz, Sheet(line.ice, thickness_m))
    assert result.curve.wavenumbers == pytest.approx(truth, abs=0.01)
    assert result.whole_turns >= 3


def test_shots_close_together_give_the_rigidity_but_cannot_separate_it():
    inversion = survey_two_shot(gather_of(replace(PIKE_LAKE, offsets_m=(40.0, 50.0))), site=LAKE).inversion
    assert inversion.rigidity_n_m.best == pytest.approx(PIKE_LAKE.ice.rigidity_n_m(0.45), rel=0.03)
    assert not inversion.separated
    assert inversion.modulus_pa is None
    assert inversion.thickness_m == inversion.assumed_thickness_m


def test_the_separation_alone_gives_the_thickness_but_no_attenuation():
    result = survey_two_shot(gather_of(PIKE_LAKE, offsets_m=(0, 80)), site=LAKE)
    assert result.inversion.thickness_m.best == pytest.approx(0.45, rel=0.05)
    assert result.attenuation_per_m_hz is None


def exact_curve(frequencies_of):
    wavenumbers = np.linspace(0.3, 1.6, 60)
    return Curve(frequencies_of(wavenumbers), wavenumbers, 1e-4 * wavenumbers, 0 * wavenumbers)


def test_ice_that_shears_less_than_the_model_is_still_read():
    curve = exact_curve(Sheet(PIKE_LAKE.ice, 0.45).thin_plate_frequency_hz)
    assert invert_curve(curve, site=LAKE).own_thickness_m.best == pytest.approx(0.45, rel=0.05)


def test_a_load_of_snow_cannot_raise_the_lower_end():
    # Its weight makes the curve's own thickness too great.
    laden = replace(LAKE.ice, youngs_modulus_pa=8.5e9 / 1.2**3)
    inversion = invert_curve(exact_curve(Sheet(laden, 1.2 * 0.4).frequency_hz), site=LAKE)
    assert inversion.own_thickness_m.low > 0.4 > inversion.thickness_m.low


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda near, far: (far, near), "given as the near one"),
        (lambda near, far: (near, near), "share no flexural wave"),
        (lambda near, far: (near, -far), "upside down"),
        (lambda near, far: (near, np.roll(near, 243)), "share no flexural wave|not those of floating ice"),
        (lambda near, far: (near, np.roll(far, -100)), "start"),
        (lambda near, far: (near, np.roll(far, 20)), "GPa expected|start"),
        (lambda near, far: (near, 0 * far), "trace 2 is dead"),
    ],
    ids=["swapped", "one shot twice", "polarity", "air wave", "early", "late", "dead"],
)
def test_mistakes_give_no_thickness(mistake, message):
    with pytest.raises(SurveyError, match=message):
        survey_two_shot(gather_of(PIKE_LAKE, traces=np.array(mistake(*traces_of(PIKE_LAKE)))), site=LAKE)


def test_feet_given_as_metres_give_no_thickness():
    with pytest.raises(SurveyError, match="in metres"):
        survey_two_shot(gather_of(PIKE_LAKE, offsets_m=(131, 394)), site=LAKE)


@pytest.mark.parametrize("kind", NOISES)
def test_noise_gives_no_thickness(kind):
    for seed in range(4):
        with pytest.raises(SurveyError):
            survey_two_shot(noise_gather(kind, seed, traces=2), site=LAKE)


def test_the_ranges_cover_the_truth_on_random_lakes():
    answered = run_trials(random_two_shot, 5)
    covered = [guess.low <= truth <= guess.high for figures in answered for guess, truth in figures.values()]
    assert len(answered) >= 4
    assert np.mean(covered) >= 0.9
