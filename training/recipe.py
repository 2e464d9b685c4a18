"""From backgrounds to a model. Examples are kept in groups that share no source of sound."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from icemon.detection.model import Model
from icemon.detection.network import Classifier
from icemon.records import Samples
from training.backgrounds import GROUPS, in_groups
from training.examples import Examples, classifier_examples, hard_examples, screen_examples
from training.fitting import fit_classifier, fit_screen
from training.mixtures import Mixer, Mixture

_BATCH = 250  # mixtures that share their synthetic sounds
_SHARE_FOR_SCREEN = 0.2
_SHARE_FOR_ROUGH_CLASSIFIER = 0.4
_SCREEN_EPOCHS = 12
_ROUGH_EPOCHS = 2
# A longer or freer fit grows sure of itself on music that it has not heard.
_EPOCHS = 4
_WEIGHT_DECAY = 0.6

_Labeller: TypeAlias = Callable[[Mixture, np.random.Generator], Examples | None]


@dataclass(frozen=True)
class Group:
    """All that is learnt from some sources. Leave it out of a fit, and they are unheard."""

    backgrounds: dict[str, Samples]
    for_screen: Examples
    for_classifier: Examples


def make_examples(backgrounds: dict[str, Samples], mixtures: int, seed: int) -> list[Group]:
    """Three passes over the same mixtures, each with a network from the pass before."""
    groups = in_groups(backgrounds)

    def in_each_group(share: float, label: _Labeller, rough: Classifier | None = None) -> list[Examples]:
        count = math.ceil(share * mixtures / GROUPS)
        with ProcessPoolExecutor(GROUPS) as pool:
            return list(pool.map(partial(_examples, count, seed, label, rough), range(GROUPS), groups))

    for_screen = in_each_group(_SHARE_FOR_SCREEN, screen_examples)
    # The classifier only ever sees what a screen has passed, so that is what it learns from.
    screened = partial(classifier_examples, fit_screen(Examples.join(for_screen), _SCREEN_EPOCHS, seed))
    rough = fit_classifier(
        Examples.join(in_each_group(_SHARE_FOR_ROUGH_CLASSIFIER, screened)), _ROUGH_EPOCHS, seed
    )
    return list(map(Group, groups, for_screen, in_each_group(1, screened, rough)))


def fit_model(groups: list[Group], seed: int) -> Model:
    return Model(
        fit_screen(Examples.join([group.for_screen for group in groups]), _SCREEN_EPOCHS, seed),
        fit_classifier(
            Examples.join([group.for_classifier for group in groups]), _EPOCHS, seed, _WEIGHT_DECAY
        ),
    )


def _examples(
    count: int,
    seed: int,
    label: _Labeller,
    rough: Classifier | None,
    group: int,
    backgrounds: dict[str, Samples],
) -> Examples:
    batches = []
    for number, start in enumerate(range(0, count, _BATCH)):
        mixing, choosing = (np.random.default_rng([seed + use, GROUPS * number + group]) for use in range(2))
        mixtures = _mixtures(min(count - start, _BATCH), list(backgrounds.values()), mixing)
        batch = Examples.join([label(mixture, choosing) for mixture in mixtures])
        batches.append(hard_examples(batch, rough, choosing) if rough else batch)
    return Examples.join(batches)


def _mixtures(count: int, backgrounds: list[Samples], rng: np.random.Generator) -> Iterator[Mixture]:
    mixer = Mixer.for_mixtures(count, backgrounds, rng)
    return (mixer.mixture(rng) for _ in range(count))
