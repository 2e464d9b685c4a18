"""One trace as a file holds it."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

MOST_TRACES = 5000
MOST_SAMPLES = 60_000_000
SIMULATION_MARK = "Simulated by icemon survey"


@dataclass(frozen=True, kw_only=True)
class Trace:
    samples: NDArray[Any]
    sample_rate_hz: float
    offset_m: float | None = None
    delay_s: float = 0.0  # from the trigger to the first sample
    clock_s: float = 0.0  # the time of the first sample, in a format that knows no trigger
    shot: int = 0  # its number, in a format that holds several
    is_simulated: bool = False
