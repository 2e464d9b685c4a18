"""One connection to an MQTT broker, from its opening to its end.

Each connection gets a new paho client, since a reused one would resend from its own unbounded queue.
The caller's thread drives it, so there is no second thread to die unnoticed.
"""

import re
import secrets
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from icemon.config.settings import MqttSettings
from icemon.errors import IcemonError

KEEPALIVE_S = 30
ANSWER_S = 10.0
FIRST_RETRY_S = 1.0
LAST_RETRY_S = 30.0
_NAME_MISMATCHES = (62, 64)  # OpenSSL's codes, for a host name and an IP address


class BrokerError(IcemonError):
    """The broker is out of reach, or has turned us away."""


def topic_level(station: str) -> str:
    """Return the station's name, with an underscore for whatever would split a topic or be a wildcard."""
    return "".join(each if each.isprintable() else "_" for each in re.sub(r"[/+#]", "_", station))


def tls_context(settings: MqttSettings) -> ssl.SSLContext | None:
    """Return a context that checks the broker's certificate and name, or None without TLS."""
    if not settings.tls:
        return None
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        raise IcemonError(
            f"mqtt.ca_file must be a readable PEM certificate, but {settings.ca_file} gives: {error.strerror}"
        ) from error
    if settings.ca_file:
        # From 3.13, Python asks for extensions that mosquitto's own recipe for a CA leaves out.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    try:
        if settings.cert_file:
            # Without a password, OpenSSL would wait at the terminal for an encrypted key's.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
    except OSError as error:
        raise IcemonError(
            "mqtt.cert_file and mqtt.key_file must be a readable PEM certificate and its unencrypted key, "
            f"but they give: {error.strerror}"
        ) from error
    return context


class Connection:
    """A context manager that connects on entry. Without a `client_id` it displaces no station.

    With an `availability_topic` it publishes `online` there, and `offline` on leaving or as its last will.
    """

    def __init__(
        self,
        settings: MqttSettings,
        tls: ssl.SSLContext | None,
        *,
        client_id: str | None = None,
        availability_topic: str | None = None,
    ) -> None:
        self.availability_topic = availability_topic
        self._settings = settings
        client_id = client_id or f"icemon-guest-{secrets.token_hex(4)}"
        self._client = Client(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
        if availability_topic:
            self._client.will_set(availability_topic, "offline", qos=1, retain=True)
        if settings.username is not None:
            password = settings.password.get_secret_value() if settings.password else None
            self._client.username_pw_set(settings.username, password)
        if tls:
            self._client.tls_set_context(tls)

    def __enter__(self) -> Self:
        try:
            self._connect()
            self.say("online")
        except BaseException:
            self._close()
            raise
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None:
                self.say("offline")
                self._client.disconnect()
        finally:
            self._close()

    def say(self, availability: Literal["online", "offline"]) -> None:
        if self.availability_topic:
            self.publish(self.availability_topic, availability, qos=1, retain=True)

    def tend(self, timeout_s: float = 0) -> None:
        """Read, write and ping as needed. Call it every few seconds."""
        if self._client.loop(timeout_s) != MQTTErrorCode.MQTT_ERR_SUCCESS:
            raise BrokerError("the connection was lost")

    def subscribe(self, topic: str, receive: Callable[[MQTTMessage], None]) -> bool:
        """Have `tend` pass each message on the topic to `receive`. Return whether the broker allows it."""
        answers: list[ReasonCode] = []
        self._client.on_subscribe = lambda _client, _data, _id, codes, _more: answers.extend(codes)
        self._client.message_callback_add(topic, lambda _client, _data, message: receive(message))
        self._client.subscribe(topic)
        self._tend_until(lambda: bool(answers))
        return not answers[0].is_failure

    def publish(self, topic: str, payload: str, *, qos: int, retain: bool = False) -> None:
        """Return once the message is written, and with QoS 1 acknowledged."""
        sent = self._client.publish(topic, payload, qos, retain)
        if sent.rc != MQTTErrorCode.MQTT_ERR_SUCCESS:
            raise BrokerError("the connection was lost")
        self._tend_until(sent.is_published)

    def _connect(self) -> None:
        answers: list[ReasonCode] = []
        self._client.on_connect = lambda _client, _data, _flags, answer, _more: answers.append(answer)
        try:
            self._client.connect(self._settings.host or "", self._settings.port, KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            is_for_another = error.verify_code in _NAME_MISMATCHES
            fix = "mqtt.host must be the name in it" if is_for_another else "check mqtt.ca_file"
            raise BrokerError(
                f"the broker's certificate is not trusted ({error.verify_message}); {fix}"
            ) from error
        except (OSError, UnicodeError) as error:
            raise BrokerError(f"cannot connect ({error}); check mqtt.host, mqtt.port and mqtt.tls") from error
        with suppress(BrokerError):  # the answer, or the lack of one, says more
            self._tend_until(lambda: bool(answers))
        if not answers:
            raise BrokerError("no MQTT broker answers; check mqtt.port, mqtt.tls and mqtt.cert_file")
        if answers[0].is_failure:
            raise BrokerError(f"the broker refuses ({answers[0]}); check mqtt.username and mqtt.password")

    def _tend_until(self, is_done: Callable[[], bool]) -> None:
        deadline_s = time.monotonic() + ANSWER_S
        while not is_done():
            if time.monotonic() > deadline_s:
                raise BrokerError("the broker does not answer")
            self.tend(1)

    def _close(self) -> None:
        if (socket := self._client.socket()) is not None:
            socket.close()
