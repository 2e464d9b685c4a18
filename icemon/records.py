"""What the pipeline takes in and gives out.

`time_s` counts seconds on the station's timeline, which never runs backwards. Whoever feeds
the pipeline chooses its zero and turns it into a date.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]
"""One channel of sound, with full scale at 1."""

TOO_HIGH = "the tone is above 2,000 Hz, too high to measure"
"""The reason of a detection that sounds like a crack in every other way: it means the thinnest ice."""


class Level(StrEnum):
    """How the ice stands against the configured activity. There is no "safe"."""

    UNKNOWN = "unknown"
    UNSAFE = "unsafe"
    MARGINAL = "marginal"
    ADEQUATE = "adequate"


class Source(StrEnum):
    """Where the sound came from."""

    MICROPHONE = "microphone"
    RECORDING = "recording"
    SIMULATION = "simulation"


@dataclass(frozen=True, kw_only=True, slots=True)
class Detection:
    """A tone that ended, and whether it sounded like ice."""

    offset_s: float  # the air wave's arrival, from the first sample
    frequency_hz: float
    frequency_sd_hz: float
    tone_duration_s: float
    snr_db: float
    score: float  # from 0 to 1: how much like ice it sounded
    reason: str | None = None  # why it was rejected
    chance_per_hour: float = 0.0  # how often the sound just heard would give such a crack by coincidence
    steady_source_hz: float | None = None  # set if it was rejected as part of a source that is not ice

    @property
    def accepted(self) -> bool:
        return self.reason is None


@dataclass(frozen=True, kw_only=True, slots=True)
class Event(Detection):
    """A detection on the station's timeline, with the thickness that its tone gives."""

    time_s: float
    thickness_m: float
    air_temp_c: float | None


@dataclass(frozen=True, kw_only=True, slots=True)
class State:
    """What the station believes. The three thicknesses are None without an estimate."""

    time_s: float
    level: Level
    reason: str
    thickness_m: float | None
    thickness_low_m: float | None
    thickness_high_m: float | None
    activity: str
    required_m: float  # for the activity, after any doubling for the kind of ice or a thaw
    events_used: int
    evidence_time_s: float | None  # the newest event behind the estimate
    air_temp_c: float | None
    # A level depends on the past, so every activity's is carried.
    activity_levels: Mapping[str, Level] = field(default_factory=dict)


Record: TypeAlias = Event | State
