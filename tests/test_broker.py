"""A real mosquitto, with certificates made as `man mosquitto-tls` says."""

import ssl
import subprocess
import sys

import pytest

from icemon.broker import BrokerError, Connection, tls_context
from icemon.config.settings import MqttSettings
from tests.support.broker import Broker
from tests.support.programs import program

NEW_KEY = "-nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
RECIPE = (
    f"req -new -x509 -extensions v3_ca {NEW_KEY} -subj /CN=ca -keyout ca.key -out ca.crt",
    f"req -new -x509 -extensions v3_ca {NEW_KEY} -subj /CN=ca -keyout other.key -out other.crt",
    f"req -new {NEW_KEY} -subj /CN=localhost -keyout server.key -out server.csr",
    "x509 -req -in server.csr -CA ca.crt -CAkey ca.key -CAcreateserial -out server.crt",
)


@pytest.fixture(autouse=True)
def strict_by_default(monkeypatch):
    """Give older Pythons the defaults of 3.13."""
    create = ssl.create_default_context

    def create_strict(**options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    if sys.version_info < (3, 13):
        monkeypatch.setattr(ssl, "create_default_context", create_strict)


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    for step in RECIPE:
        subprocess.run([program("openssl"), *step.split()], cwd=folder, check=True, capture_output=True)
    with Broker(folder) as broker:
        broker.use_certificate(folder / "server.crt", folder / "server.key")
        broker.start()
        yield broker


def greet(broker, host, ca_name):
    settings = MqttSettings(host=host, port=broker.port, tls=True, ca_file=broker.folder / ca_name)
    with Connection(settings, tls_context(settings)) as connection:
        connection.publish("icemon/greeting", "1", qos=1)


def test_a_named_ca_from_mosquittos_recipe_is_accepted(broker):
    subscriber = broker.subscribe()
    greet(broker, "localhost", "ca.crt")
    assert subscriber.wait_for("greeting") == 1


@pytest.mark.parametrize(
    ("host", "ca_name", "fix"),
    [("localhost", "other.crt", "check mqtt.ca_file"), ("127.0.0.1", "ca.crt", "mqtt.host must be the name")],
)
def test_the_chain_and_the_name_are_still_checked(broker, host, ca_name, fix):
    with pytest.raises(BrokerError, match=f"not trusted.*{fix}"):
        greet(broker, host, ca_name)


def test_the_systems_authorities_are_held_to_the_strict_rules():
    assert tls_context(MqttSettings(tls=True)).verify_flags & ssl.VERIFY_X509_STRICT
