"""A second connection to the station's broker, which only listens."""

import secrets
import ssl
from collections.abc import Callable
from typing import Self

from paho.mqtt.client import MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from icemon.config.settings import MqttSettings
from icemon.outputs.broker import BrokerError, Connection


class Guest(Connection):
    """It has an id of its own and no will, so it neither ousts the station nor calls it offline."""

    def __init__(self, settings: MqttSettings, tls: ssl.SSLContext | None) -> None:
        super().__init__(settings, f"guest-{secrets.token_hex(4)}", tls)
        self._client.will_clear()

    def __enter__(self) -> Self:
        try:
            self._connect()
        except BaseException:
            self._close()
            raise
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._client.disconnect()
        self._close()

    def follow(self, topic: str, receive: Callable[[MQTTMessage], None]) -> None:
        """Have `tend` pass each message on the topic to `receive`."""
        answers: list[ReasonCode] = []
        self._client.on_subscribe = lambda _client, _data, _id, codes, _more: answers.extend(codes)
        self._client.on_message = lambda _client, _data, message: receive(message)
        self._client.subscribe(topic)
        self._tend_until(lambda: bool(answers))
        if answers[0].is_failure:
            raise BrokerError(f"the broker does not let us read {topic!r}; check its access rules")
