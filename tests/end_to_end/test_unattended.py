"""The installed daemon through kills, restarts and a failing disk, with a real broker."""

import json
import sqlite3
import time
from contextlib import closing

import pytest

from icemon.records import Alert, Event
from icemon.store.database import database_path
from icemon.store.history import History
from tests.support.daemon import ICEMON, Daemon
from tests.support.disk import Disk
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.recordings import save

NO_FLOOR = {"ICEMON_CLIPS__MIN_FREE_MB": "0"}


@pytest.fixture
def play(tmp_path):
    return "run", "--file", save(tmp_path / "thin.wav", thin_lake().samples), "--speed"


@pytest.fixture
def history(tmp_path):
    return History(tmp_path / "data")


@pytest.fixture
def disk(tmp_path, daemon):
    with Disk(tmp_path / "data") as disk:
        daemon.prefix = disk.prefix
        yield disk


def ids(messages):
    return list(dict.fromkeys(message["id"] for message in messages))


def events_on(disk):
    text = disk.run("env", f"ICEMON_DATA_DIR={disk.folder}", ICEMON, "export", "--json")
    return [json.loads(line) for line in text.splitlines()]


def test_after_any_kill_the_store_is_whole_and_holds_all_that_was_published(
    tmp_path, play, broker, daemon, history
):
    broker.start()
    subscriber = broker.subscribe()
    for events in (1, 8, 20):
        wanted = len(ids(subscriber.received("event"))) + events
        daemon.launch(*play, 60, environment=broker.environment | NO_FLOOR)
        daemon.wait_for(lambda wanted=wanted: len(ids(subscriber.received("event"))) >= wanted, "events")
        daemon.kill()
        assert {*ids(subscriber.received("event"))} <= {event.id for event in history.latest(Event)}
        assert {*ids(subscriber.received("alert"))} <= {alert.id for alert in history.latest(Alert)}
    with closing(sqlite3.connect(database_path(tmp_path / "data"))) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert any(history.clip_path(event.id) for event in history.latest(Event))


def test_messages_wait_through_a_kill_arrive_in_order_and_are_then_forgotten(
    tmp_path, play, broker, daemon, history
):
    broker.start()
    subscriber = broker.subscribe()
    broker.stop()
    site = daemon.start(*play, 200, environment=broker.environment | {"ICEMON_CLIPS__ENABLED": "false"})
    daemon.wait_for(lambda: "has ended" in daemon.log, "the end")
    accepted = site.metric("icemon_events_total", result="accepted")
    daemon.wait_for(lambda: len(history.latest(Event)) == accepted, "the store")
    daemon.kill()
    assert not (tmp_path / "data" / "clips").exists()

    broker.start()
    quiet = "run", "--file", save(tmp_path / "quiet.wav", thin_lake().samples[:100])
    daemon.start(*quiet, environment=broker.environment)
    daemon.wait_for(lambda: len(subscriber.received("event")) == accepted, "the letters")
    assert daemon.stop() == 0
    with closing(sqlite3.connect(database_path(tmp_path / "data"))) as database:
        assert ids(subscriber.received("event")) == [
            id_ for (id_,) in database.execute("SELECT id FROM events")
        ]
        assert database.execute("SELECT * FROM outbox").fetchall() == []
    assert ids(subscriber.received("alert")) == [alert.id for alert in history.latest(Alert)]
    assert {state["level"] for state in subscriber.received("state")} <= {"unknown"}


def test_alerts_flow_from_a_full_disk_and_are_stored_once_there_is_room(play, broker, daemon, disk):
    broker.start()
    subscriber = broker.subscribe()
    disk.fill()
    site = daemon.start(*play, 200, environment=broker.environment | NO_FLOOR)
    assert subscriber.wait_for("alert")["level"] == "unsafe"
    assert site.metric("icemon_output_up", output="store") == 0
    daemon.wait_for(lambda: "has ended" in daemon.log, "the end")
    accepted = site.metric("icemon_events_total", result="accepted")

    disk.free()
    assert daemon.stop() == 0
    assert len(events_on(disk)) == accepted
    assert "Traceback" not in daemon.log


def test_alerts_flow_from_a_read_only_disk_which_can_still_be_exported(play, broker, daemon, disk):
    broker.start()
    subscriber = broker.subscribe()
    daemon.start(*play, 200)
    daemon.wait_for(lambda: "has ended" in daemon.log, "the end")
    daemon.stop()
    disk.make_read_only()

    site = daemon.start(*play, 200, environment=broker.environment | NO_FLOOR)
    assert subscriber.wait_for("alert")["level"] == "unsafe"
    assert "store: " in site.text("/healthz")
    assert events_on(disk)
    assert daemon.stop() == 0
    assert "Traceback" not in daemon.log


def test_a_corrupt_store_is_set_aside_and_a_second_daemon_is_refused(tmp_path, play, broker, daemon, history):
    broker.start()
    subscriber = broker.subscribe()
    (tmp_path / "data").mkdir()
    database_path(tmp_path / "data").write_bytes(b"nonsense" * 1000)
    daemon.start(*play, 200, environment=broker.environment)
    assert subscriber.wait_for("alert")["id"] == history.latest(Alert)[0].id
    assert [path.read_bytes() for path in (tmp_path / "data").glob("damaged-*.sqlite3")] == [
        b"nonsense" * 1000
    ]

    (tmp_path / "second").mkdir()
    with Daemon(tmp_path / "second") as second:
        environment = broker.environment | {"ICEMON_DATA_DIR": str(tmp_path / "data")}
        assert "is online" in second.refusal(*play, 1, environment=environment)
        environment["ICEMON_STATION"] = "second"
        assert "already running" in second.refusal(*play, 1, environment=environment)
    assert subscriber.received("availability") == ["online"]


def test_what_a_real_microphone_heard_returns_after_a_kill_with_its_air_temperature(
    microphone, broker, daemon, history
):
    broker.start()
    subscriber = broker.subscribe()
    microphone.plug_in()
    environment = microphone.environment | broker.environment
    environment |= {"ICEMON_AUDIO__DEVICE": "pulse", "ICEMON_AIR__MQTT_TOPIC": "shore/air"}
    daemon.start("run", environment=environment)
    daemon.wait_for_state(lambda state: subscriber.publish("shore/air", "-4") or state["air_temp_c"] == -4)
    microphone.play(thin_lake().samples, RATE_HZ)
    daemon.wait_for_state(lambda state: state["thickness_m"])
    microphone.hiss()
    heard_s = time.monotonic()
    subscriber.wait_for("alert", lambda alert: alert["level"] == "unsafe")
    daemon.kill()

    daemon.start("run", environment=environment)
    since_s = time.monotonic() - heard_s
    state = daemon.wait_for_state(lambda state: state["thickness_m"])
    assert (state["level"], state["source"]) == ("unsafe", "microphone")
    assert state["evidence_age_s"] > since_s - 2
    assert history.latest(Event)[0].record.air_temp_c == -4
