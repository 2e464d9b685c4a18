"""What the Monitor takes in and gives out.

`time_s` counts seconds on the station's timeline, which never runs backwards. Whoever feeds
the Monitor chooses its zero and turns it into a date.
"""

import math
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]
"""One channel of sound, with full scale at 1."""


class Level(StrEnum):
    """How the ice stands against an activity. There is no "safe".

    Examples
    --------
    >>> from icemon.records import Level
    >>> [level.value for level in sorted(Level, key=lambda level: level.rank)]
    ['unsafe', 'unknown', 'marginal', 'adequate']
    """

    UNKNOWN = "unknown"
    UNSAFE = "unsafe"
    MARGINAL = "marginal"
    ADEQUATE = "adequate"

    @property
    def rank(self) -> int:
        """The one ordering of the levels: better news ranks higher."""
        return _WORST_FIRST.index(self)


_WORST_FIRST = (Level.UNSAFE, Level.UNKNOWN, Level.MARGINAL, Level.ADEQUATE)


class Source(StrEnum):
    """Where the sound came from."""

    MICROPHONE = "microphone"
    RECORDING = "recording"
    SIMULATION = "simulation"


class AirOrigin(StrEnum):
    THERMOMETER = "thermometer"
    WEATHER = "weather"  # a weather service's model
    FIXED = "fixed"  # one figure from a setting or a recording's metadata


class Basis(StrEnum):
    """How a thickness was measured."""

    HEARD = "heard"
    DRILLED = "drilled"


class AlertKind(StrEnum):
    LEVEL_CHANGED = "level_changed"
    MICROPHONE_LOST = "microphone_lost"
    MICROPHONE_RESTORED = "microphone_restored"


@dataclass(frozen=True, kw_only=True, slots=True)
class Detection:
    """A tone that the detector heard, and whether it sounded like ice.

    Most are single cracks. A chorus stands for some seconds in which a lake sang with more cracks than can
    be told apart. A rejected chorus is likely ice, but unproven.

    Attributes
    ----------
    offset_s : float
        Seconds from the first sample to the air wave's arrival, or to the end of a chorus.
    frequency_hz, frequency_sd_hz : float
        The tone and its standard deviation in hertz. For a chorus, the second is the spread of its pitch.
    tone_duration_s : float
        The length of the tone or the chorus in seconds.
    snr_db : float
        The signal-to-noise ratio in decibels.
    score : float
        How much like ice it sounded, from 0 to 1.
    reason : str or None
        Why it was rejected, or None if it is `accepted`.
    chance_per_hour : float
        How often the sound just heard would give such a crack by coincidence.
    steady_source_hz : float or None
        The tone of a source that is not ice, if it was rejected as part of one.
    is_chorus : bool
        Whether it is a chorus.
    is_unverified : bool
        Whether the sound's speed is unconfirmed, so that it can give bad news but no good.
    """

    offset_s: float
    frequency_hz: float
    frequency_sd_hz: float
    tone_duration_s: float
    snr_db: float
    score: float
    reason: str | None = None
    chance_per_hour: float = 0.0
    steady_source_hz: float | None = None
    is_chorus: bool = False
    is_unverified: bool = False

    @property
    def accepted(self) -> bool:
        return self.reason is None


# Inputs


@dataclass(frozen=True, slots=True)
class Tone:
    """A detection, dated by its air wave."""

    time_s: float
    detection: Detection


@dataclass(frozen=True, slots=True)
class Air:
    """The air from now on, by one origin.

    A measured temperature holds for a while, and a fixed one until the next. The weather service's readings
    hold beside the station's own.
    """

    time_s: float
    air_temp_c: float | None  # None from when this origin no longer knows it
    origin: AirOrigin = AirOrigin.THERMOMETER
    wind_m_s: float | None = None
    rain_mm_h: float | None = None
    snow_cm_h: float | None = None


@dataclass(frozen=True, slots=True)
class Hole:
    """A drilled hole, which may arrive long after its time. A thickness of 0 is open water."""

    time_s: float
    thickness_m: float  # of all the ice, clear and white
    white_ice_m: float | None = None
    snow_m: float | None = None
    place: str | None = None  # holes with none count as one place; case and spacing do not matter
    note: str | None = None


@dataclass(frozen=True, slots=True)
class Closure:
    """A person has closed the ice, or has lifted the closure."""

    time_s: float
    closed: bool
    note: str | None = None


@dataclass(frozen=True, slots=True)
class LogFault:
    """The holes and closures cannot be read, for the reason in `fault`; None once they can again."""

    time_s: float
    fault: str | None


@dataclass(frozen=True, slots=True)
class HeardIce:
    """A proven tone of the ice. It stands in for its cracks when a restart recalls the season."""

    time_s: float
    frequency_hz: float
    air_temp_c: float | None = None


@dataclass(frozen=True, slots=True)
class Break:
    """Bad news may have been lost, as by an unclean stop, so earlier evidence no longer earns `adequate`."""

    time_s: float
    cause: str = ""


@dataclass(frozen=True, slots=True)
class Position:
    """Where the station is. The Monitor decides whether it has moved."""

    time_s: float
    latitude_deg: float
    longitude_deg: float


@dataclass(frozen=True, slots=True)
class Date:
    """The Unix time of one moment on the timeline, from which the ice model knows the sun."""

    time_s: float
    unix_s: float


