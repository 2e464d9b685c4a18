from dataclasses import replace

import numpy as np
import pytest

from benchmarks.survey_accuracy import LAKE, SEA, random_gather, run_trials
from icemon.physics.plate import tone_from_thickness
from icemon.survey.gather import survey_gather
from icemon.survey.simulation import SVALBARD, ring_load_wave
from icemon.survey.traces import SurveyError
from tests.support.surveys import NOISES, POND, gather_of, noise_gather, traces_of


def test_svalbard_is_recovered_trace_by_trace():
    result = survey_gather(gather_of(SVALBARD), site=SEA)
    assert result.air_wave.speed_m_s == pytest.approx(321, abs=0.5)
    assert result.air_wave.intercept_s == pytest.approx(0, abs=1 / result.tone_hz)
    assert len(result.offsets_m) == sum(offset_m >= 125 for offset_m in SVALBARD.offsets_m)
    assert result.thicknesses_m == pytest.approx(SVALBARD.thickness_at(result.offsets_m), rel=0.01)
    assert result.thickness_m.best == pytest.approx(0.77, rel=0.01)
    assert result.mad_m == pytest.approx(0.0105, abs=0.002)


def test_the_ring_load_gives_a_tone_that_ends_at_the_air_wave():
    line = replace(POND, offsets_m=(200.0,), sample_rate_hz=4000)
    trace, arrival = ring_load_wave(line, 329)[0], round(200 / 329 * 4000)
    before, after = trace[arrival - 400 : arrival], trace[arrival + 40 : arrival + 440]
    peak_hz = np.abs(np.fft.rfft(before, 40_000)).argmax() / 10
    assert peak_hz == pytest.approx(tone_from_thickness(0.2, ice=POND.ice, sound_speed_m_s=329), rel=0.005)
    assert after.std() < 0.01 * before.std()


def test_a_loud_flexural_wave_is_not_taken_for_the_tone_of_thick_ice():
    line = replace(
        POND, offsets_m=SVALBARD.offsets_m, sample_rate_hz=500, duration_s=4, attenuation_per_m_hz=3e-5
    )
    assert survey_gather(gather_of(line), site=LAKE).thickness_m.best == pytest.approx(0.2, rel=0.02)


@pytest.mark.parametrize("thickness_m", [0.1, 0.15, 0.2, 0.25, 0.3])
def test_a_flexural_wave_with_no_air_wave_gives_no_thickness(thickness_m):
    line = replace(POND.with_thickness(thickness_m), sound_speed_m_s=None, offsets_m=SVALBARD.offsets_m[:48])
    with pytest.raises(SurveyError):
        survey_gather(gather_of(line), site=LAKE, min_offset_m=0)


def test_a_record_may_start_long_before_the_shot():
    lead = np.random.default_rng(0).normal(0, POND.noise, (24, 3000))
    result = survey_gather(
        gather_of(POND, traces=np.hstack([lead, traces_of(POND)])), site=LAKE, min_offset_m=0
    )
    assert result.air_wave.intercept_s == pytest.approx(3, abs=0.01)
    assert result.thickness_m.best == pytest.approx(0.2, rel=0.02)


def test_dead_and_disconnected_traces_are_left_out():
    traces = traces_of(POND).copy()
    traces[3], traces[10, 500], traces[15] = 7.0, np.nan, np.random.default_rng(0).normal(0, 50, 2000)
    gather = gather_of(POND, traces=traces)
    result = survey_gather(gather, site=LAKE, min_offset_m=0)
    assert gather.dead_traces == (4, 11)
    assert POND.offsets_m[15] not in result.offsets_m
    assert result.thickness_m.best == pytest.approx(0.2, rel=0.02)


def test_a_drilled_thickness_gives_the_modulus():
    line = replace(POND, ice=replace(POND.ice, youngs_modulus_pa=6e9))
    modulus_pa = survey_gather(gather_of(line), site=LAKE, min_offset_m=0, drilled_m=0.2).modulus_pa
    assert modulus_pa.best == pytest.approx(6e9, rel=0.03)
    with pytest.raises(SurveyError, match="which no ice has"):
        survey_gather(gather_of(line), site=LAKE, min_offset_m=0, drilled_m=0.08)


@pytest.mark.parametrize("scale", [0.3048, 0.5, 0.7, 0.8, 0.9, 1.1, 1.25, 1.5, 2, 3.28])
def test_stretched_offsets_give_no_thickness(scale):
    with pytest.raises(SurveyError, match="offsets"):
        survey_gather(gather_of(POND, offsets_m=scale * np.array(POND.offsets_m)), site=LAKE, min_offset_m=0)


def test_a_known_air_temperature_catches_a_smaller_stretch():
    gather = gather_of(POND, offsets_m=1.04 * np.array(POND.offsets_m))
    with pytest.raises(SurveyError, match="seems to run at 342 m/s"):
        survey_gather(gather, site=LAKE, min_offset_m=0, air_temp_c=-4)


@pytest.mark.parametrize("kind", NOISES)
def test_noise_gives_no_thickness(kind):
    for seed in range(12):
        with pytest.raises(SurveyError):
            survey_gather(noise_gather(kind, seed, traces=(6, 12, 24)[seed % 3]), site=SEA)


def test_the_range_covers_the_truth_on_random_lakes():
    answered = run_trials(random_gather, 8)
    assert len(answered) >= 5
    for figures in answered:
        assert all(estimate.low <= truth <= estimate.high for estimate, truth in figures.values())
