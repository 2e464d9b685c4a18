"""Everything that the station knows at one moment. Any thread may hold one."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from icemon.assessment.forecast import Forecast, ThawWarning
from icemon.assessment.monitor import Progress
from icemon.assessment.site import Site
from icemon.records import Dated, Level, Source, State
from icemon.serialise import message_fields

STALLED = "The station has stopped analysing sound."


@dataclass(frozen=True, kw_only=True, slots=True)
class Moment:
    """One instant on both the station's timeline and the wall clock, which maps one to the other."""

    time_s: float
    unix_s: float

    def unix_s_at(self, time_s: float) -> float:
        return self.unix_s - (self.time_s - time_s)

    def time_s_at(self, unix_s: float) -> float:
        return self.time_s - (self.unix_s - unix_s)


@dataclass(frozen=True, kw_only=True, slots=True)
class Counts:
    """Totals since the daemon started."""

    audio_s: float = 0.0
    overruns: int = 0
    events_accepted: int = 0
    events_rejected: int = 0


@dataclass(frozen=True, kw_only=True, slots=True)
class OutputHealth:
    """Whether an output delivers, and how many messages it holds or has lost."""

    problem: str | None
    waiting: int  # messages not yet delivered
    dropped: int  # messages lost to a full queue


class Credit(NamedTuple):
    """What a source's licence asks to have shown beside its data."""

    text: str
    url: str


@dataclass(frozen=True, kw_only=True, slots=True)
class Snapshot:
    """An immutable view of the station, from which the page, the metrics and the outputs all read."""

    station: str
    source: Source
    now: Moment
    state: State
    progress: Progress
    site: Site  # the ice as it is read now, with any calibration
    microphone_fault: str | None
    stalled: bool  # the analysis of sound has stopped
    input_rms: float | None
    counts: Counts
    input_problems: tuple[tuple[str, str], ...]  # by part, such as the thermometer or the clock
    outputs: tuple[tuple[str, OutputHealth], ...]
    restarts: tuple[tuple[str, int], ...]
    forecast: Forecast | None = None  # None without fresh weather
    weather_credit: Credit | None = None
    sound_note: str | None = None  # worth knowing but no problem, such as the input's true rate
    choruses: int = 0  # how many of the accepted events were choruses

    @property
    def present(self) -> Dated[State]:
        """The state, dated now: it still holds, however long ago it last changed."""
        return Dated(replace(self.state, time_s=self.now.time_s), self.now.unix_s, self.source)

    @property
    def coming_thaw(self) -> ThawWarning | None:
        """The thaw that would lower the present level. The forecast can be a moment older than the state."""
        warning, level = self.forecast.warning if self.forecast else None, self.state.level
        can_fall = level in (Level.ADEQUATE, Level.MARGINAL)
        return warning if warning and can_fall and warning.level.rank < level.rank else None

    @property
    def forecast_warning(self) -> str | None:
        """`coming_thaw` in words."""
        return self.coming_thaw.sentence(self.now.unix_s) if self.coming_thaw else None

    @property
    def thaw_warning(self) -> str | None:
        """Any thaw in the forecast, in words, whatever the level."""
        if self.forecast is None:
            return None
        return replace(self.forecast, warning=self.coming_thaw).thaw_sentence(self.now.unix_s)

    @property
    def problems(self) -> list[str]:
        """What someone should look into, in words."""
        found = [
            STALLED if self.stalled else None,
            self.microphone_fault and f"microphone: {self.microphone_fault}",
            *(f"{name}: {problem}" for name, problem in self.input_problems),
            *(health.problem and f"{name}: {health.problem}" for name, health in self.outputs),
        ]
        return [problem for problem in found if problem]

    def state_fields(self) -> dict[str, object]:
        """Return the fields of the public `state` message."""
        return {
            **message_fields(self.present),
            "air_temp_origin": self.progress.air_origin,
            "closed": self.state.closure is not None,
            "forecast_warning": self.forecast_warning,
            "thaw_warning": self.thaw_warning,
            "problems": self.problems,
        }
