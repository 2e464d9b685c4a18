"""The one thread that owns the pipeline: sound in, messages and a fresh report out."""

import logging
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

from icemon.audio.recent import RecentAudio
from icemon.audio.source import AudioSource, Block, Fault, Heard
from icemon.daemon.timeline import Timeline, steady_clock_s
from icemon.outputs.messages import AlertKind, Message, alert_message, record_message
from icemon.outputs.snapshot import Counts
from icemon.pipeline import Pipeline
from icemon.records import Event, Record, State
from icemon.verdict import verdict

log = logging.getLogger(__name__)

IDLE_S = 1.0


@dataclass(frozen=True, kw_only=True, slots=True)
class Report:
    """Replaced at least once a second while the listener is alive."""

    clock_s: float
    state: State
    microphone_fault: str | None
    counts: Counts


class Listener:
    """Other threads may read `report`, `recent_audio` and `timeline.now()`, and nothing else."""

    def __init__(
        self, source: AudioSource, pipeline: Pipeline, timeline: Timeline, send: Callable[[Message], None]
    ) -> None:
        self.timeline = timeline
        self.recent_audio = RecentAudio()
        self._source = source
        self._pipeline = pipeline
        self._send = send
        self._fault: str | None = None
        self._counts = Counts()
        self.report = self._new_report()

    def run(self, stop: threading.Event) -> None:
        with closing(self._source.listen(stop)) as sound:
            for heard in sound:
                self.hear(heard)
        if stop.is_set():
            return
        self._share(self._pipeline.finish())
        last = verdict(self.report.state)
        log.info("the %s has ended at %s. That state stays up, and ages", self._source.kind, last)
        while not stop.wait(IDLE_S):
            self._share(self._pipeline.assessor.advance(self.timeline.pass_in_silence()))

    def hear(self, heard: Heard) -> None:
        if isinstance(heard, Block):
            self._hear_sound(heard)
        elif isinstance(heard, Fault) and heard.reason != self._fault:
            self._set_fault(heard.reason, self.timeline.pass_in_silence())
        elif self._fault is not None:
            self._share(self._pipeline.assessor.advance(self.timeline.pass_in_silence()))
        else:
            self._share([])

    def _hear_sound(self, block: Block) -> None:
        follows_gap = block.follows_gap or self._fault is not None
        start_s = self.timeline.pass_in_sound(block.duration_s, follows_gap=follows_gap)
        if start_s is not None:
            self._pipeline.start(start_s, block.sample_rate_hz)
            self.recent_audio.start(start_s, block.sample_rate_hz)
            if self._fault is not None:
                self._set_fault(None, start_s)
        self.recent_audio.append(block.samples)
        self._counts = replace(
            self._counts, audio_s=self._counts.audio_s + block.duration_s, overruns=self._source.overruns
        )
        self._share(self._pipeline.feed(block.samples))

    def _set_fault(self, reason: str | None, time_s: float) -> None:
        # Changes that fell due earlier must not be blamed on the microphone.
        self._share(self._pipeline.assessor.advance(time_s))
        kind = None
        if reason is None:
            kind = AlertKind.MICROPHONE_RESTORED
        elif self._fault is None:
            kind = AlertKind.MICROPHONE_LOST
        else:
            log.warning("microphone: %s", reason)
        self._fault = reason
        sentence = reason and f"The microphone is not heard: {reason}"
        self._share(self._pipeline.assessor.set_microphone_fault(sentence, time_s), kind)

    def _share(self, records: list[Record], microphone_alert: AlertKind | None = None) -> None:
        source, now, level = self._source.kind, self.timeline.now(), self.report.state.level
        messages = []
        for record in records:
            if isinstance(record, Event) and not record.accepted:
                self._counts = replace(self._counts, events_rejected=self._counts.events_rejected + 1)
                continue
            messages.append(record_message(record, source, now))
            if isinstance(record, Event):
                self._counts = replace(self._counts, events_accepted=self._counts.events_accepted + 1)
            elif microphone_alert or record.level is not level:
                kind = microphone_alert or AlertKind.LEVEL_CHANGED
                messages.append(alert_message(kind, record, level, source, now))
                level = record.level
        # The report comes first, so that an output woken by a message finds the state that goes with it.
        self.report = self._new_report()
        for message in messages:
            self._send(message)

    def _new_report(self) -> Report:
        return Report(
            clock_s=steady_clock_s(),
            state=self._pipeline.assessor.state,
            microphone_fault=self._fault,
            counts=self._counts,
        )
