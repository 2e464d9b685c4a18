"""What makes ice sound, as patterns of blows in time."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icemon.simulation.random_draws import log_uniform


class Cause(StrEnum):
    """What strikes the ice."""

    CRACK = "crack"  # one thermal crack
    SWARM = "swarm"  # a fracture that runs across the lake in many overlapping steps
    SKATER = "skater"
    HAMMER = "hammer"
    STONE = "stone"  # thrown, and bouncing ever faster


@dataclass(frozen=True)
class Strike:
    delay_s: float
    gain: float


def strikes_of(cause: Cause, tone_hz: float, rng: np.random.Generator) -> list[Strike]:
    """Return one bout of `cause`, starting at time zero, with its loudest blow at a gain of 1."""
    gaps_s: NDArray[Any]
    gains: NDArray[Any]
    match cause:
        case Cause.CRACK:
            gaps_s, gains = np.zeros(1), np.ones(1)
        case Cause.SWARM:
            count = round(log_uniform(rng, 4, 60))
            gaps_s = rng.exponential(log_uniform(rng, 6, 50) / tone_hz, count)
            gains = rng.lognormal(0, 0.8, count)
        case Cause.SKATER:
            count = int(rng.integers(4, 10))
            gaps_s = rng.uniform(0.7, 1.3) * rng.normal(1, 0.06, count)
            gains = rng.lognormal(0, 0.4, count)
        case Cause.HAMMER:
            count = int(rng.integers(3, 7))
            gaps_s = rng.uniform(1.5, 3, count)
            gains = rng.lognormal(0, 0.25, count)
        case Cause.STONE:
            gains = rng.uniform(0.55, 0.75) ** np.arange(rng.integers(4, 9))
            gaps_s = rng.uniform(1, 2) * gains
    delays_s = np.cumsum(gaps_s) - gaps_s[0]
    return [
        Strike(float(delay), float(gain)) for delay, gain in zip(delays_s, gains / gains.max(), strict=True)
    ]
