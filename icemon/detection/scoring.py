"""The classifier's score for each inspected candidate, with all that is needed to decide on it."""

from typing import NamedTuple

import numpy as np

from icemon.detection import reasons
from icemon.detection.inspection import Inspection
from icemon.detection.measurement import Measurement, measure
from icemon.detection.network import Classifier

_NEAR_MISS_LOG_ODDS = -2
_STEADY_SOURCE_TURN_S = 5  # a drone fades all the time, so only one second in this many is reported


class ScoredTone(NamedTuple):
    offset_s: float
    pitch_hz: float
    tone_rms: float
    log_odds: float
    prominence_db: float  # these four are of the stretch before it
    correlation: float
    slid_correlations: list[float]
    is_steady_source: bool
    measurement: Measurement
    flaw: str  # the reason to give if it is refused


def score(inspection: Inspection, classifier: Classifier) -> list[ScoredTone]:
    """Those of the candidates that may be cracks, may tell the chance rate, or are worth a refusal."""
    excerpts, close_ups, stretches, views = inspection
    log_odds = classifier.log_odds(views)
    is_steady = stretches.are_steady_sources()
    is_of_note = (log_odds > _NEAR_MISS_LOG_ODDS) | close_ups.are_plain_to_hear()
    is_of_note |= is_steady & (excerpts.offsets_s % _STEADY_SOURCE_TURN_S < 1)
    if not len(rows := np.flatnonzero(is_of_note)):
        return []
    measurements = measure(excerpts[rows], close_ups[rows])
    columns = (
        *(np.maximum(excerpts.offsets_s, 0), excerpts.cycle_rates_hz, close_ups.tone_rms, log_odds),
        *(stretches.prominence_db, stretches.correlation, stretches.slid_correlations, is_steady),
    )
    flaws = reasons.why_not_ice(close_ups[rows], measurements)
    return list(map(ScoredTone, *(column[rows].tolist() for column in columns), measurements, flaws))
