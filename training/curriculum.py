"""Turns backgrounds into examples, in groups that share no class of sound."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

from icemon.detection.model import Model
from icemon.detection.network import Network
from icemon.records import Samples
from training.backgrounds import GROUPS
from training.examples import Examples, classifier_examples, screen_examples
from training.fitting import fit_network
from training.lessons import Teacher, waveform_bank

_LESSONS_PER_SCREEN_LESSON = 5
_LESSONS_PER_WAVEFORM = 3


@dataclass(frozen=True)
class Group:
    """All that is learnt from some classes of sound. Leave it out of a fit, and they are unheard."""

    classes: list[str]
    for_screen: Examples
    for_classifier: Examples


def study(backgrounds: dict[str, Samples], lessons: int, seed: int) -> list[Group]:
    shares = [dict(list(backgrounds.items())[first::GROUPS]) for first in range(GROUPS)]
    seeds = np.random.SeedSequence(seed).spawn(GROUPS)
    with ProcessPoolExecutor() as pool:
        return list(pool.map(_study_group, shares, [lessons // GROUPS] * GROUPS, seeds))


def fit_model(groups: list[Group], seed: int) -> Model:
    for_classifier = Examples.join([group.for_classifier for group in groups])
    return Model(
        screen=_fit_screen(Examples.join([group.for_screen for group in groups]), seed),
        classifier=fit_network(for_classifier, hidden=(96, 32), epochs=15, seed=seed),
    )


def _study_group(backgrounds: dict[str, Samples], lessons: int, seed: np.random.SeedSequence) -> Group:
    rng = np.random.default_rng(seed)
    teacher = Teacher(list(backgrounds.values()), waveform_bank(lessons // _LESSONS_PER_WAVEFORM, rng))
    for_screen = Examples.join(
        [screen_examples(teacher.lesson(rng), rng) for _ in range(lessons // _LESSONS_PER_SCREEN_LESSON)]
    )
    # The classifier only ever sees what a screen has passed, so that is what it learns from.
    screen = _fit_screen(for_screen, int(rng.integers(2**31)))
    for_classifier = Examples.join(
        [classifier_examples(teacher.lesson(rng), screen, rng) for _ in range(lessons)]
    )
    return Group(list(backgrounds), for_screen, for_classifier)


def _fit_screen(examples: Examples, seed: int) -> Network:
    return fit_network(examples, hidden=(48, 16), epochs=15, seed=seed)
