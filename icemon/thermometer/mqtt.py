"""The air temperature from a topic on the station's broker."""

import threading
import time

from paho.mqtt.client import MQTTMessage

from icemon.backoff import Backoff
from icemon.broker import FIRST_RETRY_S, LAST_RETRY_S, BrokerError, Connection, tls_context
from icemon.config.air import AirSettings
from icemon.config.settings import MqttSettings
from icemon.thermometer.payload import read_payload
from icemon.thermometer.readings import BadReadingError, Thermometer

TEND_S = 1.0
CLOCKS_DIFFER_S = 60.0


class MqttThermometer(Thermometer):
    def __init__(self, settings: AirSettings, broker: MqttSettings) -> None:
        super().__init__(settings)
        self._broker = broker
        self._tls = tls_context(broker)

    def run(self, stop: threading.Event) -> None:
        backoff = Backoff(FIRST_RETRY_S, LAST_RETRY_S)
        while not stop.is_set():
            began_s = time.monotonic()
            try:
                self._listen(stop)
            except BrokerError as error:
                self._report(str(error))
                stop.wait(backoff.pause_s(worked_for_s=time.monotonic() - began_s))

    def _listen(self, stop: threading.Event) -> None:
        topic = self._settings.mqtt_topic or ""
        with Connection(self._broker, self._tls) as connection:
            self._problem = None
            if not connection.subscribe(topic, self._receive):
                raise BrokerError(f"the broker does not let us read {topic!r}; check its access rules")
            while not stop.is_set():
                connection.tend(TEND_S)

    def _receive(self, message: MQTTMessage) -> None:
        try:
            temp_c, unix_s = read_payload(bytes(message.payload), self._settings)
            if not message.retain:
                self._accept(temp_c)
            elif self.reading_c() is None:
                self._accept(temp_c, self._retained_age_s(unix_s))
        except BadReadingError as error:
            self._report(str(error))

    def _retained_age_s(self, unix_s: float | None) -> float:
        """A broker hands out a dead sensor's last frost for ever, which would hide a thaw."""
        if unix_s is None:
            raise BadReadingError("a retained reading of unknown age was dropped; waiting for a new one")
        age_s = time.time() - unix_s
        if not -CLOCKS_DIFFER_S <= age_s <= self._max_age_s:
            raise BadReadingError("a retained reading that is not recent was dropped; waiting for a new one")
        return max(age_s, 0.0)
