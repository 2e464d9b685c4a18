"""Runs a station's threads and watches over them, as this process: its log, its signals and its exit."""

import ctypes
import logging
import os
import queue
import signal
import sys
import threading
import time

from icemon.audio.live.source import AudioSource
from icemon.config import Settings
from icemon.daemon.station import Station
from icemon.daemon.systemd import Systemd
from icemon.errors import IcemonError
from icemon.verdict import verdict
from icemon.weather.report import WeatherSource

log = logging.getLogger(__name__)

WATCH_S = 1.0
HUNG_S = 15.0
STOP_S = 3.0  # for the listener, again for the outputs, and again for the store
_M_ARENA_MAX = -8  # from malloc.h


class HungError(IcemonError):
    """The listener is stuck, most likely inside the sound driver. Only a new process can mend that."""


def serve(
    settings: Settings, source: AudioSource, weather: WeatherSource | None = None, *, is_a_file: bool = False
) -> None:
    """Run until SIGTERM or Ctrl-C."""
    _start_logging()
    _share_one_heap()
    station = Station(settings, source, weather=weather, is_a_file=is_a_file)
    supervisor = Supervisor(station)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: supervisor.stop())
    log.info("station %r, listening to the %s, is at %s", settings.station, source.kind, station.web.url)
    log.info("This is an aid, not checked against drilled ice. Always test the ice where you go.")
    try:
        supervisor.run()
    except HungError as error:
        log.error("%s. Exiting, to be started afresh.", error)
        os._exit(1)  # a normal exit would wait for PortAudio for ever
    log.info("stopped")


class Supervisor:
    """Starts a station's threads, restarts those that die, and feeds systemd's watchdog."""

    def __init__(self, station: Station) -> None:
        self._station = station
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
            self._station.stopping.set()
            listening.join(STOP_S)
            self._stop_workers()
        if listening.is_alive():
            raise HungError("the sound input does not close, so its driver seems to have hung")

    def _listen(self) -> None:
        try:
            self._station.listener.run(self._station.stopping)
        except Exception as error:
            self._endings.put(error)

    def _watch(self) -> None:
        # Counting rounds, not seconds, keeps a suspended machine from looking like a hang.
        listener = self._station.listener
        alive_s, idle_rounds = listener.alive_clock_s, 0
        while idle_rounds * WATCH_S < HUNG_S:
            try:
                error = self._endings.get(timeout=WATCH_S)
            except queue.Empty:
                before_s, alive_s = alive_s, listener.alive_clock_s
                idle_rounds = idle_rounds + 1 if alive_s == before_s else 0
                listener.check_for_stall()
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
        snapshot = self._station.snapshot()
        self._systemd.status("; ".join([verdict(snapshot.state), *snapshot.problems]))

    def _keep_workers_running(self) -> None:
        for worker in (self._station.store_worker, *self._station.workers):
            worker.keep_running()

    def _stop_workers(self) -> None:
        station = self._station
        station.web.stop()
        for output in station.outputs:
            output.inbox.close()
        deadline_s = time.monotonic() + STOP_S
        for worker in station.workers:
            worker.join(max(0.0, deadline_s - time.monotonic()))
        station.web.close()
        station.journal.close()  # last, so that it hears of every message delivered
        station.store_worker.join(STOP_S)
        for name, health in station.snapshot().outputs:
            if health.waiting:
                log.warning("%s: %d messages were still waiting", name, health.waiting)


def _share_one_heap() -> None:
    """Make all threads share one heap, since each of glibc's own would keep its peak size."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)


def _start_logging() -> None:
    # sounddevice points descriptor 2 at /dev/null while PortAudio starts, which may take for ever.
    stream = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="backslashreplace")
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "
    logging.basicConfig(
        stream=stream, level=logging.INFO, format=stamp + "%(message)s", datefmt="%Y-%m-%d %H:%M:%S"
    )
