"""The one thread that owns the pipeline: sound in, messages and a fresh report out."""

import logging
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

from icemon.assessment.site import Site
from icemon.audio.recent import RecentAudio
from icemon.audio.source import AudioSource, Block, Fault, Heard
from icemon.daemon.announcer import Announcer
from icemon.daemon.judge import Judge
from icemon.daemon.timeline import Timeline, steady_clock_s
from icemon.outputs.messages import AlertKind, Message
from icemon.outputs.snapshot import Counts, Moment
from icemon.records import Event, Level, Record, Source, State
from icemon.verdict import verdict

log = logging.getLogger(__name__)

IDLE_S = 1.0
NOT_HEARD_YET = "The station has just started, and has not heard its microphone yet."


@dataclass(frozen=True, kw_only=True, slots=True)
class Report:
    """Replaced at least once a second while the listener is alive."""

    clock_s: float
    state: State
    site: Site
    microphone_fault: str | None
    counts: Counts


class Listener:
    """Other threads may read `report`, `recent_audio` and `timeline.now()`, and nothing else."""

    def __init__(
        self,
        source: AudioSource,
        judge: Judge,
        timeline: Timeline,
        *,
        record: Callable[[list[Message], State, Moment], None],
        send: Callable[[Message], None],
        last_level: Level = Level.UNKNOWN,
    ) -> None:
        self.timeline = timeline
        self.recent_audio = RecentAudio()
        self._source = source
        self._judge = judge
        self._announcer = Announcer(source.kind, last_level)
        self._record = record
        self._send = send
        self._fault: str | None = None
        self._counts = Counts()
        # A rebuilt level is withheld until the microphone proves to work.
        self._is_starting = source.kind is Source.MICROPHONE
        if self._is_starting:
            judge.set_microphone_fault(NOT_HEARD_YET, timeline.pass_in_silence())
        self.report = self._new_report()

    def run(self, stop: threading.Event) -> None:
        with closing(self._source.listen(stop)) as sound:
            for heard in sound:
                self.hear(heard)
        if stop.is_set():
            return
        self._share(self._judge.pipeline.finish())
        last = verdict(self.report.state)
        log.info("the %s has ended at %s. That state stays up, and ages", self._source.kind, last)
        while not stop.wait(IDLE_S):
            self._share(self._judge.advance(self.timeline.pass_in_silence()))

    def hear(self, heard: Heard) -> None:
        if isinstance(heard, Block):
            self._hear_sound(heard)
        elif isinstance(heard, Fault) and heard.reason != self._fault:
            self._set_fault(heard.reason, self.timeline.pass_in_silence())
        elif self._fault is not None:
            self._share(self._judge.advance(self.timeline.pass_in_silence()))
        else:
            self._share([])

    def _hear_sound(self, block: Block) -> None:
        was_deaf = self._fault is not None or self._is_starting
        start_s = self.timeline.pass_in_sound(block.duration_s, follows_gap=block.follows_gap or was_deaf)
        if start_s is not None:
            self._judge.pipeline.start(start_s, block.sample_rate_hz)
            self.recent_audio.start(start_s, block.sample_rate_hz)
            if was_deaf:
                self._set_fault(None, start_s)
        self.recent_audio.append(block.samples)
        self._counts = replace(
            self._counts, audio_s=self._counts.audio_s + block.duration_s, overruns=self._source.overruns
        )
        self._share(self._judge.pipeline.feed(block.samples))

    def _set_fault(self, reason: str | None, time_s: float) -> None:
        # Changes that fell due earlier must not be blamed on the microphone.
        self._share(self._judge.advance(time_s))
        kind = None
        if (reason is None) != (self._fault is None):
            kind = AlertKind.MICROPHONE_RESTORED if reason is None else AlertKind.MICROPHONE_LOST
        elif reason is not None:
            log.warning("microphone: %s", reason)
        self._fault, self._is_starting = reason, False
        sentence = reason and f"The microphone is not heard: {reason}"
        self._share(self._judge.set_microphone_fault(sentence, time_s), kind)

    def _share(self, records: list[Record], microphone_alert: AlertKind | None = None) -> None:
        records, now, messages = self._judge.review(records), self.timeline.now(), []
        if events := [record for record in records if isinstance(record, Event)]:
            self._counts = self._counts.after(events)
        # The store is told first, then the report is renewed, and only then is an output woken.
        if not self._is_starting:
            messages = self._announcer.messages(records, now, microphone_alert)
            self._record(messages, self._judge.state, now)
        self.report = self._new_report()
        for message in messages:
            self._send(message)

    def _new_report(self) -> Report:
        return Report(
            clock_s=steady_clock_s(),
            state=self._judge.state,
            site=self._judge.pipeline.assessor.site,
            microphone_fault=self._fault,
            counts=self._counts,
        )
