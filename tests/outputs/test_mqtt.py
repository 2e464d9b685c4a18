import logging
import threading

import pytest

from icemon import broker as broker_module
from icemon.config.settings import MqttSettings, Settings
from icemon.errors import IcemonError
from icemon.outputs import mqtt
from icemon.records import Level, Source
from icemon.serialise import message_fields
from tests.support.event_streams import DAY
from tests.support.snapshots import NOW, a_message, a_snapshot, a_state, an_alert, an_event
from tests.support.waiting import wait_for


class Publisher:
    """An MQTT output on its thread, with a state that the test sets."""

    def __init__(self, port, source=Source.MICROPHONE):
        self._source = source
        self._port = port
        self.state = a_state()

    def start(self, station="lake", **settings):
        settings = MqttSettings(host="127.0.0.1", port=self._port, **settings)
        self.settings = Settings(station=station, mqtt=settings)
        self.output = mqtt.MqttOutput(
            self.settings,
            self._source,
            lambda: a_snapshot(state=self.state, source=self._source),
            mqtt.Outbox(),
        )
        self._thread = threading.Thread(target=self.output.run, daemon=True)
        self._thread.start()

    def stop(self):
        self.output.inbox.close()
        self._thread.join(30)

    def send(self, record):
        message = a_message(record)
        self.output.inbox.put(message)
        return message_fields(message)

    def wait_for_problem(self, words):
        wait_for(lambda: words in (self.output.health().problem or ""), self.output.health)


@pytest.fixture
def publisher(broker, monkeypatch):
    monkeypatch.setattr(mqtt, "FIRST_RETRY_S", 0.1)
    monkeypatch.setattr(mqtt, "LAST_RETRY_S", 0.4)
    publisher = Publisher(broker.port)
    yield publisher
    publisher.stop()


def test_events_wait_out_an_outage_in_order_and_old_states_do_not(broker, publisher, monkeypatch):
    monkeypatch.setattr(mqtt, "HEARTBEAT_S", 0.2)
    broker.start()
    subscriber = broker.subscribe()
    broker.stop()
    publisher.start()
    publisher.wait_for_problem("cannot connect")
    events = [publisher.send(an_event()) for _ in range(30)]
    publisher.send(a_state(level=Level.ADEQUATE))
    publisher.state = a_state(level=Level.UNSAFE)

    broker.start()
    subscriber.wait_for("event", lambda event: event == events[-1])
    subscriber.wait_for("state")
    assert subscriber.received("event") == events
    assert {state["level"] for state in subscriber.received("state")} == {"unsafe"}


def test_an_event_that_a_frozen_broker_never_acknowledged_is_sent_again(broker, publisher, monkeypatch):
    monkeypatch.setattr(broker_module, "ANSWER_S", 2)
    broker.start()
    subscriber = broker.subscribe()
    broker.stop()  # which saves the subscriber's session
    broker.start()
    publisher.start()
    subscriber.wait_for("availability")
    broker.freeze()
    event = publisher.send(an_event())
    publisher.wait_for_problem("answer")

    broker.kill()
    broker.start()
    assert subscriber.wait_for("event") == event


def test_the_state_repeats_but_only_availability_is_retained(broker, publisher, monkeypatch):
    monkeypatch.setattr(mqtt, "HEARTBEAT_S", 0.2)
    broker.start()
    early = broker.subscribe()
    publisher.start()
    wait_for(lambda: len(early.received("state")) >= 2, "a heartbeat")

    late = broker.subscribe()
    late.wait_for("state")
    assert [(each.topic, each.payload) for each in late.messages if each.retain] == [
        ("icemon/lake/availability", b"online")
    ]


def test_stopping_delivers_what_waits_and_then_says_offline(broker, publisher):
    broker.start()
    subscriber = broker.subscribe()
    publisher.start()
    subscriber.wait_for("state")
    events = [publisher.send(an_event()) for _ in range(10)]
    publisher.stop()
    subscriber.wait_for("availability", lambda word: word == "offline")
    assert subscriber.received("event") == events
    assert subscriber.received("availability") == ["online", "offline"]


def test_a_refused_password_is_logged_once_kept_secret_and_retried(broker, publisher, caplog):
    broker.require_login("ice", "another")
    broker.start()
    with caplog.at_level(logging.DEBUG):
        publisher.start(username="ice", password="hunter2")
        wait_for(lambda: broker.log.count("not authorised") >= 3, lambda: broker.log)
    assert caplog.text.count("mqtt.password") == 1
    assert "hunter2" not in caplog.text

    broker.stop()
    broker.require_login("ice", "hunter2")
    broker.start()
    assert broker.subscribe().wait_for("availability") == "online"


