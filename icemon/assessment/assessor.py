"""Detections in, records out."""

import statistics
from collections import deque
from dataclasses import asdict, replace

from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.records import Detection, Event, Level, Record, State


class Assessor:
    def __init__(self, site: Site, policy: Policy, *, air_temp_c: float | None = None) -> None:
        self.site, self.policy = site, policy
        self._air_temp_c = air_temp_c
        self._fault: str | None = None
        self._events: deque[Event] = deque(maxlen=30)
        self.state = self._judge(0.0)

    def observe(self, detection: Detection, time_s: float) -> list[Record]:
        thickness_m = self.site.thickness_m(detection.frequency_hz, self._air_temp_c)
        event = Event(
            **asdict(detection), time_s=time_s, thickness_m=thickness_m, air_temp_c=self._air_temp_c
        )
        if not event.accepted:
            return [event]
        self._events.append(event)
        return [event, *self._update(time_s)]

    def advance(self, time_s: float) -> list[Record]:
        if self._events and time_s - self._events[-1].time_s >= self.policy.max_evidence_age_s:
            self._events.clear()
            return self._update(time_s)
        return []

    def set_air_temp(self, air_temp_c: float | None, time_s: float) -> list[Record]:
        self._air_temp_c = air_temp_c
        return self._update(time_s)

    def set_microphone_fault(self, reason: str | None, time_s: float) -> list[Record]:
        self._fault = reason
        return self._update(time_s)

    def _update(self, time_s: float) -> list[Record]:
        if self._judge(self.state.time_s) == self.state:
            return []
        self.state = self._judge(time_s)
        return [self.state]

    def _judge(self, time_s: float) -> State:
        required_m = self.policy.required_m(thawing=False)
        state = State(
            time_s=time_s, level=Level.UNKNOWN, reason=self._fault or "Too few cracks have been heard.",
            thickness_m=None, thickness_low_m=None, thickness_high_m=None, activity=self.policy.activity,
            required_m=required_m, events_used=0, evidence_time_s=None, air_temp_c=self._air_temp_c,
        )  # fmt: skip
        if self._fault or len(self._events) < 5:
            return state
        best, low, high = self.site.thickness(
            statistics.median(event.frequency_hz for event in self._events), self._air_temp_c
        )
        level = Level.UNSAFE if best < required_m else Level.MARGINAL if low < required_m else Level.ADEQUATE
        return replace(
            state, level=level, reason=f"The ice is {level} for {self.policy.activity_words}.", thickness_m=best,
            thickness_low_m=low, thickness_high_m=high, events_used=len(self._events),
            evidence_time_s=self._events[-1].time_s,
        )  # fmt: skip
