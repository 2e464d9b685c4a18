"""Publishes the state, events and alerts over MQTT, across any outage of the broker."""

import logging
import math
import time
from collections.abc import Callable

from icemon.config.settings import MqttSettings
from icemon.outputs.broker import BrokerError, Connection, tls_context
from icemon.outputs.messages import current_state_message
from icemon.outputs.outbox import Letter, Outbox
from icemon.outputs.output import Inbox
from icemon.outputs.snapshot import OutputHealth, Snapshot

log = logging.getLogger(__name__)

HEARTBEAT_S = 30.0
FIRST_RETRY_S = 1.0
LAST_RETRY_S = 30.0
IDLE_S = 1.0


class MqttOutput:
    name = "mqtt"

    def __init__(
        self, settings: MqttSettings, station: str, snapshot: Callable[[], Snapshot], outbox: Outbox
    ) -> None:
        self.inbox = Inbox()
        self._settings = settings
        self._station = station
        self._snapshot = snapshot
        self._outbox = outbox
        self._tls = tls_context(settings)
        self._problem: str | None = "not connected yet"

    def health(self) -> OutputHealth:
        return OutputHealth(
            problem=self._problem,
            waiting=len(self.inbox) + len(self._outbox),
            dropped=self.inbox.dropped + self._outbox.dropped,
        )

    def run(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self.inbox.closed:
            began_s = time.monotonic()
            try:
                with Connection(self._settings, self._station, self._tls) as connection:
                    self._report(None)
                    self._serve(connection)
            except BrokerError as error:
                # Only a lasting connection resets the wait, or two stations of one name would fight fast.
                if self._problem is None and time.monotonic() - began_s > LAST_RETRY_S:
                    retry_s = FIRST_RETRY_S
                self._report(str(error))
                self._collect_for(retry_s)
                retry_s = min(2 * retry_s, LAST_RETRY_S)
            except Exception:
                self._report("the output has failed")
                raise

    def _serve(self, connection: Connection) -> None:
        sent_state, sent_s = None, -math.inf
        while True:
            finishing = self.inbox.closed
            self._collect(0 if len(self._outbox) or sent_state is None else IDLE_S)
            connection.tend()
            # The state is read afresh and sent with QoS 0, so that no queue anywhere can replay an old one.
            snapshot = self._snapshot()
            if snapshot.state != sent_state or time.monotonic() - sent_s >= HEARTBEAT_S:
                connection.publish("state", current_state_message(snapshot).payload, qos=0)
                sent_state, sent_s = snapshot.state, time.monotonic()
            if (letter := self._outbox.oldest()) is not None:
                connection.publish(letter.type, letter.payload, qos=1)
                self._outbox.remove_oldest()
            elif finishing:
                return

    def _collect(self, timeout_s: float) -> None:
        """Wait for a message, then move every event and alert from the inbox to the outbox."""
        message = self.inbox.get(timeout_s)
        while message is not None:
            if message.type != "state":
                self._outbox.add(Letter(message.type, message.payload))
            message = self.inbox.get(0)

    def _collect_for(self, duration_s: float) -> None:
        until_s = time.monotonic() + duration_s
        while not self.inbox.closed and (left_s := until_s - time.monotonic()) > 0:
            self._collect(left_s)
        self._collect(0)

    def _report(self, problem: str | None) -> None:
        address = f"{self._settings.host}:{self._settings.port}"
        if problem is None:
            log.info("MQTT: connected to %s", address)
        elif problem != self._problem:
            log.warning("MQTT at %s: %s. Trying again.", address, problem)
        self._problem = problem
