"""Feeds the Monitor from any thread, and hands its records to the store and the outputs."""

import threading
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from icemon.assessment.monitor import Calibration, Input, Monitor, Progress
from icemon.assessment.site import Site
from icemon.daemon.timeline import Timeline
from icemon.records import (
    Air,
    Alert,
    Break,
    Closure,
    Dated,
    Event,
    Hearing,
    Hole,
    LogFault,
    Record,
    Restart,
    SoundLost,
    Source,
    State,
    Tick,
    Tone,
)
from icemon.store.changes import AddRow, Change, Enqueue
from icemon.store.journal import Journal
from icemon.store.rows import Kept, QueuedMessage, StoredInput, is_worth_keeping

QUIET_STATUS_S = 1.0  # a status for every block of sound would cost a tenth of a quiet station's CPU time


class Status(NamedTuple):
    """What the Monitor last said, for threads that must not wait for its lock."""

    state: State
    progress: Progress
    site: Site


class Dispatcher:
    """Holds the lock round the Monitor. No call waits for a disk or a network.

    Any thread may read `status` and `hearing`. With `remembers_sound` it keeps what was heard for a rebuild,
    since a recording has no past in the store.
    """

    def __init__(
        self,
        monitor: Monitor,
        source: Source,
        timeline: Timeline,
        journal: Journal,
        *,
        has_broker: bool,
        remembers_sound: bool,
        send: Callable[[Dated[Record]], None],
    ) -> None:
        self.status = Status(monitor.state, monitor.progress(), monitor.site)
        self.hearing: Hearing | None = None  # None until the microphone has either worked or failed
        self.choruses = 0  # accepted since the start
        self._monitor = monitor
        self._source = source
        self._timeline = timeline
        self._journal = journal
        self._has_broker = has_broker
        self._send = send
        self._lock = threading.Lock()
        self._kept_state: State | None = None
        self._shared_s = monitor.now_s
        self._restart = Restart(monitor.now_s)  # what the last alert said
        self._latest_by_type: dict[type, Calibration | LogFault] = {}  # the latest of each
        self._played: list[Input] | None = [] if remembers_sound else None
        self._during_rebuild: list[Input] | None = None

    @property
    def now_s(self) -> float:
        """The time for an input that is not from the sound. It does not run ahead of cracks still to come."""
        return self._monitor.now_s

    def apply(self, *inputs: Input) -> None:
        with self._lock:
            for given in inputs:
                records = self._monitor.apply(given)
                self._follow(given)
                kept = [replace(given, time_s=self.now_s)] if isinstance(given, StoredInput) else []
                if records or not isinstance(given, Tick) or self.now_s - self._shared_s >= QUIET_STATUS_S:
                    self._share([*kept, *records])

    def apply_as_one(self, observations: Sequence[Hole | Closure]) -> None:
        """Apply them with one state and one alert at most, so that half a round is never announced."""
        with self._lock:
            for given in observations:
                self._follow(given)
            self._resume(self._monitor, observations)

    def copy_of_monitor(self) -> Monitor:
        with self._lock:
            return deepcopy(self._monitor)

    def rebuild(self, recall: Callable[[], list[Input] | None]) -> bool:
        """Replace the Monitor with one made from a past that has changed, and return whether that was done.

        `recall` may be slow, and returns None to call it off.
        """
        meanwhile: list[Input] = []
        with self._lock:
            self._during_rebuild, played = meanwhile, list(self._played or ())
            monitor = Monitor(
                self._monitor.site, self._monitor.policy, is_live=self._source is Source.MICROPHONE
            )
        try:
            if (past := recall()) is None:
                return False
            monitor.recall(sorted([*played, *past], key=attrgetter("time_s")))
            stored = {_identity(given) for given in past if isinstance(given, Tone)}
            with self._lock:
                monitor.recall(x for x in meanwhile if not (isinstance(x, Tone) and _identity(x) in stored))
                self._resume(monitor, [Tick(self.now_s), *self._latest_by_type.values()])
            return True
        finally:
            self._during_rebuild = None

    def _resume(self, monitor: Monitor, inputs: Sequence[Input]) -> None:
        """Go on with `monitor` once it has taken `inputs`. It alerts if it differs from the last alert."""
        monitor.recall([*inputs, self._restart])
        records = monitor.apply(self.hearing) if self.hearing else []
        self._monitor = monitor
        self._share([monitor.state, *(each for each in records if isinstance(each, Alert))])

    def _follow(self, given: Input) -> None:
        """Keep the inputs that the store does not, for a rebuild."""
        if isinstance(given, Hearing):
            self.hearing = given
        elif isinstance(given, Restart):
            self._restart = given
        elif isinstance(given, Calibration | LogFault):
            self._latest_by_type[type(given)] = given
        elif (meanwhile := self._during_rebuild) is not None:
            meanwhile.append(given)
        if self._played is not None and isinstance(given, Tone | Air | Break | SoundLost):
            self._played.append(given)

    def _share(self, records: list[Kept]) -> None:
        """The store is told first, then the status is renewed, and only then is an output woken."""
        now, monitor = self._timeline.now(), self._monitor
        self._shared_s = monitor.now_s
        news = [each for each in records if not isinstance(each, Event) or each.accepted]
        rows = [Dated(each, now.unix_s_at(each.time_s), self._source) for each in news]
        changes = [change for row in rows for change in self._changes_for(row)]
        # A state that holds is stored again now and then, to show that the station was running.
        present = replace(monitor.state, time_s=monitor.now_s)
        changes += self._changes_for(Dated(present, now.unix_s_at(present.time_s), self._source, ""))
        if changes:
            self._journal.add(changes)
        self.status = Status(monitor.state, monitor.progress(), monitor.site)
        self.choruses += sum(isinstance(each, Event) and each.is_chorus for each in news)
        for row in rows:
            if isinstance(row.record, Alert):
                self._restart = Restart(monitor.now_s, row.record.state.level, row.record.state.is_listening)
            if not isinstance(row.record, StoredInput):
                self._send(Dated(row.record, row.unix_s, row.source, row.id))

    def _changes_for(self, row: Dated[Kept]) -> Iterator[Change]:
        record = row.record
        if isinstance(record, State):
            if self.hearing is None or not is_worth_keeping(record, self._kept_state):
                return
            self._kept_state = record
        yield AddRow(row, self._timeline.clock_s_at(record.time_s))
        if self._has_broker and isinstance(record, Event | Alert):
            yield Enqueue(QueuedMessage.of(Dated(record, row.unix_s, row.source, row.id)), self._source)


def _identity(tone: Tone) -> tuple[float, float]:
    return tone.detection.offset_s, tone.detection.frequency_hz
