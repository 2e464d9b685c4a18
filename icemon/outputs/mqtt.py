"""Publishes the state, events and alerts over MQTT, across any outage of the broker."""

import json
import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime

from paho.mqtt.client import MQTTMessage

from icemon.broker import FIRST_RETRY_S, LAST_RETRY_S, BrokerError, Connection, tls_context, topic_level
from icemon.clocks import Backoff
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.outputs import home_assistant
from icemon.outputs.output import Inbox
from icemon.records import Level, Source, State
from icemon.snapshot import OutputHealth, Snapshot
from icemon.store.rows import QueuedMessage

log = logging.getLogger(__name__)

HEARTBEAT_S = 30.0
IDLE_S = 1.0
RETAINED_S = 0.5  # a broker sends what it has retained straight after the subscription
CAPACITY = 10_000
GOOD_NEWS_LASTS_S = 3600.0


class NameTakenError(IcemonError):
    def __init__(self, station: str) -> None:
        super().__init__(
            f"a station named {station!r} is online on the broker, and a recording must not speak for it. "
            "Give this run a name of its own, as with ICEMON_STATION=test, or stop that station first"
        )


class Outbox:
    """Where events and alerts wait for the broker. When it is full the oldest event gives way, then an alert.

    It lives in memory, so delivery never waits for a disk. The store keeps a copy of each message until
    `on_gone` is called with it. One thread changes the outbox; any may ask for its length and `dropped`.
    """

    def __init__(
        self,
        waiting: Iterable[QueuedMessage] = (),
        on_gone: Callable[[QueuedMessage], None] = lambda message: None,
        capacity: int = CAPACITY,
    ) -> None:
        self._messages: deque[QueuedMessage] = deque()
        self._on_gone = on_gone
        self._capacity = capacity
        self.dropped = 0
        for message in waiting:
            self.add(message)

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, message: QueuedMessage) -> None:
        self._messages.append(message)
        if len(self._messages) > self._capacity:
            at = next((at for at, each in enumerate(self._messages) if each.type == "event"), 0)
            self._on_gone(self._messages[at])
            del self._messages[at]
            self.dropped += 1

    def oldest(self) -> QueuedMessage | None:
        return self._messages[0] if self._messages else None

    def remove_oldest(self) -> None:
        self._on_gone(self._messages.popleft())


def require_free_name(settings: Settings) -> None:
    """Refuse to play a recording under the name of a station that is online. An absent broker is no bar."""
    words: list[bytes | bytearray] = []
    with suppress(BrokerError), Connection(settings.mqtt, tls_context(settings.mqtt)) as connection:
        connection.subscribe(_topic(settings, "availability"), lambda message: words.append(message.payload))
        deadline_s = time.monotonic() + RETAINED_S
        while not words and time.monotonic() < deadline_s:
            connection.tend(RETAINED_S)
    if b"online" in words:
        raise NameTakenError(settings.station)


