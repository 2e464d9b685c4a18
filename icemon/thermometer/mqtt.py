"""The air temperature from a topic on the station's broker."""

import threading
import time

from paho.mqtt.client import MQTTMessage

from icemon.broker import FIRST_RETRY_S, LAST_RETRY_S, BrokerError, Connection, tls_context
from icemon.clocks import Backoff, clock_is_synchronised
from icemon.config.air import AirSettings
from icemon.config.settings import MqttSettings
from icemon.thermometer.payload import OtherMessageError, SensorReading, read_payload
from icemon.thermometer.readings import BadReadingError, Thermometer

TEND_S = 1.0
CLOCKS_DIFFER_S = 60.0


class MqttThermometer(Thermometer):
    def __init__(self, settings: AirSettings, broker: MqttSettings) -> None:
        super().__init__(settings)
        self._broker = broker
        self._tls = tls_context(broker)
        self._last: SensorReading | None = None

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
            reading = read_payload(bytes(message.payload), self._settings)
            if message.retain and self.reading_c() is not None:
                return
            age_s = self._age_s(reading.unix_s, is_retained=message.retain)
            if reading.unix_s is None or reading != self._last:  # a repeat is no fresher
                self._accept(reading.temp_c, age_s)
                self._last = reading
        except OtherMessageError as error:
            if self.reading_c() is None:
                self._report(str(error))
        except BadReadingError as error:
            self._report(str(error))

    def _age_s(self, unix_s: float | None, *, is_retained: bool) -> float:
        """Return a reading's age, or refuse an old one.

        A broker retains a dead sensor's last frost, and a bridge repeats it, which would hide a thaw.
        """
        if unix_s is None and is_retained:
            raise BadReadingError("a retained reading of unknown age was dropped; waiting for a new one")
        if unix_s is None or not (is_retained or clock_is_synchronised()):
            return 0.0
        age_s = time.time() - unix_s
        if is_retained and not -CLOCKS_DIFFER_S <= age_s <= self._max_age_s:
            raise BadReadingError("a retained reading that is not recent was dropped; waiting for a new one")
        if age_s > self._max_age_s:
            raise BadReadingError(
                f"a reading that is {age_s / 3600:.1f} hours old by its own date was dropped; "
                "check the sensor's battery and clock"
            )
        return max(age_s, 0.0)