def test_tls_works_with_a_private_authority_and_a_client_certificate(broker, publisher):
    certificate, key = broker.require_tls()
    broker.start()
    subscriber = broker.subscribe()
    publisher.start(tls=True, ca_file=certificate, cert_file=certificate, key_file=key)
    event = publisher.send(an_event())
    assert subscriber.wait_for("event") == event


@pytest.mark.parametrize(("tls", "advice"), [(True, "not trusted"), (False, "mqtt.tls")])
def test_a_tls_broker_is_not_used_without_trust(broker, publisher, tls, advice):
    broker.require_tls()
    broker.start()
    publisher.start(tls=tls)
    publisher.wait_for_problem(advice)


@pytest.mark.parametrize("key", ["ca_file", "cert_file"])
@pytest.mark.parametrize("name", ["absent.pem", "text.pem"])
def test_an_unusable_certificate_is_refused_by_its_setting(tmp_path, key, name):
    (tmp_path / "text.pem").write_text("not a certificate")
    with pytest.raises(IcemonError, match=f"mqtt.{key}"):
        broker_module.tls_context(MqttSettings(tls=True, **{key: tmp_path / name}))


def test_any_station_name_makes_one_topic_level(broker, publisher):
    broker.start()
    subscriber = broker.subscribe()
    publisher.start(station='<b>Å/#+ "x"</b>')
    subscriber.wait_for("availability")
    assert subscriber.messages[0].topic == 'icemon/<b>Å___ "x"<_b>/availability'


def test_home_assistant_is_told_on_connecting_and_again_when_it_starts(broker, publisher):
    broker.start()
    subscriber = broker.subscribe("#")
    publisher.start(home_assistant=True)
    subscriber.wait_for("state")
    [discovery] = subscriber.received("config")
    assert discovery["state_topic"] == "icemon/lake/state"

    subscriber.publish("homeassistant/status", "offline")
    subscriber.publish("homeassistant/status", "online")
    wait_for(lambda: len(subscriber.received("state")) == 2, "the state again", timeout_s=20)
    assert subscriber.received("config") == [discovery] * 2


@pytest.mark.parametrize(
    ("level", "age_s", "present", "is_sent"),
    [
        (Level.ADEQUATE, 60, Level.ADEQUATE, True),
        (Level.ADEQUATE, 240 * DAY, Level.ADEQUATE, False),
        (Level.ADEQUATE, 60, Level.MARGINAL, False),
        (Level.MARGINAL, 60, Level.UNKNOWN, False),
        (Level.UNSAFE, 240 * DAY, Level.ADEQUATE, True),
    ],
)
def test_good_news_goes_out_only_while_it_is_fresh_and_true(
    broker, publisher, level, age_s, present, is_sent
):
    broker.start()
    subscriber = broker.subscribe()
    publisher.state = a_state(present)
    publisher.start()
    alert = publisher.send(an_alert(a_state(level, time_s=NOW.time_s - age_s)))
    publisher.send(an_event())
    subscriber.wait_for("event")
    assert subscriber.received("alert") == ([alert] if is_sent else [])


def test_a_recording_is_refused_the_name_of_a_station_that_is_online(broker, publisher):
    broker.start()
    subscriber = broker.subscribe()
    publisher.start()
    subscriber.wait_for("availability")
    with pytest.raises(mqtt.NameTakenError, match="ICEMON_STATION=test"):
        mqtt.require_free_name(publisher.settings)
    publisher.stop()
    subscriber.wait_for("availability", lambda word: word == "offline")
    mqtt.require_free_name(publisher.settings)


def test_a_recording_gives_way_to_a_station_that_starts_later(broker, publisher):
    broker.start()
    subscriber = broker.subscribe()
    playback = Publisher(broker.port, Source.RECORDING)
    playback.start()
    subscriber.wait_for("state")
    publisher.start()
    playback.wait_for_problem("must not speak for it")
    playback.stop()
    event = publisher.send(an_event())
    assert subscriber.wait_for("event") == event
    assert subscriber.received("availability") == ["online", "online"]
    assert "already connected" not in broker.log  # as it would be, had they shared a client id
