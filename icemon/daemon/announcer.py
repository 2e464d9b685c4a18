"""Turns the pipeline's records into messages, with an alert for each change of level."""

from icemon.outputs.messages import AlertKind, Message, alert_message, record_message
from icemon.outputs.snapshot import Moment
from icemon.records import Event, Level, Record, Source


class Announcer:
    """`level` is the last one announced, perhaps before a restart."""

    def __init__(self, source: Source, level: Level) -> None:
        self._source = source
        self._level = level

    def messages(
        self, records: list[Record], now: Moment, microphone_alert: AlertKind | None
    ) -> list[Message]:
        messages = []
        for record in records:
            if isinstance(record, Event):
                if record.accepted:
                    messages.append(record_message(record, self._source, now))
                continue
            messages.append(record_message(record, self._source, now))
            if microphone_alert or record.level is not self._level:
                kind = microphone_alert or AlertKind.LEVEL_CHANGED
                messages.append(alert_message(kind, record, self._level, self._source, now))
                self._level, microphone_alert = record.level, None
        return messages
