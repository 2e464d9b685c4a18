"""Screens candidates, and builds the classifier's inputs. The detector and its training share this."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.detection.band_history import BAND_EDGES, BandHistories, describe_histories
from icemon.detection.candidates import Candidates
from icemon.detection.close_up import CloseUps, close_ups
from icemon.detection.excerpts import Excerpts, excerpts_at_tone_ends
from icemon.detection.network import Network, Views
from icemon.detection.recent_spectra import RecentSpectra
from icemon.records import Samples

LOWEST_CANDIDATE_HZ = 42.0
_SCREEN_LOG_ODDS = -2.5
_WIDE_BAND_EDGES = np.array([-18, -12, -8, -5, -3, -1, 2, 4, 6, 9, 11, 14, 18, 21, 26, 32, 40])  # semitones


class Inspection(NamedTuple):
    excerpts: Excerpts
    close_ups: CloseUps
    histories: BandHistories
    views: Views


def screened(candidates: Candidates, screen: Network, least_log_odds: float = _SCREEN_LOG_ODDS) -> Candidates:
    """Return the candidates that pass the cheap screen, since inspection is most of the detector's work."""
    in_range = candidates.frequencies_hz >= LOWEST_CANDIDATE_HZ
    return candidates[in_range & (screen.log_odds(candidates.sketches) > least_log_odds)]


def inspect(sound: Samples, first_sample: int, recent: RecentSpectra, candidates: Candidates) -> Inspection:
    """Describe each candidate. `sound` is at the analysis rate, and begins with sample `first_sample`."""
    excerpts = recent.without_lines(excerpts_at_tone_ends(sound, first_sample, candidates))
    close = close_ups(excerpts)
    wide = _against_tones(recent.last_four_seconds(excerpts, _WIDE_BAND_EDGES), close.tone_rms)
    half_minute = recent.last_half_minute(excerpts.offsets_s, excerpts.cycle_rates_hz, BAND_EDGES)
    levels = _against_tones(half_minute, close.tone_rms)
    histories = describe_histories(levels, recent.heard_s(excerpts), excerpts.cycle_rates_hz)
    views = Views(close.pictures(), wide, np.hstack([close.hiss_bels / 2 + 1, histories.features]))
    return Inspection(excerpts, close, histories, views)


def _against_tones(bels: NDArray[np.float32], tone_rms: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the levels in units of 20 dB, with 1 at the level of the tone."""
    return np.asarray(np.clip(bels - 2 * np.log10(tone_rms)[:, None, None], -7, 2) / 2 + 1)
