"""Labelled inputs for the two networks."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from icemon.detection.candidates import CandidateFinder
from icemon.detection.excerpts import Excerpts, excerpts_at_tone_ends
from icemon.detection.features import describe
from icemon.detection.inspection import inspect, worth_a_look
from icemon.detection.network import Network
from training.lessons import Lesson

_SHARE_OF_PLAIN_SOUND_FOR_SCREEN = 0.25


@dataclass(frozen=True)
class Examples:
    inputs: NDArray[np.float32]
    is_ice: NDArray[np.bool_]

    @classmethod
    def join(cls, parts: list[Self | None]) -> Self:
        found = [part for part in parts if part is not None]
        return cls(
            np.concatenate([part.inputs for part in found]), np.concatenate([part.is_ice for part in found])
        )


def screen_examples(lesson: Lesson, rng: np.random.Generator) -> Examples | None:
    candidates = CandidateFinder().feed(lesson.samples)
    if not lesson.cracks:
        sketches = candidates.sketches[rng.random(len(candidates)) < _SHARE_OF_PLAIN_SOUND_FOR_SCREEN]
        return Examples(sketches, np.zeros(len(sketches), bool))
    near = _near_cracks(lesson, candidates.offsets_s, candidates.frequencies_hz, 9, 0.1)
    candidates = candidates[np.flatnonzero(near.any(axis=1))]
    if not candidates:
        return None
    excerpts = excerpts_at_tone_ends(lesson.samples, 0, candidates)
    sketches = candidates.sketches[_is_crack(lesson, excerpts, describe(excerpts)[1].tone_rms)]
    return Examples(sketches, np.ones(len(sketches), bool))


def classifier_examples(lesson: Lesson, screen: Network, rng: np.random.Generator) -> Examples | None:
    candidates = worth_a_look(CandidateFinder().feed(lesson.samples), screen)
    if not candidates:
        return None
    excerpts, cues, features = inspect(lesson.samples, 0, candidates)
    if not lesson.cracks:
        return Examples(features, np.zeros(len(features), bool))
    is_ice = _is_crack(lesson, excerpts, cues.tone_rms)
    # An echo or a beat at the lake's own pitch is neither right nor harmful, so it teaches nothing.
    on_pitch = _near_cracks(lesson, excerpts.offsets_s, excerpts.cycle_rates_hz, np.inf, 0.1).any(axis=1)
    # A faint crack without a bang is like too many other sounds to be worth the risk.
    by_tone = np.interp(cues.snr_db, (24, 34) if lesson.has_chorus else (12, 28), (0, 0.5))
    by_bang = np.interp(cues.bang_db, (5, 10), (0, 1)) if lesson.has_chorus else 0
    share_taught = np.maximum(by_tone, by_bang)
    taught = np.where(is_ice, rng.random(len(is_ice)) < share_taught, ~on_pitch)
    return Examples(features[taught], is_ice[taught])


def _is_crack(lesson: Lesson, excerpts: Excerpts, tone_rms: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether each excerpt ends on a crack that makes up most of its tone."""
    audible = tone_rms[:, None] < 1.4 * np.array([crack.tone_rms for crack in lesson.cracks])
    near = _near_cracks(lesson, excerpts.offsets_s, excerpts.cycle_rates_hz, 2.5, 0.06)
    return np.asarray((near & audible).any(axis=1))


def _near_cracks(
    lesson: Lesson,
    offsets_s: NDArray[np.float64],
    tones_hz: NDArray[np.float64],
    cycles: float,
    detuning: float,
) -> NDArray[np.bool_]:
    """Shaped (offsets, cracks)."""
    air_waves_s, true_hz = np.array([(crack.air_wave_s, crack.frequency_hz) for crack in lesson.cracks]).T
    on_time = np.abs(offsets_s[:, None] - air_waves_s) * true_hz < cycles
    return np.asarray(on_time & (np.abs(tones_hz[:, None] / true_hz - 1) < detuning))
