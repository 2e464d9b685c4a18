import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from icemon.audio.live.playback import Playback
from icemon.broker import Connection
from icemon.config import load_settings
from icemon.daemon import listener, service
from icemon.daemon.service import Supervisor
from icemon.daemon.station import Station
from icemon.errors import IcemonError
from icemon.outputs import output
from icemon.records import Event, Source
from icemon.store import journal
from icemon.store.database import writing
from icemon.store.history import History
from tests.support.daemon import Site
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.waiting import wait_for


def station_hearing(sound):
    settings = load_settings(overrides={"http.port": 0})
    playback = Playback(sound=sound, sample_rate_hz=RATE_HZ, kind=Source.RECORDING, speed=1000)
    return Station(settings, playback)


@contextmanager
def running(sound):
    station = station_hearing(sound)
    supervisor = Supervisor(station)
    with ThreadPoolExecutor() as pool:
        run = pool.submit(supervisor.run)
        try:
            yield Site(station.web.url)
        finally:
            supervisor.stop()
        run.result()


def test_a_stalled_listener_gives_no_thickness_until_it_moves_again(monkeypatch):
    monkeypatch.setattr(listener, "STALLED_S", 2)
    freed = threading.Event()

    def sound():
        yield thin_lake().samples
        freed.wait(60)

    with running(sound()) as site:
        wait_for(lambda: site.metric("icemon_audio_seconds_total") == pytest.approx(60), "the sound")
        wait_for(lambda: site.request("/healthz")[0] == 503, "the stall")
        assert (site.state()["level"], site.state()["thickness_m"]) == ("unsafe", None)
        assert site.metric("icemon_thickness_meters") is None
        freed.set()
        wait_for(lambda: site.state()["thickness_m"], "the old state")


def test_the_watchdog_is_fed_only_while_the_listener_moves(monkeypatch):
    monkeypatch.setattr(service, "WATCH_S", 0.05)
    monkeypatch.setattr(service, "HUNG_S", 600)
    monkeypatch.setattr(listener, "STALLED_S", 1)
    freed = threading.Event()

    def sound():
        freed.wait(60)
        yield thin_lake().samples[:RATE_HZ]

    def messages_until(words):
        messages = [systemd.recv(1000).decode()]
        return messages if words in messages[0] else messages + messages_until(words)

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")
        systemd.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + systemd.getsockname()[1:].decode())
        with running(sound()):
            while_stuck = messages_until("stopped analysing")
            assert while_stuck[0] == "READY=1"
            assert "WATCHDOG=1" not in while_stuck
            freed.set()
            messages_until("WATCHDOG=1")


def test_nothing_is_published_before_it_is_stored(broker, monkeypatch):
    monkeypatch.setattr(journal, "PATIENCE_S", 60)
    for name, value in broker.environment.items():
        monkeypatch.setenv(name, value)
    broker.start()
    subscriber, begun = broker.subscribe(), threading.Event()

    def sound():
        begun.wait(60)
        yield thin_lake().samples[: 20 * RATE_HZ]

    with running(sound()) as site:
        subscriber.wait_for("state")
        with writing(load_settings().data_dir):
            begun.set()
            wait_for(lambda: site.state()["level"] == "unsafe", "a level")
            assert site.metric("icemon_output_up", output="store") == 0 or not subscriber.received("event")
        subscriber.wait_for("alert")


def test_the_mqtt_thread_dying_loses_no_event(broker, monkeypatch):
    for name, value in broker.environment.items():
        monkeypatch.setenv(name, value)
    broker.start()
    subscriber, publish, deaths = broker.subscribe(), Connection.publish, []

    def die_at_the_first_event(connection, topic, *more, **options):
        if topic.endswith("/event") and not deaths:
            deaths.append(topic)
            raise RuntimeError("a bug")
        publish(connection, topic, *more, **options)

    monkeypatch.setattr(Connection, "publish", die_at_the_first_event)
    with running([thin_lake().samples[: 20 * RATE_HZ]]) as site:
        subscriber.wait_for("alert")
        assert site.metric("icemon_worker_restarts_total", worker="mqtt") == 1
    first = min(History(load_settings().data_dir).latest(Event), key=lambda each: each.record.offset_s)
    assert subscriber.received("event")[0]["id"] == first.id


def test_an_output_that_dies_is_started_again(monkeypatch):
    shown = []

    def die_once(message, *_):
        shown.append(message)
        if len(shown) == 1:
            raise RuntimeError("a bug")

    monkeypatch.setattr(output.log, "info", die_once)
    with running([thin_lake().samples]) as site:
        wait_for(lambda: len(shown) > 1, "the later messages")
        assert site.metric("icemon_worker_restarts_total", worker="console") == 1


def test_a_stuck_output_holds_up_nothing_else(monkeypatch):
    freed = threading.Event()
    monkeypatch.setattr(output.log, "info", lambda *_: freed.wait(60))
    with running([thin_lake().samples]) as site:
        wait_for(lambda: site.state()["level"] == "unsafe", "a level")
        assert site.metric("icemon_output_waiting_messages", output="console") > 0
        freed.set()


def test_an_error_in_the_source_ends_the_run_with_that_error():
    def sound():
        yield thin_lake().samples[:RATE_HZ]
        raise IcemonError("the file is damaged")

    with pytest.raises(IcemonError, match="damaged"):
        Supervisor(station_hearing(sound())).run()
