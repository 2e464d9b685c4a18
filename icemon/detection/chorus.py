"""Decides whether a window of sound holds a lake's chorus, and measures its tone."""

import math
from dataclasses import replace

import numpy as np

from icemon.detection import reasons
from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.detection.multitaper import measure_tones
from icemon.detection.network import Network, probability
from icemon.detection.recent_spectra import FRAME_S
from icemon.detection.texture import (
    FLANK_SEMITONES,
    HALF_WIDTH,
    Band,
    Bels,
    ScoredTones,
    describe_band,
    find_bands,
)
from icemon.records import Detection, Samples

# In segments: about 10, 20 and 30 s.
HOP_SEGMENTS = SHORTEST_WINDOW_SEGMENTS = 40
FIRST_WINDOW_SEGMENTS = 80
WINDOW_SEGMENTS = 120

# The log odds that a band needs. They were chosen on sound without ice that was left out of the fit.
PROVEN_LOG_ODDS = 2.5
LIKELY_LOG_ODDS = 0.5
# A low band has few cycles in a window, so it can look like a lake by luck, and would read as thick ice.
_ENOUGH_CYCLES = 5000
_PENALTY_PER_OCTAVE = 1.5

_SECOND_TONE_BELS = 1.0  # a band that is fainter than this against the chorus is only its fringe
_PIECE_CYCLES = 24
_PIECES = 16


def find_choruses(
    network: Network, frames: Bels, segments: Bels, tones: ScoredTones, sound: Samples, end_s: float
) -> list[Detection]:
    """Return the window's chorus, if it has one: accepted if proven, and rejected if only likely.

    The arguments all cover the same window, which ends at `end_s`. Ice of two thicknesses gives two
    choruses, the thinner first.
    """
    scored = [
        (band, _log_odds(network, band, frames, segments, tones)) for band in find_bands(segments, tones)
    ]
    likely = sorted((each for each in scored if each[1] > LIKELY_LOG_ODDS), key=lambda each: -each[1])
    if not likely:
        return []
    best, best_log_odds = likely[0]
    # Once ice is proven, thinner ice need only be likely, since missing it is the worse fault.
    thinner = [
        (band, log_odds)
        for band, log_odds in likely
        if band.pitch_hz > HALF_WIDTH * best.pitch_hz
        and band.swing_bels > best.swing_bels - _SECOND_TONE_BELS
    ]
    thinnest_first = [*sorted(thinner, reverse=True), likely[0]]
    if best_log_odds > PROVEN_LOG_ODDS:
        return [_measure(*each, frames, sound, end_s) for each in thinnest_first]
    return [replace(_measure(*thinnest_first[0], frames, sound, end_s), reason=reasons.UNPROVEN_CHORUS)]


def _log_odds(network: Network, band: Band, frames: Bels, segments: Bels, tones: ScoredTones) -> float:
    cycles = band.pitch_hz * len(frames) * FRAME_S
    penalty = _PENALTY_PER_OCTAVE * max(math.log2(_ENOUGH_CYCLES / cycles), 0)
    return float(network.log_odds(describe_band(band, frames, segments, tones)[None])[0]) - penalty


def _measure(band: Band, log_odds: float, frames: Bels, sound: Samples, end_s: float) -> Detection:
    """Measure the tone by multitaper at the band's loudest moments, and take their median."""
    levels = frames[:, band.semitone - 1 : band.semitone + 2].mean(axis=1)
    length = round(_PIECE_CYCLES * ANALYSIS_RATE_HZ / band.pitch_hz)
    # The loudest frame of each run, so that the pieces do not overlap and come from several swells.
    run = max(math.ceil(length / ANALYSIS_RATE_HZ / FRAME_S), len(levels) // (3 * _PIECES))
    runs = levels[: len(levels) // run * run].reshape(-1, run)
    loudest = np.argsort(-runs.max(axis=1))[:_PIECES]
    moments = run * loudest + runs[loudest].argmax(axis=1)
    starts = np.rint(moments * FRAME_S * ANALYSIS_RATE_HZ - length / 2).astype(int)
    pieces = sound[np.clip(starts, 0, len(sound) - length - 1)[:, None] + np.arange(length + 1)]
    band_hz = band.pitch_hz / HALF_WIDTH, band.pitch_hz * HALF_WIDTH
    low_hz, tone_hz, high_hz = np.quantile(
        measure_tones(pieces, ANALYSIS_RATE_HZ, band_hz=band_hz)[:, 0], (0.16, 0.5, 0.84)
    ).tolist()
    flanks = frames[moments][:, [band.semitone - FLANK_SEMITONES, band.semitone + FLANK_SEMITONES]]
    return Detection(
        offset_s=end_s,
        frequency_hz=tone_hz,
        frequency_sd_hz=(high_hz - low_hz) / 2,
        tone_duration_s=len(frames) * FRAME_S,
        snr_db=10 * float(levels[moments].mean() - flanks.mean()),
        score=probability(log_odds),
        is_chorus=True,
    )
