"""How the recipe does on sources of sound that it has never heard."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.detection.detector import Detector
from icemon.detection.network import Model
from icemon.records import Detection, Samples
from icemon.simulation.drones import Drone, beside_clicks, drone, gale, rattle
from icemon.simulation.random_draws import log_uniform
from icemon.simulation.scenes import Lake, Shore, simulate_scene
from icemon.simulation.scoring import Marks, mark
from training.backgrounds import SOURCE_RATE_HZ, piece_of
from training.mixtures import rms_near
from training.recipe import Group, fit_crack_networks, fit_model

OTHER_SPEEDS = (0.7, 1.4)  # a slower dog is a bigger dog: more unheard sound from the same files
SNR_RANGE_DB = (10, 30)
DRONES = (drone, drone, gale, rattle)  # a minute of each beside every recording


@dataclass(frozen=True)
class Result:
    """For one recording, under a model fitted without it."""

    name: str
    duration_s: float
    false_events: int
    false_events_at_other_speeds: int
    false_events_beside_drones: int
    cracks_over_it: Marks


def cross_validate(groups: list[Group], whole: Model, seed: int) -> str:
    """Leave out each group in turn, and report on all its recordings.

    Where the groups have no examples for the crack networks, those of the `whole` model are used.
    """
    results = []
    for left_out in groups:
        rest = [group for group in groups if group is not left_out]
        networks = fit_crack_networks(rest, seed) if left_out.for_screen else (whole.screen, whole.classifier)
        results += results_of(fit_model(rest, *networks, seed), left_out.backgrounds, seed)
    return report(results)


def results_of(model: Model, unheard: dict[str, Samples], seed: int) -> list[Result]:
    rng = np.random.default_rng(seed)
    return [
        Result(
            name=Path(name).stem,
            duration_s=len(sound) / SOURCE_RATE_HZ,
            false_events=_false_events(model, sound, 1.0),
            false_events_at_other_speeds=sum(_false_events(model, sound, speed) for speed in OTHER_SPEEDS),
            false_events_beside_drones=sum(
                _count_events(model, _beside(source, sound, rng)) for source in DRONES
            ),
            cracks_over_it=_cracks_over(model, sound, rng),
        )
        for name, sound in unheard.items()
    ]


def _false_events(model: Model, sound: Samples, speed: float) -> int:
    return _count_events(model, soxr.resample(sound, SOURCE_RATE_HZ * speed, ANALYSIS_RATE_HZ))


def _beside(source: Drone, sound: Samples, rng: np.random.Generator) -> Samples:
    other = log_uniform(rng, 0.05, 1) * piece_of(sound, SOURCE_RATE_HZ, 60 * ANALYSIS_RATE_HZ, rng)
    return beside_clicks(source, log_uniform(rng, 50, 600), 60, rng, other_sound=other)


def _count_events(model: Model, samples: Samples) -> int:
    return sum(detection.accepted for detection in _detect(model, samples))


def _cracks_over(model: Model, sound: Samples, rng: np.random.Generator) -> Marks:
    lake = Lake(thickness_m=log_uniform(rng, 0.02, 0.62), cracks_per_minute=15)
    shore = Shore(echo=log_uniform(rng, 0.05, 0.4))
    scene = simulate_scene(
        lake, duration_s=48, sample_rate_hz=ANALYSIS_RATE_HZ, seed=int(rng.integers(2**31)), shore=shore
    )
    noise = piece_of(sound, SOURCE_RATE_HZ, len(scene.samples), rng)
    typical_rms = np.median([crack.tone_rms for crack in scene.cracks])
    gain = typical_rms / rms_near(noise, lake.tone_hz) * 10 ** (-rng.uniform(*SNR_RANGE_DB) / 20)
    return mark(_detect(model, scene.samples + np.float32(gain) * noise), scene.cracks)


def _detect(model: Model, samples: Samples) -> list[Detection]:
    detector = Detector(ANALYSIS_RATE_HZ, model=model)
    return detector.feed(samples) + detector.flush()


def report(results: list[Result]) -> str:
    hours = sum(result.duration_s for result in results) / 3600
    other_hours = sum(hours / speed for speed in OTHER_SPEEDS)
    false = sum(result.false_events for result in results)
    other_false = sum(result.false_events_at_other_speeds for result in results)
    drone_hours = len(results) * len(DRONES) / 60
    drone_false = sum(result.false_events_beside_drones for result in results)
    marks = sum((result.cracks_over_it for result in results), Marks())
    culprits = ", ".join(f"{result.name} {result.false_events}" for result in results if result.false_events)
    return (
        f"On {len(results)} recordings, each left out of the fit in its turn:\n"
        f"  false events: {false} in {hours:.2f} h, {false / hours:.1f} an hour ({culprits or 'none'})\n"
        f"  at other speeds: {other_false} in {other_hours:.2f} h, {other_false / other_hours:.1f} an hour\n"
        f"  beside drones: {drone_false} in {drone_hours:.2f} h, {drone_false / drone_hours:.1f} an hour\n"
        f"  {marks.cracks} simulated cracks: recall {marks.recall:.3f}, precision {marks.precision:.3f}"
    )
