"""The output on its own thread, with the real Apprise and store."""

import hashlib
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from icemon.config import Settings
from icemon.outputs.notify import NotifyOutput, destination, output, schedule
from icemon.records import AlertKind, Closure, Level, Source
from icemon.snapshot import Counts
from icemon.store.notes import Notes
from tests.support.snapshots import a_message, a_snapshot, a_state, an_alert, an_unknown_state
from tests.support.waiting import wait_for
from tests.support.webhook import SECRET, Webhook


def heard(level, is_listening=True, **changes):
    state = an_unknown_state() if level is Level.UNKNOWN else a_state(level=level)
    return a_snapshot(state=replace(state, is_listening=is_listening), counts=Counts(audio_s=1.0), **changes)


class Station:
    def __init__(self, data_dir):
        self.data_dir = data_dir
        self.snapshot = heard(Level.UNKNOWN)

    @contextmanager
    def notifying(self, *webhooks, members=(), **more):
        urls = {"urls": [x.apprise_url for x in webhooks], "members_urls": [x.apprise_url for x in members]}
        settings = Settings(notify=urls | more)
        notify = NotifyOutput(settings, lambda: self.snapshot, Notes(self.data_dir))
        thread = threading.Thread(target=notify.run)
        thread.start()
        try:
            yield notify
        finally:
            notify.inbox.close()
            thread.join()


@pytest.fixture
def station(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "SETTLE_S", 0)
    monkeypatch.setattr(schedule, "FIRST_RETRY_S", 0.05)
    monkeypatch.setattr(output, "IDLE_S", 0.02)
    monkeypatch.setattr(output, "FINISH_S", 30)
    return Station(tmp_path)


def test_stale_evidence_a_stall_and_thin_ice_are_each_told(station, webhook):
    turns = [
        heard(Level.ADEQUATE),
        heard(Level.UNKNOWN),
        heard(Level.UNKNOWN, is_listening=False),
        heard(Level.UNSAFE),
    ]
    with station.notifying(webhook):
        for number, station.snapshot in enumerate(turns, start=1):
            webhook.wait_for_post(number)
    assert [post["type"] for post in webhook.taken] == ["info", "warning", "warning", "failure"]
    assert webhook.titles[1:3] == ["Ice UNKNOWN", "Ice UNKNOWN, microphone not heard"]


def test_a_turn_too_brief_for_a_snapshot_is_told(station, webhook):
    lost = a_message(an_alert(an_unknown_state(is_listening=False), kind=AlertKind.MICROPHONE_LOST))
    with station.notifying(webhook) as notify:
        notify.inbox.put(lost)
        webhook.wait_for_post(2)
    assert webhook.titles == ["Ice was UNKNOWN, microphone not heard", "Ice UNKNOWN, microphone heard again"]


def test_failing_destinations_neither_delay_nor_repeat_a_working_one(station, webhook):
    station.snapshot = heard(Level.UNSAFE)
    with Webhook() as hanging, Webhook() as refusing:
        hanging.answering.clear()
        refusing.status = 500
        with station.notifying(hanging, refusing, webhook) as notify:
            webhook.wait_for_post()
            wait_for(lambda: len(refusing.tried) >= 3 and notify.health().waiting == 2, "retries")
            assert "URL 2 (JSON): the service answers with status 500" in notify.health().problem
            assert SECRET not in notify.health().problem
            refusing.status = 200
            hanging.answering.set()
            wait_for(lambda: notify.health().waiting == 0, "both to recover")
            assert notify.health().problem is None
    assert hanging.titles == refusing.titles == webhook.titles == ["Ice UNSAFE"]


def test_a_service_that_never_answers_is_given_up_on_and_tried_again(station, webhook, monkeypatch):
    monkeypatch.setattr(destination, "GIVE_UP_S", 0.2)
    station.snapshot = heard(Level.UNSAFE)
    webhook.answering.clear()
    with station.notifying(webhook) as notify:
        wait_for(lambda: len(webhook.tried) >= 2, "a second try")
        assert "does not answer" in notify.health().problem
        monkeypatch.setattr(output, "FINISH_S", 0)


def test_a_restart_repeats_nothing_and_loses_nothing(station, webhook):
    station.snapshot = heard(Level.UNSAFE)
    with Webhook() as down:
        down.status = 503
        with station.notifying(webhook, down):
            webhook.wait_for_post()
        down.status = 200
        with station.notifying(down, webhook):
            down.wait_for_post()
    assert webhook.titles == down.titles == ["Ice UNSAFE"]


def test_a_station_that_has_heard_nothing_yet_says_nothing(station, webhook):
    station.snapshot = replace(heard(Level.ADEQUATE), counts=Counts())
    with station.notifying(webhook):
        pass
    assert webhook.tried == []


def test_a_recording_does_not_use_up_a_real_warning(station, webhook):
    for source in (Source.RECORDING, Source.MICROPHONE):
        station.snapshot = heard(Level.UNSAFE, source=source)
        with station.notifying(webhook):
            pass
    assert webhook.titles == ["RECORDING - Ice UNSAFE", "Ice UNSAFE"]


def test_warnings_flow_without_a_disk(station, webhook):
    station.data_dir /= "a file"
    station.data_dir.touch()
    station.snapshot = heard(Level.UNSAFE)
    with station.notifying(webhook):
        pass
    assert len(webhook.taken) == 1


def test_members_get_each_closure_at_once_and_once_and_none_of_the_faults(station, webhook, monkeypatch):
    def closed(note):
        state = a_state(Level.UNSAFE, closure=Closure(0, True, note), reason=f"Closed: {note}")
        return a_snapshot(state=state)  # before any sound has been heard

    monkeypatch.setattr(schedule, "LASTING_FAULT_S", 0)
    with Webhook() as members:
        with station.notifying(webhook, members=[members]):
            station.snapshot = heard(Level.UNKNOWN, input_problems=(("weather", "no answer"),))
            assert "no answer" in webhook.wait_for_post(1)["message"]
            station.snapshot = heard(Level.UNKNOWN, is_listening=False)
            webhook.wait_for_post(2)
            for number, note in enumerate(["A crack", "Open water"], start=1):
                station.snapshot = closed(note)
                assert note in members.wait_for_post(number)["message"]
        with station.notifying(members=[members]):
            pass
    assert members.titles == ["Ice UNSAFE: closed"] * 2


def test_a_restart_does_not_repeat_the_bulletin(station, webhook):
    today = station.snapshot
    tomorrow = replace(today, now=replace(today.now, unix_s=today.now.unix_s + 86_400))
    for station.snapshot, count in ((today, 1), (today, 1), (tomorrow, 2)):
        with station.notifying(members=[webhook], bulletin_at="7:30"):
            pass
        assert webhook.titles == ["Bulletin. Ice UNKNOWN"] * count


def test_what_an_older_version_told_is_not_repeated(station, webhook):
    key = f"notify/microphone/{hashlib.sha256(webhook.apprise_url.encode()).hexdigest()[:6]}"
    Notes(station.data_dir).set(key, {"level": "unsafe", "listening": True, "certain": True, "thaws": []})
    station.snapshot = heard(Level.UNSAFE)
    with station.notifying(webhook):
        pass
    assert webhook.tried == []
