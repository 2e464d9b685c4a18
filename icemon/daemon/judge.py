"""Keeps the pipeline's assessor in step with the past and the surroundings."""

from collections import deque
from collections.abc import Callable

from icemon.daemon.ceiling import Ceiling
from icemon.daemon.memory import Restored
from icemon.daemon.surroundings import Conditions
from icemon.pipeline import Pipeline
from icemon.records import Event, Level, Record, State
from icemon.store.rows import levels_by_activity

_EVENTS_DURING_A_REBUILD = 200


class Judge:
    """For the listener's thread alone. Whatever the pipeline gives must go through `review`."""

    def __init__(self, conditions: Callable[[], Conditions]) -> None:
        self._conditions = conditions
        self._applied = conditions()
        self._ceiling = Ceiling()
        self._latest_events: deque[Event] = deque(maxlen=_EVENTS_DURING_A_REBUILD)
        self._fault: str | None = None
        restored = self._applied.restored
        self.pipeline = Pipeline(restored.assessor)
        if levels := restored.past.last_levels:
            self._hold_down(levels.value, restored.now_s - levels.age_s)
        restored.assessor.set_air_temp(self._applied.air_temp_c, restored.now_s)
        self.review([self.state])

    @property
    def state(self) -> State:
        return self.pipeline.assessor.state

    def advance(self, time_s: float) -> list[Record]:
        return self.pipeline.assessor.advance(time_s)

    def set_microphone_fault(self, sentence: str | None, time_s: float) -> list[Record]:
        self._fault = sentence
        return self.pipeline.assessor.set_microphone_fault(sentence, time_s)

    def review(self, records: list[Record]) -> list[Record]:
        """Add what a change of conditions brings, and take out any jump that a restart would cause."""
        self._latest_events.extend(each for each in records if isinstance(each, Event) and each.accepted)
        records = self._ceiling.apply(self.pipeline.assessor, records)
        wanted = self._conditions()
        if wanted is self._applied:
            return records
        changes = self._adapt(self._applied, wanted)
        self._applied = wanted
        return records + self._ceiling.apply(self.pipeline.assessor, changes)

    def _adapt(self, applied: Conditions, wanted: Conditions) -> list[Record]:
        if wanted.restored is not applied.restored:
            return self._take_over(wanted.restored, wanted)
        # A time already passed means "from now on", and does not run ahead of events still to be reported.
        assessor, passed_s = self.pipeline.assessor, self.state.time_s
        records: list[Record] = []
        if wanted.air_temp_c != applied.air_temp_c:
            records += assessor.set_air_temp(wanted.air_temp_c, passed_s)
        if wanted.site is not applied.site:
            records += assessor.set_site(wanted.site, passed_s)
        return records

    def _take_over(self, restored: Restored, wanted: Conditions) -> list[Record]:
        assessor, now_s = restored.assessor, max(restored.now_s, self.state.time_s)
        self._hold_down(levels_by_activity(self.state), now_s)
        known = {(each.value.offset_s, each.value.frequency_hz) for each in restored.past.events}
        for event in self._latest_events:
            if (event.offset_s, event.frequency_hz) not in known:
                assessor.observe(event, event.time_s)
        assessor.set_air_temp(wanted.air_temp_c, now_s)
        assessor.set_site(wanted.site, now_s)
        # Passing through a fault dates the state now, and not when the past last changed it.
        assessor.set_microphone_fault("The state is being rebuilt.", now_s)
        assessor.set_microphone_fault(self._fault, now_s)
        self.pipeline.assessor = assessor
        return [assessor.state]

    def _hold_down(self, levels: dict[str, Level], since_s: float) -> None:
        self._ceiling.lower_to(levels, since_s + self.pipeline.assessor.policy.max_evidence_age_s)
