"""Publishes the state, events and alerts over MQTT, across any outage of the broker."""

import logging
import math
import time
from collections.abc import Callable

from icemon.config import Settings
from icemon.outputs import home_assistant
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

    def __init__(self, settings: Settings, snapshot: Callable[[], Snapshot], outbox: Outbox) -> None:
        self.inbox = Inbox()
        self._settings = settings
        self._snapshot = snapshot
        self._outbox = outbox
        self._tls = tls_context(settings.mqtt)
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
                with Connection(self._settings.mqtt, self._settings.station, self._tls) as connection:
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
        sent, sent_s = None, -math.inf
        introduction = _Introduction(self._settings, connection)
        while True:
            finishing = self.inbox.closed
            self._collect(0 if len(self._outbox) or sent is None else IDLE_S)
            connection.tend()
            if introduction.send_if_due():
                sent = None
            # The state is read afresh and sent with QoS 0, so that no queue anywhere can replay an old one.
            # Taking the snapshot also waits until the letters collected so far are in the store.
            snapshot = self._snapshot()
            if (snapshot.state, snapshot.problems) != sent or time.monotonic() - sent_s >= HEARTBEAT_S:
                connection.publish("state", current_state_message(snapshot).payload, qos=0)
                sent, sent_s = (snapshot.state, snapshot.problems), time.monotonic()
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
                self._outbox.add(Letter(message.type, message.payload, message.id))
            message = self.inbox.get(0)

    def _collect_for(self, duration_s: float) -> None:
        until_s = time.monotonic() + duration_s
        while not self.inbox.closed and (left_s := until_s - time.monotonic()) > 0:
            self._collect(left_s)
        self._collect(0)

    def _report(self, problem: str | None) -> None:
        address = f"{self._settings.mqtt.host}:{self._settings.mqtt.port}"
        if problem is None:
            log.info("MQTT: connected to %s", address)
        elif problem != self._problem:
            log.warning("MQTT at %s: %s. Trying again.", address, problem)
        self._problem = problem


class _Introduction:
    """Home Assistant's discovery message: due on connecting, and whenever Home Assistant starts."""

    def __init__(self, settings: Settings, connection: Connection) -> None:
        self._settings = settings
        self._connection = connection
        self._is_due = settings.mqtt.home_assistant
        if self._is_due:
            connection.subscribe(home_assistant.birth_topic(settings), self._hear)

    def send_if_due(self) -> bool:
        if not self._is_due:
            return False
        self._is_due = False
        topic, payload = home_assistant.discovery(
            self._settings,
            state_topic=self._connection.topic("state"),
            availability_topic=self._connection.topic("availability"),
        )
        # Retained, so that Home Assistant shows a dead station as unavailable, and does not forget it.
        self._connection.publish_to(topic, payload, qos=1, retain=True)
        return True

    def _hear(self, payload: bytes) -> None:
        self._is_due |= payload == b"online"
