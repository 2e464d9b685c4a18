"""The air temperature from a topic on the station's broker."""

import threading
import time

from paho.mqtt.client import MQTTMessage

from icemon.config.air import AirSettings
from icemon.config.settings import MqttSettings
from icemon.outputs.broker import BrokerError, tls_context
from icemon.thermometer.guest import Guest
from icemon.thermometer.payload import read_payload
from icemon.thermometer.readings import BadReadingError, Thermometer

FIRST_RETRY_S = 1.0
LAST_RETRY_S = 30.0
TEND_S = 1.0
CLOCKS_DIFFER_S = 60.0


class MqttThermometer(Thermometer):
    def __init__(self, settings: AirSettings, broker: MqttSettings) -> None:
        super().__init__(settings)
        self._broker = broker
        self._tls = tls_context(broker)

    def run(self, stop: threading.Event) -> None:
        retry_s = FIRST_RETRY_S
        while not stop.is_set():
            began_s = time.monotonic()
            try:
                self._listen(stop)
            except BrokerError as error:
                self._report(str(error))
                if time.monotonic() - began_s > LAST_RETRY_S:
                    retry_s = FIRST_RETRY_S
                stop.wait(retry_s)
                retry_s = min(2 * retry_s, LAST_RETRY_S)

    def _listen(self, stop: threading.Event) -> None:
        with Guest(self._broker, self._tls) as guest:
            self._problem = None
            guest.follow(self._settings.mqtt_topic or "", self._receive)
            while not stop.is_set():
                guest.tend(TEND_S)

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
