import json
import threading
import time

import pytest
from paho.mqtt.publish import single

from icemon.config import load_settings
from icemon.thermometer import mqtt, open_thermometer
from tests.support.waiting import wait_for

TOPIC = "shed/air"


@pytest.fixture
def listen(broker):
    stop = threading.Event()

    def start(**settings):
        place = {"mqtt.host": "127.0.0.1", "mqtt.port": broker.port, "air.mqtt_topic": TOPIC}
        thermometer = open_thermometer(load_settings(overrides=place | settings))
        threading.Thread(target=thermometer.run, args=(stop,), daemon=True).start()
        return thermometer

    yield start
    stop.set()


def publish(broker, payload, retain=False):
    single(TOPIC, payload, qos=1, retain=retain, hostname="127.0.0.1", port=broker.open_port)


def publish_until(broker, payload, condition):
    wait_for(lambda: publish(broker, payload) or condition(), f"the effect of {payload}")


def wait_for_problem(thermometer, words):
    wait_for(lambda: words in (thermometer.problem() or ""), lambda: f"{words}, not {thermometer.problem()}")


def test_readings_arrive_across_outages_and_absurd_or_stale_ones_do_not_count(broker, listen, let_pass):
    thermometer = listen(**{"air.mqtt_unit": "F"})
    wait_for_problem(thermometer, "cannot connect")
    broker.start()
    publish_until(broker, "14", lambda: thermometer.reading_c() == -10)
    assert thermometer.problem() is None

    publish(broker, "185")
    wait_for_problem(thermometer, "85 °C was dropped")
    assert thermometer.reading_c() == -10
    let_pass(61)
    assert thermometer.reading_c() is None

    broker.stop()
    broker.start()
    publish_until(broker, "41", lambda: thermometer.reading_c() == 5)


@pytest.mark.parametrize("age_s", [None, 2 * 3600, -2 * 3600])
def test_a_retained_reading_does_not_count_unless_it_is_known_to_be_recent(broker, listen, age_s):
    broker.start()
    publish(broker, json.dumps({"t": -12, "time": age_s and time.time() - age_s}), retain=True)
    thermometer = listen(**{"air.mqtt_field": "t"})
    wait_for_problem(thermometer, "retained")
    assert thermometer.reading_c() is None

    publish(broker, '{"t": 3}', retain=True)
    assert wait_for(thermometer.reading_c, "the live reading") == 3


def test_a_recent_retained_reading_counts_at_its_true_age(broker, listen, let_pass):
    broker.start()
    publish(broker, json.dumps({"t": -12, "time": time.time() - 40 * 60}), retain=True)
    thermometer = listen(**{"air.mqtt_field": "t"})
    assert wait_for(thermometer.reading_c, "the retained reading") == -12
    let_pass(21)
    assert thermometer.reading_c() is None


def dated(temp_c, age_s):
    return json.dumps({"t": temp_c, "last_seen": time.time() - age_s})


def test_a_bridge_that_repeats_an_old_frost_is_not_believed(broker, listen, let_pass, monkeypatch):
    monkeypatch.setattr(mqtt, "clock_is_synchronised", lambda: True)
    broker.start()
    thermometer = listen(**{"air.mqtt_field": "t"})
    publish_until(broker, dated(3, 40 * 60), lambda: thermometer.reading_c() == 3)
    publish(broker, dated(-12, 48 * 3600))
    wait_for_problem(thermometer, "48.0 hours old")
    assert thermometer.reading_c() == 3
    let_pass(21)
    assert thermometer.reading_c() is None


def test_with_a_clock_in_doubt_a_dated_reading_counts_but_only_once(broker, listen, let_pass, monkeypatch):
    monkeypatch.setattr(mqtt, "clock_is_synchronised", lambda: False)
    broker.start()
    thermometer, message = listen(**{"air.mqtt_field": "t"}), dated(-12, 48 * 3600)
    publish_until(broker, message, lambda: thermometer.reading_c() == -12)
    let_pass(61)
    publish(broker, message)
    publish(broker, "{}")
    wait_for_problem(thermometer, "no JSON field")
    assert thermometer.reading_c() is None


def test_it_logs_in_as_the_station_does_and_publishes_nothing(broker, listen):
    broker.require_login("icemon", "right")
    broker.start()
    subscriber = broker.subscribe()
    wait_for_problem(listen(**{"mqtt.username": "icemon", "mqtt.password": "wrong"}), "mqtt.password")
    thermometer = listen(**{"mqtt.username": "icemon", "mqtt.password": "right"})
    publish_until(broker, "-1", lambda: thermometer.reading_c() == -1)
    assert subscriber.messages == []


def test_other_events_on_the_topic_are_no_problem_while_a_reading_is_fresh(broker, listen, let_pass, caplog):
    broker.start()
    thermometer, event = listen(**{"air.mqtt_field": "params.t"}), '{"params": {"mqtt": {"connected": true}}}'
    publish_until(broker, '{"params": {"t": -4}}', lambda: thermometer.reading_c() == -4)
    for message in (event, "online", '{"params": {"t": -5}}'):
        publish(broker, message)
    wait_for(lambda: thermometer.reading_c() == -5, "the next reading")
    assert "air.mqtt_field" not in caplog.text
    let_pass(61)
    publish(broker, event)
    wait_for_problem(thermometer, "no JSON field")
