"""A real mosquitto on loopback, and a subscriber to it."""

import getpass
import json
import subprocess
import threading

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support.programs import Process, accepts_connections, free_port, program
from tests.support.waiting import wait_for


class Broker(Process):
    """It starts stopped. `port` may ask for a login or TLS; subscribers use an open port beside it.

    Subscribers' sessions outlast a restart, so they miss no QoS 1 message that came before they were back.
    """

    def __init__(self, folder):
        super().__init__(folder / "mosquitto.log")
        self.folder = folder
        self.port, self.open_port = free_port(), free_port()
        self._guard = ["allow_anonymous true"]
        self._subscribers = []

    def __exit__(self, *_):
        for subscriber in self._subscribers:
            subscriber.close()
        self.kill()

    def require_login(self, username, password):
        path = self.folder / "passwords"
        path.unlink(missing_ok=True)
        subprocess.run([program("mosquitto_passwd"), "-b", "-c", path, username, password], check=True)
        self._guard = [f"password_file {path}"]

    def use_certificate(self, certificate, key):
        self._guard += [f"certfile {certificate}", f"keyfile {key}"]

    def require_tls(self):
        """Ask for a client's certificate too. Return the one certificate that serves all, and its key."""
        certificate, key = self.folder / "cert.pem", self.folder / "key.pem"
        request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
        names = ["-addext", "subjectAltName=IP:127.0.0.1"]
        command = [program("openssl"), *request.split(), *names, "-keyout", key, "-out", certificate]
        subprocess.run(command, check=True, capture_output=True)
        self.use_certificate(certificate, key)
        self._guard += [f"cafile {certificate}", "require_certificate true"]
        return certificate, key

    def start(self):
        lines = [
            f"user {getpass.getuser()}",
            "per_listener_settings true",
            "persistence true",
            f"persistence_location {self.folder}/",
            f"listener {self.port} 127.0.0.1",
            *self._guard,
            f"listener {self.open_port} 127.0.0.1",
            "allow_anonymous true",
        ]
        settings = self.folder / "mosquitto.conf"
        settings.write_text("\n".join(lines) + "\n")
        self.spawn(program("mosquitto"), "-c", settings)
        wait_for(lambda: accepts_connections(self.open_port), lambda: f"mosquitto:\n{self.log}")

    def subscribe(self, topic="icemon/#"):
        self._subscribers.append(Subscriber(self.open_port, f"subscriber-{len(self._subscribers)}", topic))
        return self._subscribers[-1]

    @property
    def environment(self):
        return {"ICEMON_MQTT__HOST": "127.0.0.1", "ICEMON_MQTT__PORT": str(self.port)}


class Subscriber:
    def __init__(self, port, name, topic="icemon/#"):
        self.messages = []
        subscribed = threading.Event()
        self._client = Client(CallbackAPIVersion.VERSION2, name, clean_session=False)
        self._client.reconnect_delay_set(1, 1)
        self._client.on_subscribe = lambda *_: subscribed.set()
        self._client.on_message = lambda _client, _data, message: self.messages.append(message)
        self._client.connect("127.0.0.1", port)
        self._client.subscribe(topic, qos=1)
        self._client.loop_start()
        assert subscribed.wait(30)

    def close(self):
        self._client.disconnect()

    def publish(self, topic, payload):
        self._client.publish(topic, payload, qos=1).wait_for_publish(30)

    def received(self, level):
        """The payloads so far on topics that end in `level`, parsed where they are JSON."""
        texts = [each.payload.decode() for each in list(self.messages) if each.topic.endswith(f"/{level}")]
        return texts if level == "availability" else [json.loads(text) for text in texts]

    def wait_for(self, level, condition=bool, timeout_s=60):
        return wait_for(
            lambda: next(filter(condition, self.received(level)), None),
            lambda: f"a message on {level}, after {self.received(level)[-3:]}",
            timeout_s,
        )
