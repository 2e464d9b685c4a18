"""From backgrounds to a model. Examples are kept in groups that share no source of sound."""

import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from icemon.detection.network import Classifier, Model, Network
from icemon.records import Samples
from training.backgrounds import GROUPS
from training.chorus import chorus_examples, hear
from training.examples import Examples, classifier_examples, hard_examples, screen_examples
from training.fitting import fit_chorus, fit_classifier, fit_screen
from training.mixtures import Mixer, Mixture

_BATCH = 250  # mixtures that share their synthetic sounds
_SHARE_FOR_SCREEN = 0.2
_SHARE_FOR_ROUGH_CLASSIFIER = 0.4
_SHARE_FOR_CHORUS = 0.5
_SCREEN_EPOCHS = 12
_ROUGH_EPOCHS = 2
# A longer or freer fit grows sure of itself on music that it has not heard.
_EPOCHS = 4
_WEIGHT_DECAY = 0.6

Backgrounds: TypeAlias = dict[str, Samples]
_Mix: TypeAlias = Callable[[Mixer, np.random.Generator], Mixture]
_Label: TypeAlias = Callable[[Mixture, np.random.Generator], Examples | None]


@dataclass(frozen=True)
class Group:
    """All that is learnt from some sources. Leave it out of a fit, and they are unheard."""

    backgrounds: Backgrounds
    for_screen: Examples | None = None  # these two are None where the crack networks are kept as they are
    for_classifier: Examples | None = None
    for_chorus: Examples | None = None


def with_crack_examples(groups: list[Group], mixtures: int, seed: int) -> list[Group]:
    """Make three passes over the same mixtures, each with a network from the pass before."""
    examples = partial(_in_each_group, groups, seed, Mixer.mixture)
    for_screen = examples(_SHARE_FOR_SCREEN * mixtures, screen_examples)
    # The classifier only ever sees what a screen has passed, so that is what it learns from.
    screened = partial(classifier_examples, fit_screen(Examples.join(for_screen), _SCREEN_EPOCHS, seed))
    for_rough = Examples.join(examples(_SHARE_FOR_ROUGH_CLASSIFIER * mixtures, screened))
    for_classifier = examples(mixtures, screened, fit_classifier(for_rough, _ROUGH_EPOCHS, seed))
    return list(map(Group, (group.backgrounds for group in groups), for_screen, for_classifier))


def fit_crack_networks(groups: list[Group], seed: int) -> tuple[Network, Classifier]:
    for_classifier = Examples.join([group.for_classifier for group in groups])
    return (
        fit_screen(Examples.join([group.for_screen for group in groups]), _SCREEN_EPOCHS, seed),
        fit_classifier(for_classifier, _EPOCHS, seed, _WEIGHT_DECAY),
    )


def with_chorus_examples(
    groups: list[Group], screen: Network, classifier: Classifier, mixtures: int, seed: int
) -> list[Group]:
    """The chorus network pools the scores of the crack networks, so it is fitted after them."""
    label = partial(_label_chorus, screen, classifier)
    found = _in_each_group(groups, seed, Mixer.chorus_mixture, _SHARE_FOR_CHORUS * mixtures, label)
    return [replace(group, for_chorus=each) for group, each in zip(groups, found, strict=True)]


def fit_model(groups: list[Group], screen: Network, classifier: Classifier, seed: int) -> Model:
    return Model(screen, classifier, fit_chorus(Examples.join([group.for_chorus for group in groups]), seed))


def _label_chorus(
    screen: Network, classifier: Classifier, mixture: Mixture, rng: np.random.Generator
) -> Examples | None:
    return chorus_examples(hear(screen, classifier, mixture), rng)


def _in_each_group(
    groups: list[Group], seed: int, mix: _Mix, mixtures: float, label: _Label, rough: Classifier | None = None
) -> list[Examples | None]:
    work = partial(_examples, math.ceil(mixtures / GROUPS), seed, mix, label, rough)
    with ProcessPoolExecutor(GROUPS) as pool:
        return list(pool.map(work, range(GROUPS), (group.backgrounds for group in groups)))


def _examples(
    count: int,
    seed: int,
    mix: _Mix,
    label: _Label,
    rough: Classifier | None,
    group: int,
    backgrounds: Backgrounds,
) -> Examples | None:
    batches: list[Examples | None] = []
    for number, start in enumerate(range(0, count, _BATCH)):
        mixing, choosing = (np.random.default_rng([seed + use, GROUPS * number + group]) for use in range(2))
        size = min(count - start, _BATCH)
        mixer = Mixer.for_mixtures(size, list(backgrounds.values()), mixing)
        labelled = [label(mix(mixer, mixing), choosing) for _ in range(size)]
        batches += [hard_examples(Examples.join(labelled), rough, choosing)] if rough else labelled
    return Examples.join(batches) if any(batches) else None
