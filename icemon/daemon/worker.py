"""A thread that is started again whenever it ends."""

import logging
import threading
import time
from collections.abc import Callable

from icemon.clocks import Backoff

log = logging.getLogger(__name__)

LONGEST_PAUSE_S = 60.0


class Worker:
    def __init__(self, name: str, work: Callable[[], None]) -> None:
        self.name = name
        self.restarts = 0
        self._work = work
        self._thread: threading.Thread | None = None
        self._backoff = Backoff(0.5, LONGEST_PAUSE_S)
        self._pause_s = self._backoff.pause_s()
        self._started_s = 0.0

    def keep_running(self) -> None:
        """Start the work unless it runs. Work that keeps dying at once is tried less and less often."""
        if self._thread is not None:
            since_start_s = time.monotonic() - self._started_s
            if self._thread.is_alive() or since_start_s < self._pause_s:
                return
            self._pause_s = self._backoff.pause_s(worked_for_s=since_start_s - self._pause_s)
            self.restarts += 1
            log.warning("starting %s again", self.name)
        self._started_s = time.monotonic()
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._thread.start()

    def join(self, timeout_s: float) -> None:
        if self._thread is not None:
            self._thread.join(timeout_s)

    def _run(self) -> None:
        try:
            self._work()
        except Exception:
            log.exception("%s has failed", self.name)
