"""What the daemon asks of an output, the queue that keeps a slow one from holding it up, and the log."""

import logging
import threading
from collections import deque
from typing import Protocol

from icemon.records import Alert, Dated, Event, Level, Record
from icemon.snapshot import OutputHealth
from icemon.verdict import verdict

log = logging.getLogger(__name__)


class Inbox:
    """A bounded queue for one reader. When it is full, the oldest message gives way."""

    def __init__(self, capacity: int = 1000) -> None:
        self._messages: deque[Dated[Record]] = deque(maxlen=capacity)
        self._changed = threading.Condition()
        self.closed = False
        self.dropped = 0

    def __len__(self) -> int:
        return len(self._messages)

    def put(self, message: Dated[Record]) -> None:
        with self._changed:
            self.dropped += len(self._messages) == self._messages.maxlen
            self._messages.append(message)
            self._changed.notify()

    def get(self, timeout_s: float | None = None) -> Dated[Record] | None:
        """Return the oldest message, or None once the time is up or the inbox is closed and empty."""
        with self._changed:
            self._changed.wait_for(lambda: self._messages or self.closed, timeout_s)
            return self._messages.popleft() if self._messages else None

    def close(self) -> None:
        """Tell the reader to finish: nothing more will come."""
        with self._changed:
            self.closed = True
            self._changed.notify()


class Output(Protocol):
    """Gets accepted events, changes of state and alerts, in order, on a thread of its own."""

    @property
    def name(self) -> str: ...

    @property
    def inbox(self) -> Inbox: ...

    def run(self) -> None:
        """Serve the inbox until it is closed. If this ends any earlier, it is called again."""

    def health(self) -> OutputHealth:
        """Return the output's health without waiting. Any thread may call this."""


class ConsoleOutput:
    """Tells the log of each alert and, on request, of each accepted event."""

    name = "console"

    def __init__(self, *, show_events: bool) -> None:
        self.inbox = Inbox()
        self._show_events = show_events

    def health(self) -> OutputHealth:
        return OutputHealth(problem=None, waiting=len(self.inbox), dropped=self.inbox.dropped)

    def run(self) -> None:
        while (message := self.inbox.get()) is not None:
            record = message.record
            if isinstance(record, Event) and self._show_events:
                kind = "chorus" if record.is_chorus else "crack"
                log.info("%s at %.0f Hz: %.1f cm", kind, record.frequency_hz, 100 * record.thickness_m)
            elif isinstance(record, Alert):
                severity = logging.INFO if record.state.level is Level.ADEQUATE else logging.WARNING
                log.log(severity, "%s. %s", verdict(record.state), record.state.reason)
