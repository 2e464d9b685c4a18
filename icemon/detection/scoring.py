"""The classifier's score for each inspected candidate, as heard and in time slides."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.detection import reasons
from icemon.detection.close_up import with_clicks_delayed
from icemon.detection.inspection import Inspection
from icemon.detection.measurement import Measurement, measure
from icemon.detection.network import Classifier, Views

SLIDES_STEPS = (6, 10, 20)  # of the close-up: each brings other clicks to the tone's end

_HOPELESS_LOG_ODDS = -5  # no click would make a crack of it
_NEAR_MISS_LOG_ODDS = -2
_CERTAIN_LOG_ODDS = 6
_STEADY_SOURCE_TURN_S = 5  # a drone fades all the time, so only one second in this many is reported


class ScoredTone(NamedTuple):
    offset_s: float
    pitch_hz: float
    tone_rms: float
    log_odds: float
    slid_log_odds: list[float]
    prominence_db: float  # these three are of the stretch before it
    correlation: float
    is_steady_source: bool
    measurement: Measurement | None  # None if it is neither a near miss nor plain to hear
    flaw: str | None  # the reason to give if it is refused


def score(inspection: Inspection, classifier: Classifier) -> list[ScoredTone]:
    """Those of the candidates that may be cracks, may tell the chance rate, or are worth a refusal."""
    excerpts, close_ups, stretches, views = inspection
    log_odds = classifier.log_odds(views)
    is_steady = stretches.are_steady_sources()
    is_measured = (log_odds > _NEAR_MISS_LOG_ODDS) | close_ups.are_plain_to_hear()
    is_measured |= is_steady & (excerpts.offsets_s % _STEADY_SOURCE_TURN_S < 1)
    measured = np.flatnonzero(is_measured)
    described: dict[int, tuple[Measurement, str]] = {}
    if len(measured):
        measurements = measure(excerpts[measured], close_ups[measured])
        flaws = reasons.why_not_ice(close_ups[measured], measurements)
        described = dict(zip(measured.tolist(), zip(measurements, flaws, strict=True), strict=True))

    has_hope = log_odds > _HOPELESS_LOG_ODDS
    slid = log_odds[:, None].repeat(len(SLIDES_STEPS), axis=1)
    if len(doubtful := np.flatnonzero(has_hope & (log_odds < _CERTAIN_LOG_ODDS))):
        slid[doubtful] = _in_time_slides(views, doubtful, classifier)
    rows = np.flatnonzero(is_measured | has_hope)
    columns = (
        *(np.maximum(excerpts.offsets_s, 0), excerpts.cycle_rates_hz, close_ups.tone_rms, log_odds, slid),
        *(stretches.prominence_db, stretches.correlation, is_steady),
    )
    return [
        ScoredTone._make((*values, *described.get(row, (None, None))))
        for row, *values in zip(rows.tolist(), *(column[rows].tolist() for column in columns), strict=True)
    ]


def _in_time_slides(views: Views, rows: NDArray[np.intp], classifier: Classifier) -> NDArray[np.float32]:
    close = np.concatenate([with_clicks_delayed(views.close[rows], steps) for steps in SLIDES_STEPS])
    again = np.tile(rows, len(SLIDES_STEPS))
    return classifier.log_odds(Views(close, views.wide[again], views.summary[again])).reshape(-1, len(rows)).T
