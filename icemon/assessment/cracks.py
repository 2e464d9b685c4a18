"""What is remembered of an accepted event, and how a set of them is compared."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median

from icemon.assessment.site import Site, Thickness

AGREEMENT = 0.14
"""Cracks agree if their pitch is within this of the middle one's: about 14 % in tone or thickness."""


@dataclass(kw_only=True, slots=True, eq=False)
class Crack:
    """It holds the tone and not a thickness, so that a new calibration can read it again."""

    time_s: float
    frequency_hz: float
    pitch: float = field(init=False)  # the tone on a scale where 0.01 is 1 %; higher is thinner ice
    air_temp_c: float | None
    duration_s: float
    snr_db: float
    _reading: tuple[Site, Thickness] | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.pitch = math.log(self.frequency_hz)

    def thickness(self, site: Site) -> Thickness:
        """Worked out once for each site, since every later crack asks again."""
        if self._reading is None or self._reading[0] is not site:
            self._reading = site, site.thickness(self.frequency_hz, self.air_temp_c)
        return self._reading[1]


def middle_pitch(cracks: Iterable[Crack]) -> float:
    return median(crack.pitch for crack in cracks)


def near(cracks: Iterable[Crack], pitch: float, tolerance: float = AGREEMENT) -> list[Crack]:
    return [crack for crack in cracks if abs(crack.pitch - pitch) <= tolerance]


def spread(values: Sequence[float]) -> float:
    """A standard deviation that the wildest quarter of the values cannot inflate."""
    middle = median(values)
    deviations = sorted(abs(value - middle) for value in values)
    return deviations[math.ceil(0.75 * len(values)) - 1] / 1.15
