"""Decides what of the listener's news goes to the store."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace

from icemon.daemon.memory import Restored
from icemon.daemon.timeline import Timeline
from icemon.outputs.messages import Message
from icemon.outputs.outbox import Letter
from icemon.outputs.snapshot import Moment
from icemon.records import Event, Source, State
from icemon.store.changes import AddLetter, AddRow, Change
from icemon.store.journal import Journal
from icemon.store.rows import STATE_INTERVAL_S, Row, StateThinner, StoredAir, StoredAlert, StoredEvent

NOT_RUNNING = "The station was not running."


class Recorder:
    """For the listener's thread. It never waits for the disk."""

    def __init__(self, journal: Journal, source: Source, timeline: Timeline, *, has_broker: bool) -> None:
        self._journal = journal
        self._source = source
        self._timeline = timeline
        self._has_broker = has_broker
        self._thinner = StateThinner()
        self._air_temp_c: float | None = math.nan  # unlike any, so that the first is written
        self._beat_s = -math.inf

    def note_downtime(self, restored: Restored) -> None:
        """End the last run's last state."""
        last = restored.past.last_state
        if last is None or self._timeline.now().unix_s - last.value.unix_s <= STATE_INTERVAL_S:
            return
        blank = last.value.ended(last.value.unix_s + STATE_INTERVAL_S, NOT_RUNNING)
        self._journal.add([AddRow(blank, None)])

    def record(self, messages: list[Message], state: State, now: Moment) -> None:
        """Call it at least every few seconds, with the state that holds after the messages."""
        changes = [change for message in messages for change in self._changes_for(message, now)]
        is_beat = now.time_s - self._beat_s >= STATE_INTERVAL_S
        if is_beat:
            self._beat_s = now.time_s
            changes += self._state(replace(state, time_s=now.time_s), now, always=True)
        if state.air_temp_c != self._air_temp_c or (is_beat and state.air_temp_c is not None):
            self._air_temp_c = state.air_temp_c
            air = StoredAir(unix_s=now.unix_s, source=self._source, air_temp_c=state.air_temp_c)
            changes.append(self._add(air, now.time_s))
        if changes:
            self._journal.add(changes)

    def _changes_for(self, message: Message, now: Moment) -> Iterator[Change]:
        record, unix_s = message.record, now.unix_s_at(message.record.time_s)
        if isinstance(record, Event):
            yield self._add(StoredEvent.of(record, unix_s, self._source, message.id), record.time_s)
        elif message.type == "state":
            yield from self._state(record, now)
            return
        else:
            fields = json.loads(message.payload)
            more = {"id": message.id, "kind": fields["kind"], "previous_level": fields["previous_level"]}
            yield self._add(StoredAlert.of(record, unix_s, self._source, **more), record.time_s)
        if self._has_broker:
            yield AddLetter(Letter(message.type, message.payload, message.id), self._source)

    def _state(self, state: State, now: Moment, *, always: bool = False) -> Iterator[Change]:
        # A crack is reported a second late, and its state must not sort before the one that it replaces.
        state = replace(state, time_s=max(state.time_s, self._beat_s))
        if row := self._thinner.row(state, now.unix_s_at(state.time_s), self._source, always=always):
            yield self._add(row, state.time_s)

    def _add(self, row: Row, time_s: float) -> AddRow:
        return AddRow(row, self._timeline.clock_s_at(time_s))
