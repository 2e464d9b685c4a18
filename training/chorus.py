"""Labelled windows for the chorus network: singing lakes, and all that might pass for one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from icemon.detection import chorus
from icemon.detection.candidates import CandidateFinder
from icemon.detection.inspection import inspect, screened
from icemon.detection.network import Classifier, Network
from icemon.detection.recent_spectra import SEGMENT_S, RecentSpectra
from icemon.detection.texture import HALF_WIDTH, Bels, ScoredTones, describe_band, find_bands
from training.examples import Examples
from training.mixtures import Mixture

_AMBIGUOUS = 1.35  # in pitch: a band this near to a lake's tone is neither right nor wrong


@dataclass(frozen=True)
class HeardMixture:
    """All that the chorus network is shown of one mixture."""

    frames: Bels
    segments: Bels
    tones: ScoredTones
    choruses_hz: tuple[float, ...]
    is_real_sound: bool

    def window(self, start: int, end: int) -> "HeardMixture":
        """Return the part from one segment number to another."""
        frames_in_one = len(self.frames) // len(self.segments)
        return replace(
            self,
            frames=self.frames[frames_in_one * start : frames_in_one * end],
            segments=self.segments[start:end],
            tones=self.tones.between(start * SEGMENT_S, end * SEGMENT_S),
        )

    def windows(self, rng: np.random.Generator) -> Iterator["HeardMixture"]:
        """Yield a short window, one as long as a station's first, and a full one."""
        short = int(rng.integers(chorus.SHORTEST_WINDOW_SEGMENTS, chorus.FIRST_WINDOW_SEGMENTS))
        for length in (short, chorus.FIRST_WINDOW_SEGMENTS, chorus.WINDOW_SEGMENTS):
            start = int(rng.integers(len(self.segments) - length + 1))
            window = self.window(start, start + length)
            yield window
            # The crack network has learnt these very recordings and this simulator. Other sound will
            # tempt it more, and a real lake less, so each window is shown again as if that were so.
            if self.is_real_sound or (self.choruses_hz and length > short):
                shift = np.float32(rng.uniform(0, 4) if self.is_real_sound else -rng.uniform(1, 3))
                yield replace(window, tones=window.tones._replace(log_odds=window.tones.log_odds + shift))


def hear(screen: Network, classifier: Classifier, mixture: Mixture) -> HeardMixture | None:
    """Score the mixture's tones as the detector does. Return None if it has none."""
    candidates = screened(CandidateFinder().feed(mixture.samples), screen)
    if not candidates:
        return None
    recent = RecentSpectra()
    recent.hear(mixture.samples)
    inspection = inspect(mixture.samples, 0, recent, candidates[~candidates.have_later_duplicates()])
    excerpts = inspection.excerpts
    tones = ScoredTones(excerpts.offsets_s, excerpts.cycle_rates_hz, classifier.log_odds(inspection.views))
    return HeardMixture(
        *recent.levels(0, recent.segments_heard), tones, mixture.choruses_hz, mixture.is_real_sound
    )


def chorus_examples(heard: HeardMixture | None, rng: np.random.Generator) -> Examples | None:
    """Return an example for each band in a few windows of the mixture."""
    inputs: list[NDArray[np.float32]] = []
    detunings = []
    for window in heard.windows(rng) if heard else ():
        for band in find_bands(window.segments, window.tones):
            inputs.append(describe_band(band, window.frames, window.segments, window.tones))
            ratios = [max(band.pitch_hz / hz, hz / band.pitch_hz) for hz in window.choruses_hz]
            detunings.append(min(ratios, default=np.inf))
    if not inputs:
        return None
    is_ice = np.array(detunings) < HALF_WIDTH
    return Examples.chosen((np.array(inputs),), is_ice, is_ice | (np.array(detunings) > _AMBIGUOUS))
