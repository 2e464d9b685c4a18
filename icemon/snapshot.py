"""Everything that the station knows at one moment. Any thread may hold one."""

from dataclasses import dataclass, replace

from icemon.assessment.monitor import Progress
from icemon.assessment.site import Site
from icemon.records import Dated, Source, State
from icemon.serialise import message_fields

STALLED = "The station has stopped analysing sound."


@dataclass(frozen=True, kw_only=True, slots=True)
class Moment:
    """One instant on both the station's timeline and the wall clock, which maps one to the other."""

    time_s: float
    unix_s: float

    def unix_s_at(self, time_s: float) -> float:
        return self.unix_s - (self.time_s - time_s)


@dataclass(frozen=True, kw_only=True, slots=True)
class Counts:
    """Totals since the daemon started."""

    audio_s: float = 0.0
    overruns: int = 0
    events_accepted: int = 0
    events_rejected: int = 0


@dataclass(frozen=True, kw_only=True, slots=True)
class OutputHealth:
    problem: str | None
    waiting: int  # messages not yet delivered
    dropped: int  # messages lost to a full queue


@dataclass(frozen=True, kw_only=True, slots=True)
class Snapshot:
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

    @property
    def present(self) -> Dated[State]:
        """The state, dated now: it still holds, however long ago it last changed."""
        return Dated(replace(self.state, time_s=self.now.time_s), self.now.unix_s, self.source)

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
        """The public `state` message."""
        return {**message_fields(self.present), "problems": self.problems}