class MqttOutput:
    """Keeps a connection to the broker, and publishes the present state and the queued messages."""

    name = "mqtt"

    def __init__(
        self, settings: Settings, source: Source, snapshot: Callable[[], Snapshot], outbox: Outbox
    ) -> None:
        self.inbox = Inbox()
        self._settings = settings
        self._is_live = source is Source.MICROPHONE
        self._snapshot = snapshot
        self._outbox = outbox
        self._tls = tls_context(settings.mqtt)
        self._problem: str | None = "not connected yet"
        self._owes_discovery = self._owes_online = self._hears_live_station = False

    def health(self) -> OutputHealth:
        return OutputHealth(
            problem=self._problem,
            waiting=len(self.inbox) + len(self._outbox),
            dropped=self.inbox.dropped + self._outbox.dropped,
        )

    def run(self) -> None:
        backoff = Backoff(FIRST_RETRY_S, LAST_RETRY_S)
        while not self.inbox.closed:
            began_s = time.monotonic()
            try:
                self._connect_and_serve()
            except (BrokerError, NameTakenError) as error:
                self._report(str(error))
                self._collect_for(backoff.pause_s(worked_for_s=time.monotonic() - began_s))
            except Exception:
                self._report("the output has failed")
                raise

    def _connect_and_serve(self) -> None:
        settings = self._settings
        if self._hears_live_station:
            require_free_name(settings)
            self._hears_live_station = False
        # A fixed id ends a half-dead earlier connection first, so its will cannot follow our `online`.
        client_id = f"icemon{'-' if self._is_live else '_playback-'}{topic_level(settings.station)}"
        availability = _topic(settings, "availability")
        with Connection(
            settings.mqtt, self._tls, client_id=client_id, availability_topic=availability
        ) as broker:
            self._report(None)
            self._owes_discovery = settings.mqtt.home_assistant
            if settings.mqtt.home_assistant:
                broker.subscribe(home_assistant.birth_topic(settings), self._hear_home_assistant)
            if self._is_live:
                broker.subscribe(availability, self._hear_availability)
            else:
                broker.subscribe(_topic(settings, "state"), self._hear_state)
            self._serve(broker)

    def _serve(self, broker: Connection) -> None:
        sent, sent_s = None, -math.inf
        while True:
            finishing = self.inbox.closed
            self._collect(0 if len(self._outbox) or sent is None else IDLE_S)
            broker.tend()
            if self._hears_live_station:
                broker.availability_topic = None  # it is that station's now, so leave without a word
                self._report(str(NameTakenError(self._settings.station)))
                return
            if self._introduce(broker):
                sent = None
            # The state is read afresh and sent with QoS 0, so that no queue anywhere can replay an old one.
            # Taking the snapshot also waits until the messages collected so far are in the store.
            snapshot = self._snapshot()
            if (snapshot.state, snapshot.problems) != sent or time.monotonic() - sent_s >= HEARTBEAT_S:
                broker.publish(_topic(self._settings, "state"), json.dumps(snapshot.state_fields()), qos=0)
                sent, sent_s = (snapshot.state, snapshot.problems), time.monotonic()
            if (message := self._outbox.oldest()) is not None:
                if not _is_stale_good_news(message, snapshot):
                    broker.publish(_topic(self._settings, message.type), message.payload, qos=1)
                self._outbox.remove_oldest()
            elif finishing:
                return

    def _introduce(self, broker: Connection) -> bool:
        """Send what someone on the broker is owed, and say if there was anything."""
        owes_online, owes_discovery = self._owes_online, self._owes_discovery
        self._owes_online = self._owes_discovery = False
        if owes_online:
            broker.say("online")
        if owes_discovery:
            topic, payload = home_assistant.discovery(
                self._settings,
                state_topic=_topic(self._settings, "state"),
                availability_topic=_topic(self._settings, "availability"),
            )
            # Retained, so that Home Assistant shows a dead station as unavailable, and does not forget it.
            broker.publish(topic, payload, qos=1, retain=True)
        return owes_online or owes_discovery

    def _hear_home_assistant(self, message: MQTTMessage) -> None:
        self._owes_discovery |= message.payload == b"online"

    def _hear_availability(self, message: MQTTMessage) -> None:
        self._owes_online |= message.payload == b"offline"  # the will of a recording that had this name

    def _hear_state(self, message: MQTTMessage) -> None:
        with suppress(ValueError, KeyError, TypeError):
            self._hears_live_station |= json.loads(message.payload)["source"] == Source.MICROPHONE

    def _collect(self, timeout_s: float) -> None:
        """Wait for a message, then move every event and alert from the inbox to the outbox."""
        message = self.inbox.get(timeout_s)
        while message is not None:
            if not isinstance(message.record, State):
                self._outbox.add(QueuedMessage.of(message))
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


def _topic(settings: Settings, last_level: str) -> str:
    return f"icemon/{topic_level(settings.station)}/{last_level}"


def _is_stale_good_news(message: QueuedMessage, present: Snapshot) -> bool:
    """Say whether this alert tells of a rise in level that is old or no longer true."""
    if message.type != "alert":
        return False
    fields = json.loads(message.payload)
    rank, previous_rank = (Level(fields[name]).rank for name in ("level", "previous_level"))
    age_s = present.now.unix_s - datetime.fromisoformat(fields["time"]).timestamp()
    is_good_news = rank >= max(previous_rank, Level.MARGINAL.rank)
    return is_good_news and (abs(age_s) > GOOD_NEWS_LASTS_S or present.state.level.rank < rank)
