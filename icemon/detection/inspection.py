"""The close look at candidates. The detector and its training share it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.detection.candidates import Candidates
from icemon.detection.excerpts import Excerpts, excerpts_at_tone_ends
from icemon.detection.features import Cues, describe
from icemon.detection.network import Network
from icemon.detection.surroundings import describe_surroundings
from icemon.records import Samples

LOWEST_CANDIDATE_HZ = 42.0
SCREEN_SCORE = 0.05


class Inspection(NamedTuple):
    excerpts: Excerpts
    cues: Cues
    features: NDArray[np.float32]  # the classifier's inputs


def worth_a_look(candidates: Candidates, screen: Network) -> Candidates:
    in_range = candidates.frequencies_hz >= LOWEST_CANDIDATE_HZ
    return candidates[in_range & (screen.scores(candidates.sketches) > SCREEN_SCORE)]


def inspect(sound: Samples, first_sample: int, candidates: Candidates) -> Inspection:
    """`sound` is at the analysis rate, and begins with sample `first_sample` of the stream."""
    excerpts = excerpts_at_tone_ends(sound, first_sample, candidates)
    features, cues = describe(excerpts)
    surroundings = describe_surroundings(sound, first_sample, excerpts, cues.tone_rms)
    return Inspection(excerpts, cues, np.concatenate([features, surroundings], axis=1))
