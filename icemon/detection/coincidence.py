"""How often a stretch of sound would give a crack by chance.

As in the search for gravitational waves, the answer comes from time slides: each refused tone is scored again
with the clicks of other moments, which cannot belong to it.
"""

import math

from icemon.detection.scoring import SLIDES_STEPS, ScoredTone
from icemon.detection.stretch import BAND_PROMINENCE_DB

_SOFTNESS = 0.6  # in log odds. Near misses count in part, so that a minute can tell a rate of a few an hour.


def chance_per_hour(crack: ScoredTone, earlier: list[ScoredTone], needed: float, stretch_s: float) -> float:
    """`earlier` are the tones near its pitch in the last `stretch_s`; `needed` is the log odds to beat."""
    passes = sum(
        0.5 + 0.5 * math.tanh((log_odds - needed) / (2 * _SOFTNESS))
        for tone in earlier
        if tone.log_odds <= needed
        for log_odds in tone.slid_log_odds
    )
    # Where a band sounds all the time, so few slides cannot show that it never fades like a crack.
    passes += crack.prominence_db > BAND_PROMINENCE_DB
    return 3600 * passes / (len(SLIDES_STEPS) * stretch_s)
