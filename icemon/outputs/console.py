"""Tells the log of each alert and, on request, of each accepted event."""

import logging

from icemon.outputs.messages import Message
from icemon.outputs.output import Inbox
from icemon.outputs.snapshot import OutputHealth
from icemon.records import Event, Level
from icemon.verdict import verdict

log = logging.getLogger(__name__)


class ConsoleOutput:
    name = "console"

    def __init__(self, *, show_events: bool) -> None:
        self.inbox = Inbox()
        self._show_events = show_events

    def health(self) -> OutputHealth:
        return OutputHealth(problem=None, waiting=len(self.inbox), dropped=self.inbox.dropped)

    def run(self) -> None:
        while (message := self.inbox.get()) is not None:
            self._show(message)

    def _show(self, message: Message) -> None:
        record = message.record
        if isinstance(record, Event):
            if self._show_events:
                log.info("crack at %.0f Hz: %.1f cm", record.frequency_hz, 100 * record.thickness_m)
        elif message.type == "alert":
            severity = logging.INFO if record.level is Level.ADEQUATE else logging.WARNING
            log.log(severity, "%s. %s", verdict(record), record.reason)
