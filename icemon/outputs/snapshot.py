"""Everything that the station knows at one moment. Any thread may hold one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from icemon.assessment.site import Site
from icemon.records import Event, Source, State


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

    def after(self, events: Sequence[Event]) -> Self:
        accepted = sum(event.accepted for event in events)
        return replace(
            self,
            events_accepted=self.events_accepted + accepted,
            events_rejected=self.events_rejected + len(events) - accepted,
        )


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
    microphone_fault: str | None
    stalled: bool  # the pipeline has stopped reporting, so `state` is unknown
    input_rms: float | None
    counts: Counts
    outputs: tuple[tuple[str, OutputHealth], ...]
    restarts: tuple[tuple[str, int], ...]
    site: Site | None = None  # the ice as it is read now, with any calibration
    thermometer_problem: str | None = None
    clock_problem: str | None = None

    @property
    def is_listening(self) -> bool:
        return not self.stalled and self.microphone_fault is None

    @property
    def evidence_age_s(self) -> float | None:
        evidence_time_s = self.state.evidence_time_s
        return None if evidence_time_s is None else max(0.0, self.now.time_s - evidence_time_s)

    @property
    def problems(self) -> list[str]:
        """What someone should look into, in words."""
        found = [
            self.state.reason if self.stalled else None,
            self.microphone_fault and f"microphone: {self.microphone_fault}",
            self.thermometer_problem and f"thermometer: {self.thermometer_problem}",
            self.clock_problem and f"clock: {self.clock_problem}",
            *(health.problem and f"{name}: {health.problem}" for name, health in self.outputs),
        ]
        return [problem for problem in found if problem]
