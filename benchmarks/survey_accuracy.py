"""The survey methods' bias and coverage, on simulation: `python -m benchmarks.survey_accuracy [TRIALS]`."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from icemon.assessment.site import MODULUS_RANGES_PA, Site
from icemon.physics.elastic_layer import layer_thickness_from_tone
from icemon.physics.flexural import Floats
from icemon.physics.materials import SEA_ICE
from icemon.physics.plate import thickness_from_tone
from icemon.survey.curve_fit import Inversion
from icemon.survey.dispersion import survey_dispersion
from icemon.survey.estimate import OFFSET_UNCERTAINTY, Estimate
from icemon.survey.gather import survey_gather
from icemon.survey.hydrophone import survey_hydrophone
from icemon.survey.simulation import (
    BEAUFORT_SEA,
    GREEN_BAY,
    PIKE_LAKE,
    SVALBARD,
    Floe,
    Line,
    simulate_cracking,
    simulate_shots,
)
from icemon.survey.traces import Gather, SurveyError, make_gather
from icemon.survey.two_shot import TRIGGER_UNCERTAINTY_S, survey_two_shot

SEA, LAKE = Site(ice=SEA_ICE, modulus_range_pa=MODULUS_RANGES_PA["sea"]), Site()

# Each figure that a trial gives, by name, with its truth.
Figures = dict[str, tuple[Estimate, float]]
Trial = Callable[[np.random.Generator], Figures]


def record(line: Line, rng: np.random.Generator, *, late_s: float = 0.0, scale: float = 1.0) -> Gather:
    """With the last trace `late_s` late, and every offset believed to be `scale` times what it is."""
    traces = simulate_shots(line, rng)
    frequencies_hz = np.fft.rfftfreq(traces.shape[1], 1 / line.sample_rate_hz)
    traces[-1] = np.fft.irfft(np.fft.rfft(traces[-1]) * np.exp(-2j * np.pi * frequencies_hz * late_s))
    return make_gather(traces, sample_rate_hz=line.sample_rate_hz, offsets_m=scale * np.array(line.offsets_m))


def mean_thickness_m(line: Line, offsets_m: Floats) -> float:
    return float(line.thickness_at(offsets_m).mean())


def paper_gather(rng: np.random.Generator) -> Figures:
    result = survey_gather(record(SVALBARD, rng), site=SEA)
    return {"thickness": (result.thickness_m, mean_thickness_m(SVALBARD, result.offsets_m))}


def paper_dispersion(rng: np.random.Generator) -> Figures:
    gather = record(SVALBARD, rng)
    inversion = survey_dispersion(gather, site=SEA).inversion
    truth_m = mean_thickness_m(SVALBARD, gather.offsets_m)
    return {
        "thickness": (inversion.thickness_m, truth_m),
        "own thickness": (inversion.own_thickness_m, truth_m),
    }


def paper_two_shot(line: Line, rng: np.random.Generator) -> Figures:
    inversion = survey_two_shot(record(line, rng), site=LAKE).inversion
    return {
        "thickness": (inversion.thickness_m, line.thickness_m[0]),
        "own modulus": (inversion.own_modulus_pa, line.ice.youngs_modulus_pa),
    }


def hydrophone(floe: Floe, rng: np.random.Generator) -> Figures:
    result = survey_hydrophone(simulate_cracking(floe, rng), sample_rate_hz=floe.sample_rate_hz)
    return {"thickness": (result.thickness_m, floe.thickness_m)}


def random_lake(rng: np.random.Generator, *, traces: int) -> Line:
    """Ice of 8 to 80 cm and any stiffness in range, under a line that is laid out to suit it."""
    thickness_m = float(np.exp(rng.uniform(np.log(0.08), np.log(0.8))))
    length_m = thickness_m * rng.uniform(200, 500)
    return Line(
        ice=replace(LAKE.ice, youngs_modulus_pa=rng.uniform(*LAKE.modulus_range_pa)),
        thickness_m=(thickness_m, thickness_m),
        offsets_m=tuple(np.linspace(length_m / 4, length_m, traces)),
        sample_rate_hz=2000,
        duration_s=3.0,
        attenuation_per_m_hz=float(np.exp(rng.uniform(np.log(2e-5), np.log(4e-4)))),
        sound_speed_m_s=rng.uniform(315, 335) if traces > 2 else None,
        noise=float(np.exp(rng.uniform(np.log(0.005), np.log(0.1)))),
    )


def random_gather(rng: np.random.Generator) -> Figures:
    line = random_lake(rng, traces=24)
    gather, truth_m = record(line, rng, scale=rng.normal(1, OFFSET_UNCERTAINTY)), line.thickness_m[0]
    assumed = survey_gather(gather, site=LAKE, min_offset_m=0)
    known = survey_gather(gather, site=replace(LAKE, ice=line.ice), min_offset_m=0)
    return {"thickness": (assumed.thickness_m, truth_m), "stiffness known": (known.measured_m, truth_m)}


def curve_figures(inversion: Inversion, line: Line) -> Figures:
    truth_m = line.thickness_m[0]
    return {
        "thickness": (inversion.thickness_m, truth_m),
        "own thickness": (inversion.own_thickness_m, truth_m),
        "own modulus": (inversion.own_modulus_pa, line.ice.youngs_modulus_pa),
        "rigidity": (inversion.rigidity_n_m, line.ice.rigidity_n_m(truth_m)),
    }


def random_dispersion(rng: np.random.Generator) -> Figures:
    line = random_lake(rng, traces=24)
    gather = record(line, rng, scale=rng.normal(1, OFFSET_UNCERTAINTY))
    return curve_figures(survey_dispersion(gather, site=LAKE).inversion, line)


def random_two_shot(rng: np.random.Generator) -> Figures:
    line = random_lake(rng, traces=2)
    shots = record(
        line, rng, late_s=rng.normal(0, TRIGGER_UNCERTAINTY_S), scale=rng.normal(1, OFFSET_UNCERTAINTY)
    )
    result = survey_two_shot(shots, site=LAKE)
    assert result.attenuation_per_m_hz
    attenuation = result.attenuation_per_m_hz, line.attenuation_per_m_hz
    return curve_figures(result.inversion, line) | {"attenuation": attenuation}


def random_hydrophone(rng: np.random.Generator) -> Figures:
    fewest_jumps = int(rng.integers(1, 4))
    return hydrophone(Floe(thickness_m=rng.uniform(0.8, 3), jumps=(fewest_jumps, 2 * fewest_jumps - 1)), rng)


CASES: dict[str, Trial] = {
    "gather, Svalbard": paper_gather,
    "dispersion, Svalbard": paper_dispersion,
    "two-shot, Pike Lake": partial(paper_two_shot, PIKE_LAKE),
    "two-shot, Green Bay": partial(paper_two_shot, GREEN_BAY),
    "hydrophone, Beaufort Sea": partial(hydrophone, BEAUFORT_SEA),
    "hydrophone, one jump": partial(hydrophone, replace(BEAUFORT_SEA, jumps=(1, 1))),
    "gather, random": random_gather,
    "dispersion, random": random_dispersion,
    "two-shot, random": random_two_shot,
    "hydrophone, random": random_hydrophone,
}


def run_trials(trial: Trial, count: int) -> list[Figures]:
    """The figures of each seeded trial that was not refused."""
    answered = []
    for seed in range(count):
        try:
            answered.append(trial(np.random.default_rng(seed)))
        except SurveyError:
            continue
    return answered


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    print(f"{'':42}{'answered':>9}{'bias':>8}{'worst':>8}{'covered':>9}{'low > truth':>13}")
    for name, trial in CASES.items():
        trials = count if "random" in name else max(count // 5, 1)
        answered = run_trials(trial, trials)
        for figure in answered[0] if answered else ():
            best, low, high = np.array([np.divide(*figures[figure]) for figures in answered]).T
            worst = max(best - 1, key=abs)
            print(
                f"{name + ': ' + figure:42}{f'{len(answered)}/{trials}':>9}"
                f"{np.median(best) - 1:+8.1%}{worst:+8.1%}"
                f"{np.mean((low <= 1) & (high >= 1)):9.0%}{np.mean(low > 1):13.0%}",
                flush=True,
            )
    for name, site in (("lake", LAKE), ("sea", SEA)):
        thin_m = thickness_from_tone(100, ice=site.ice, sound_speed_m_s=325)
        exact_m = layer_thickness_from_tone(100, ice=site.ice, sound_speed_m_s=325)
        print(
            f"The tone's thin-plate formula against the exact layer, {name} ice: {thin_m / exact_m - 1:+.1%}"
        )


if __name__ == "__main__":
    main()
