"""Runs a station's parts, and watches over them."""

import logging
import queue
import threading
import time

from icemon.assessment.assessor import Assessor
from icemon.audio.source import AudioSource
from icemon.config import Settings
from icemon.daemon.clocks import read_clocks
from icemon.daemon.parts import Parts
from icemon.daemon.systemd import Systemd
from icemon.daemon.timeline import Timeline
from icemon.errors import IcemonError
from icemon.records import Source
from icemon.store.journal import Journal
from icemon.verdict import verdict

log = logging.getLogger(__name__)

WATCH_S = 1.0
HUNG_S = 15.0
STOP_S = 3.0  # for the listener, again for the outputs, and again for the store


class HungError(IcemonError):
    """The listener is stuck, most likely inside the sound driver. Only a new process can mend that."""


class Station:
    """Making one claims the data folder and the port, and rebuilds the state. Nothing runs before `run`."""

    def __init__(self, settings: Settings, source: AudioSource, assessor: Assessor) -> None:
        timeline = Timeline(real_time=source.kind is Source.MICROPHONE)
        self._journal = Journal(settings.data_dir, read_clocks().boot_id)
        try:
            self._parts = Parts(settings, source, assessor, self._journal, timeline, read_clocks)
        except BaseException:
            self._journal.release()
            raise
        self.web = self._parts.web
        self.snapshot = self._parts.snapshot
        self._systemd = Systemd()
        # Unlike an Event, a SimpleQueue is safe to use from a signal handler.
        self._endings: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()

    def stop(self) -> None:
        """Make `run` return. Safe from any thread, and from a signal handler."""
        self._endings.put(None)

    def run(self) -> None:
        """Work until `stop`. Raise whatever ends the listener, or HungError if it is stuck."""
        listening = threading.Thread(target=self._listen, name="listener", daemon=True)
        listening.start()
        try:
            self._keep_workers_running()
            self._systemd.ready()
            self._watch()
        finally:
            self._systemd.stopping()
            self._parts.stopping.set()
            listening.join(STOP_S)
            self._stop_workers()
        if listening.is_alive():
            raise HungError("the sound input does not close, so its driver seems to have hung")

    def _listen(self) -> None:
        try:
            self._parts.listener.run(self._parts.stopping)
        except Exception as error:
            self._endings.put(error)

    def _watch(self) -> None:
        # Counting rounds, not seconds, keeps a suspended machine from looking like a hang.
        report, idle_rounds = self._parts.listener.report, 0
        while idle_rounds * WATCH_S < HUNG_S:
            try:
                error = self._endings.get(timeout=WATCH_S)
            except queue.Empty:
                previous, report = report, self._parts.listener.report
                idle_rounds = idle_rounds + 1 if report is previous else 0
                self._tell_systemd(is_alive=idle_rounds == 0)
                self._keep_workers_running()
                continue
            if error is not None:
                raise error
            return
        raise HungError(f"the sound input has been stuck for {HUNG_S:g} s, so its driver seems to have hung")

    def _tell_systemd(self, *, is_alive: bool) -> None:
        if is_alive:
            self._systemd.alive()
        snapshot = self.snapshot()
        self._systemd.status("; ".join([verdict(snapshot.state), *snapshot.problems]))

    def _keep_workers_running(self) -> None:
        for worker in (self._parts.store_worker, *self._parts.workers):
            worker.keep_running()

    def _stop_workers(self) -> None:
        parts = self._parts
        parts.web.stop()
        for output in parts.outputs:
            output.inbox.close()
        deadline_s = time.monotonic() + STOP_S
        for worker in parts.workers:
            worker.join(max(0.0, deadline_s - time.monotonic()))
        parts.web.close()
        self._journal.close()  # last, so that it hears of every letter delivered
        parts.store_worker.join(STOP_S)
        for name, health in self.snapshot().outputs:
            if health.waiting:
                log.warning("%s: %d messages were still waiting", name, health.waiting)
