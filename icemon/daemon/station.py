"""Wires a source, the pipeline and the outputs together, and watches over them."""

import logging
import queue
import threading
import time
from dataclasses import replace

from icemon.assessment.assessor import Assessor
from icemon.audio.source import AudioSource
from icemon.config import Settings
from icemon.daemon.listener import Listener
from icemon.daemon.timeline import Timeline, steady_clock_s
from icemon.daemon.worker import Worker
from icemon.errors import IcemonError
from icemon.outputs.console import ConsoleOutput
from icemon.outputs.messages import Message
from icemon.outputs.mqtt import MqttOutput
from icemon.outputs.outbox import MemoryOutbox
from icemon.outputs.output import Output
from icemon.outputs.snapshot import Snapshot
from icemon.pipeline import Pipeline
from icemon.records import Level, Source, State
from icemon.web.app import build_app
from icemon.web.server import WebServer

log = logging.getLogger(__name__)

WATCH_S = 1.0
STALLED_S = 5.0
HUNG_S = 15.0
STOP_S = 3.0  # for the listener, and again for the outputs


class HungError(IcemonError):
    """The listener is stuck, most likely inside the sound driver. Only a new process can mend that."""


class Station:
    """Making one claims the port and checks the settings' files. Nothing runs before `run`."""

    def __init__(self, settings: Settings, source: AudioSource, assessor: Assessor) -> None:
        self._name = settings.station
        self._source = source.kind
        is_live = source.kind is Source.MICROPHONE
        self._listener = Listener(source, Pipeline(assessor), Timeline(real_time=is_live), self._send)
        # A winter of events in the system log would wear the SD card.
        self._outputs: list[Output] = [ConsoleOutput(show_events=not is_live)]
        if settings.mqtt.host is not None:
            self._outputs.append(MqttOutput(settings.mqtt, settings.station, self.snapshot, MemoryOutbox()))
        self._workers = [Worker(output.name, output.run) for output in self._outputs]
        self.web = WebServer(build_app(self.snapshot), settings.http.host, settings.http.port)
        self._workers.append(Worker("http", self.web.run))
        self._stopping = threading.Event()
        # Unlike an Event, a SimpleQueue is safe to use from a signal handler.
        self._endings: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()

    def snapshot(self) -> Snapshot:
        """The present, for any thread. A stalled listener's last word is never passed off as current."""
        report, now = self._listener.report, self._listener.timeline.now()
        stalled = steady_clock_s() - report.clock_s > STALLED_S
        return Snapshot(
            station=self._name,
            source=self._source,
            now=now,
            state=_stalled(report.state) if stalled else report.state,
            microphone_fault=report.microphone_fault,
            stalled=stalled,
            input_rms=self._listener.recent_audio.rms(now.time_s - 1, now.time_s),
            counts=report.counts,
            outputs=tuple((output.name, output.health()) for output in self._outputs),
            restarts=tuple((worker.name, worker.restarts) for worker in self._workers),
        )

    def stop(self) -> None:
        """Make `run` return. Safe from any thread, and from a signal handler."""
        self._endings.put(None)

    def run(self) -> None:
        """Work until `stop`. Raise whatever ends the listener, or HungError if it is stuck."""
        listening = threading.Thread(target=self._listen, name="listener", daemon=True)
        listening.start()
        try:
            self._watch()
        finally:
            self._stopping.set()
            listening.join(STOP_S)
            self._stop_workers()
        if listening.is_alive():
            raise HungError("the sound input does not close, so its driver seems to have hung")

    def _listen(self) -> None:
        try:
            self._listener.run(self._stopping)
        except Exception as error:
            self._endings.put(error)

    def _watch(self) -> None:
        # Counting rounds, not seconds, keeps a suspended machine from looking like a hang.
        report, idle_rounds = None, 0
        while idle_rounds * WATCH_S < HUNG_S:
            for worker in self._workers:
                worker.keep_running()
            try:
                error = self._endings.get(timeout=WATCH_S)
            except queue.Empty:
                idle_rounds = idle_rounds + 1 if self._listener.report is report else 0
                report = self._listener.report
                continue
            if error is not None:
                raise error
            return
        raise HungError(f"the sound input has been stuck for {HUNG_S:g} s, so its driver seems to have hung")

    def _stop_workers(self) -> None:
        self.web.stop()
        for output in self._outputs:
            output.inbox.close()
        deadline_s = time.monotonic() + STOP_S
        for worker in self._workers:
            worker.join(max(0.0, deadline_s - time.monotonic()))
        self.web.close()
        for output in self._outputs:
            if waiting := output.health().waiting:
                log.warning("%s: %d messages were not delivered", output.name, waiting)

    def _send(self, message: Message) -> None:
        for output in self._outputs:
            output.inbox.put(message)


def _stalled(state: State) -> State:
    return replace(
        state,
        level=Level.UNKNOWN,
        reason="The station has stopped analysing sound.",
        thickness_m=None,
        thickness_low_m=None,
        thickness_high_m=None,
        events_used=0,
        evidence_time_s=None,
    )