@dataclass(frozen=True, slots=True)
class Hearing:
    """The microphone is lost or the analysis has stalled, for the reason in `fault`; None if all is well."""

    time_s: float
    fault: str | None


@dataclass(frozen=True, slots=True)
class Tick:
    """Time has passed, and no earlier tone is still to come."""

    time_s: float


@dataclass(frozen=True, slots=True)
class TimeLost:
    """More time has passed than the timeline shows, and nobody knows how much."""

    time_s: float


@dataclass(frozen=True, slots=True)
class SoundLost:
    """Part of a recording cannot be read, and may have held thin ice."""

    time_s: float


@dataclass(frozen=True, slots=True)
class Restart:
    """The station has started, and has not heard its microphone yet. Alerts go on from the last one."""

    time_s: float
    last_level: Level = Level.UNKNOWN
    was_listening: bool = True


# Outputs


@dataclass(frozen=True, kw_only=True, slots=True)
class Event(Detection):
    """A `Detection` on the station's timeline, with the thickness that its tone gives.

    Attributes
    ----------
    time_s : float
        Its time in seconds on the timeline.
    thickness_m : float
        The thickness in metres. One event is no verdict; see `State`.
    air_temp_c : float or None
        The air temperature in °C with which the tone was read, if it was known.
    thickness_low_m, thickness_high_m : float
        The extremes in metres over the uncertainty in the ice and the air. They are NaN in a stored event.
    """

    time_s: float
    thickness_m: float
    air_temp_c: float | None
    thickness_low_m: float = math.nan
    thickness_high_m: float = math.nan


class Figure(StrEnum):
    """What kind of thickness decided a level."""

    HEARD = "heard"
    DRILLED = "drilled"  # with any white ice counted half
    LOWER_BOUND = "lower_bound"


class Verdict(NamedTuple):
    """The level for one activity, and what decided it."""

    level: Level
    reason: str  # one sentence, with no measurement in it
    required_m: float  # after any doubling
    deciding_m: float | None = None  # None where no thickness decided, as in a closure or a ban for a thaw
    figure: Figure | None = None  # what `deciding_m` is

    @property
    def missing_m(self) -> float:
        """How far the deciding thickness falls short of the requirement, or 0."""
        return 0.0 if self.deciding_m is None else max(0.0, self.required_m - self.deciding_m)


class ModelledIce(NamedTuple):
    """The ice at one time, as the model has carried it from the last readings and holes."""

    time_s: float
    thickness_m: float
    low_m: float
    high_m: float
    white_m: float  # the part of `thickness_m` that is white ice
    snow_m: float  # on top, with any slush


@dataclass(frozen=True, kw_only=True, slots=True)
class State:
    """What the station believes at one time. Lengths are in metres.

    Attributes
    ----------
    time_s : float
        Its time in seconds on the timeline.
    level, reason, activity
        The `Level` for the configured activity, and why, in sentences.
    thickness_m, thickness_low_m, thickness_high_m : float or None
        The latest measurement and its range. They are None without fresh evidence, as are the next two.
    basis : Basis or None
        Whether that thickness was heard or drilled.
    effective_low_m : float or None
        The lower bound that the level is judged by. White ice counts half, and modelled melt is taken off.
    required_m : float
        What the activity needs, after any doubling for the kind of ice or a thaw.
    events_used, evidence_time_s
        The number of events behind the thickness, and the time of the newest evidence.
    air_temp_c, thaw_debt_degree_days : float or None
        The air in °C, and the warmth that frost has yet to repay. Store format 1 has no debt.
    modelled_m, modelled_low_m, modelled_high_m, modelled_white_m, modelled_snow_m : float or None
        The ice as the model has carried it: its thickness, range, white part and snow. They are None before
        the season's first measurement, and once the ice is gone.
    activity_levels, verdicts : Mapping
        The `Level` and the `Verdict` for every activity. A stored state has no verdicts.
    is_listening : bool
        Whether the microphone is heard.
    closure : Closure or None
        The closure in force.
    last_heard : HeardIce or None
        The thinnest ice proven on the last day that any was, however old.
    """

    time_s: float
    level: Level
    reason: str
    thickness_m: float | None
    thickness_low_m: float | None
    thickness_high_m: float | None
    activity: str
    required_m: float
    events_used: int
    evidence_time_s: float | None
    air_temp_c: float | None
    thaw_debt_degree_days: float | None = 0.0
    activity_levels: Mapping[str, Level] = field(default_factory=dict)
    is_listening: bool = True
    basis: Basis | None = None
    effective_low_m: float | None = None
    modelled_m: float | None = None
    modelled_low_m: float | None = None
    modelled_high_m: float | None = None
    modelled_white_m: float | None = None
    modelled_snow_m: float | None = None
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)
    closure: Closure | None = None
    last_heard: HeardIce | None = None

    @property
    def evidence_age_s(self) -> float | None:
        return None if self.evidence_time_s is None else max(0.0, self.time_s - self.evidence_time_s)


@dataclass(frozen=True, kw_only=True, slots=True)
class Alert:
    """The level has changed, or the microphone is lost or back."""

    kind: AlertKind
    previous_level: Level
    state: State

    @property
    def time_s(self) -> float:
        return self.state.time_s


Record: TypeAlias = Event | State | Alert

Content_co = TypeVar("Content_co", covariant=True)


@dataclass(frozen=True, slots=True)
class Dated(Generic[Content_co]):
    """A record as it is stored and published."""

    record: Content_co
    unix_s: float
    source: Source
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
