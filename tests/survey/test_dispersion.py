from dataclasses import replace

import numpy as np
import pytest

from benchmarks.survey_accuracy import LAKE, SEA, random_dispersion, run_trials
from icemon.physics.flexural import Sheet
from icemon.survey.dispersion import survey_dispersion
from icemon.survey.simulation import SVALBARD
from icemon.survey.traces import SurveyError
from tests.support.surveys import NOISES, POND, gather_of, noise_gather, traces_of


@pytest.fixture(scope="module")
def svalbard():
    return survey_dispersion(gather_of(SVALBARD), site=SEA)


def test_svalbard_is_recovered_though_most_of_its_curve_is_aliased(svalbard):
    assert svalbard.aliased_picks > len(svalbard.curve.wavenumbers) / 2
    assert svalbard.inversion.thickness_m.best == pytest.approx(0.766, rel=0.02)
    assert svalbard.inversion.own_thickness_m.best == pytest.approx(0.766, rel=0.05)
    assert svalbard.inversion.rigidity_n_m.best == pytest.approx(SEA.ice.rigidity_n_m(0.766), rel=0.03)
    assert 0.95 * 0.766 < svalbard.inversion.thin_plate_thickness_m < svalbard.inversion.thickness_m.best


def test_cross_correlation_gives_the_group_speed_and_then_the_air_wave(svalbard):
    sheet, speeds = (
        Sheet(SEA.ice, 0.766),
        {round(band.frequency_hz): band for band in svalbard.correlation_speeds},
    )
    for frequency_hz in (4, 8, 16):
        step = np.diff(sheet.wavenumbers(frequency_hz + np.array([-0.05, 0.05])))[0]
        assert speeds[frequency_hz].group_speed_m_s == pytest.approx(2 * np.pi * 0.1 / step, rel=0.03)
    assert speeds[64].group_speed_m_s == pytest.approx(321, rel=0.02)
    assert svalbard.air_speed_m_s == pytest.approx(321, rel=0.005)


def test_the_phase_velocity_spectrum_peaks_on_the_curve(svalbard):
    speeds_m_s, row = np.arange(100.0, 300.0), np.searchsorted(svalbard.spectrum.frequencies_hz, 16)
    expected_m_s = np.interp(16, svalbard.curve.frequencies_hz, svalbard.curve.phase_speeds_m_s)
    assert speeds_m_s[svalbard.spectrum.by_phase_speed(speeds_m_s)[:, row].argmax()] == pytest.approx(
        expected_m_s, abs=2
    )


@pytest.mark.parametrize(
    "line",
    [
        replace(POND, offsets_m=tuple(10.0 + 12 * index for index in range(16)), duration_s=4),
        replace(POND, offsets_m=tuple(np.random.default_rng(0).uniform(10, 100, 24))),
        replace(POND, water_depth_m=1.0),
    ],
    ids=["aliased four times over", "uneven and unsorted", "shallow"],
)
def test_awkward_lines_are_read(line):
    result = survey_dispersion(gather_of(line), site=replace(LAKE, water_depth_m=line.water_depth_m))
    assert result.inversion.thickness_m.best == pytest.approx(0.2, rel=0.05)


def test_a_drilled_thickness_gives_the_modulus():
    line = replace(POND, ice=replace(POND.ice, youngs_modulus_pa=6e9))
    modulus_pa = survey_dispersion(gather_of(line), site=LAKE, drilled_m=0.2).inversion.modulus_pa
    assert modulus_pa.best == pytest.approx(6e9, rel=0.02)


@pytest.mark.parametrize("scale", [0.3048, 0.8, 1.1, 2])
def test_the_air_wave_shows_up_stretched_offsets(scale):
    with pytest.raises(SurveyError, match="the air wave seems to run at"):
        survey_dispersion(gather_of(SVALBARD, offsets_m=scale * np.array(SVALBARD.offsets_m)), site=SEA)


@pytest.mark.parametrize("scale", [0.3048, 0.5, 1.5, 2, 3.28])
def test_without_an_air_wave_the_modulus_shows_up_badly_stretched_offsets(scale):
    line = replace(POND, sound_speed_m_s=None)
    with pytest.raises(SurveyError, match="offsets"):
        survey_dispersion(gather_of(line, offsets_m=scale * np.array(line.offsets_m)), site=LAKE)


def test_traces_out_of_order_give_no_thickness():
    shuffles = [np.random.default_rng(seed).permutation(24) for seed in range(4)]
    for order in [np.arange(24)[::-1], *shuffles]:
        with pytest.raises(SurveyError, match="order"):
            survey_dispersion(gather_of(POND, traces=traces_of(POND)[order]), site=LAKE)


@pytest.mark.parametrize("kind", NOISES)
def test_noise_gives_no_thickness(kind):
    for seed in range(4):
        with pytest.raises(SurveyError):
            survey_dispersion(noise_gather(kind, seed, traces=(10, 24)[seed % 2]), site=SEA)


def test_the_ranges_cover_the_truth_on_random_lakes():
    answered = run_trials(random_dispersion, 6)
    covered = [guess.low <= truth <= guess.high for figures in answered for guess, truth in figures.values()]
    assert len(answered) >= 5
    assert np.mean(covered) >= 0.9
