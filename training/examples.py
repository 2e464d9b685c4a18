"""Labelled inputs for the two networks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from icemon.detection.candidates import CandidateFinder
from icemon.detection.excerpts import Excerpts, excerpts_at_tone_ends
from icemon.detection.inspection import Inspection, inspect, screened
from icemon.detection.network import Classifier, Network, Views
from icemon.detection.recent_spectra import RecentSpectra
from icemon.errors import IcemonError
from training.mixtures import Mixture

_SHARE_OF_PLAIN_SOUND_FOR_SCREEN = 0.4
_MOST_CRACKS_FROM_A_MIXTURE = 30  # or the busiest lakes would be all that is learnt
_SHARE_OF_A_CHORUS_FADES = 0.2
_HARD_LOG_ODDS = -5
_SHARE_OF_EASY_NEGATIVES = 0.08
_LENIENT_SCREEN_LOG_ODDS = -4.5  # so that the classifier also learns from beyond the screen's edge
_BATCH = 512

_Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Examples:
    inputs: tuple[NDArray[np.float16], ...]  # half precision halves the memory of a fit
    is_ice: _Flags

    @classmethod
    def chosen(cls, inputs: tuple[NDArray[Any], ...], is_ice: _Flags, rows: _Flags) -> Self:
        halved = tuple(each[rows].astype(np.float16, copy=False) for each in inputs)
        return cls(halved, is_ice[rows])

    @classmethod
    def join(cls, parts: Sequence[Self | None]) -> Self:
        found = [part for part in parts if part is not None]
        if not found:
            raise IcemonError("the mixtures gave nothing to learn from; ask for more of them")
        inputs = zip(*(part.inputs for part in found), strict=True)
        return cls(tuple(map(np.concatenate, inputs)), np.concatenate([part.is_ice for part in found]))


def screen_examples(mixture: Mixture, rng: np.random.Generator) -> Examples | None:
    candidates = CandidateFinder().feed(mixture.samples)
    if not mixture.cracks:
        rows = rng.random(len(candidates)) < _SHARE_OF_PLAIN_SOUND_FOR_SCREEN
        return Examples.chosen((candidates.sketches,), np.zeros(len(rows), bool), rows)
    near = _near_cracks(mixture, candidates.offsets_s, candidates.frequencies_hz, 9, 0.1)
    candidates = candidates[np.flatnonzero(near.any(axis=1))]
    if not candidates:
        return None
    excerpts = excerpts_at_tone_ends(mixture.samples, 0, candidates)
    is_ice = _is_crack(mixture, excerpts, excerpts.steadied_tones()[1])
    return Examples.chosen((candidates.sketches,), is_ice, _some_of(is_ice, rng))


def classifier_examples(screen: Network, mixture: Mixture, rng: np.random.Generator) -> Examples | None:
    candidates = screened(CandidateFinder().feed(mixture.samples), screen, _LENIENT_SCREEN_LOG_ODDS)
    if not candidates:
        return None
    recent = RecentSpectra()
    recent.hear(mixture.samples)
    inspection = inspect(mixture.samples, 0, recent, candidates)
    return Examples.chosen(inspection.views, *_labels(mixture, inspection, rng))


def hard_examples(examples: Examples, rough: Classifier, rng: np.random.Generator) -> Examples:
    """Every crack, every other sound that gave a first classifier pause, and a few of the rest."""
    log_odds = np.concatenate(
        [
            rough.log_odds(
                Views(*(each[start : start + _BATCH].astype(np.float32) for each in examples.inputs))
            )
            for start in range(0, len(examples.is_ice), _BATCH)
        ]
    )
    is_hard = examples.is_ice | (log_odds > _HARD_LOG_ODDS)
    rows = is_hard | (rng.random(len(is_hard)) < _SHARE_OF_EASY_NEGATIVES)
    return Examples.chosen(examples.inputs, examples.is_ice, rows)


def _labels(mixture: Mixture, inspection: Inspection, rng: np.random.Generator) -> tuple[_Flags, _Flags]:
    """Which are cracks, and which are to be learnt from."""
    excerpts, tone_rms = inspection.excerpts, inspection.close_ups.tone_rms
    if not mixture.cracks:
        return np.zeros(len(tone_rms), bool), np.ones(len(tone_rms), bool)
    is_ice = _is_crack(mixture, excerpts, tone_rms)
    # A crack that is a little mistimed, or half drowned, is neither right nor wrong.
    is_ambiguous = _near_cracks(mixture, excerpts.offsets_s, excerpts.cycle_rates_hz, 12, 0.1).any(axis=1)
    share = _SHARE_OF_A_CHORUS_FADES if mixture.choruses_hz else 1
    is_other = ~is_ambiguous & (rng.random(len(tone_rms)) < share)
    return is_ice, _some_of(is_ice, rng) | is_other


def _some_of(is_ice: _Flags, rng: np.random.Generator) -> _Flags:
    return np.asarray(is_ice & (rng.random(len(is_ice)) * is_ice.sum() < _MOST_CRACKS_FROM_A_MIXTURE))


def _is_crack(mixture: Mixture, excerpts: Excerpts, tone_rms: NDArray[Any]) -> _Flags:
    """Whether each excerpt ends on a crack that makes up most of its tone."""
    audible = tone_rms[:, None] < 1.5 * np.array([crack.tone_rms for crack in mixture.cracks])
    near = _near_cracks(mixture, excerpts.offsets_s, excerpts.cycle_rates_hz, 3.5, 0.06)
    return np.asarray((near & audible).any(axis=1))


def _near_cracks(
    mixture: Mixture,
    offsets_s: NDArray[np.float64],
    tones_hz: NDArray[np.float64],
    cycles: float,
    detuning: float,
) -> _Flags:
    """Shaped (offsets, cracks)."""
    air_waves_s, true_hz = np.array([(crack.air_wave_s, crack.frequency_hz) for crack in mixture.cracks]).T
    on_time = np.abs(offsets_s[:, None] - air_waves_s) * true_hz < cycles
    return np.asarray(on_time & (np.abs(tones_hz[:, None] / true_hz - 1) < detuning))
