import socket
import time
from types import SimpleNamespace

import pytest

from icemon.config import load_settings
from icemon.doctor import connections, machine, service
from icemon.doctor.checkup import check_station
from icemon.doctor.result import CheckStatus
from icemon.store.database import database_path, writing
from tests.support.programs import free_port


def settings_with(overrides):
    return load_settings(overrides=overrides)


def disk_complaints(folder):
    findings = machine.check_disk(settings_with({"data_dir": folder}))
    return [(each.status, each.text) for each in findings if each.status != CheckStatus.OK]


@pytest.fixture
def set_free_mb(monkeypatch):
    def set_to(free_mb):
        monkeypatch.setattr(machine.shutil, "disk_usage", lambda _: SimpleNamespace(free=free_mb * 1e6))

    set_to(9000)
    return set_to


def test_each_mistake_in_the_settings_is_a_failure(tmp_path):
    (tmp_path / "icemon.toml").write_text("air.temp_c = 80\nhttp.prot = 1")
    failures = [
        each.text for each in check_station(tmp_path / "icemon.toml") if each.status == CheckStatus.FAIL
    ]
    assert "from -60 to 45" in failures[0]
    assert "http.port" in failures[1]


def test_a_port_that_another_program_holds_is_a_failure(monkeypatch):
    monkeypatch.setattr(service, "ANSWER_S", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as other:
        settings = settings_with({"http.port": other.getsockname()[1]})
        [finding] = service.check_service(settings, service.find_service(settings.http))
    assert finding.status == CheckStatus.FAIL
    assert "in use" in finding.text


def test_the_broker_is_told_apart_as_down_refusing_or_fine(broker):
    def check(password):
        login = {"mqtt.username": "icemon", "mqtt.password": password}
        settings = settings_with({"mqtt.host": "127.0.0.1", "mqtt.port": broker.port, **login})
        return connections.check_broker(settings.mqtt)

    assert "mqtt.host" in check("right").text
    broker.require_login("icemon", "right")
    broker.start()
    assert check("right").status == CheckStatus.OK
    refusal = check("hunter2")
    assert refusal.status == CheckStatus.FAIL
    assert "mqtt.password" in refusal.text
    assert "hunter2" not in refusal.text


@pytest.mark.parametrize("overrides", [{}, {"air.temp_c": -5}])
def test_a_station_that_cannot_notice_a_thaw_is_warned(overrides):
    finding = connections.check_thermometer(settings_with(overrides), None)
    assert finding.status == CheckStatus.WARN
    assert "no thaw is noticed" in finding.text


def test_a_thermometer_that_cannot_be_reached_says_why(monkeypatch):
    monkeypatch.setattr(connections, "READING_S", 0.1)
    settings = settings_with({"mqtt.host": "127.0.0.1", "mqtt.port": free_port(), "air.mqtt_topic": "air"})
    finding = connections.check_thermometer(settings, None)
    assert finding.status == CheckStatus.WARN
    assert "check" in finding.text


def test_an_address_that_apprise_does_not_know_is_a_failure():
    finding = connections.check_notifications(settings_with({"notify.urls": "nosuch://hunter2"}))
    assert finding.status == CheckStatus.FAIL
    assert "hunter2" not in finding.text


@pytest.mark.parametrize(
    ("free_mb", "grades"), [(9000, []), (300, [CheckStatus.WARN]), (10, [CheckStatus.FAIL])]
)
def test_free_space_is_graded_and_nothing_is_created(tmp_path, set_free_mb, free_mb, grades):
    set_free_mb(free_mb)
    assert [status for status, _ in disk_complaints(tmp_path / "new" / "data")] == grades
    assert list(tmp_path.iterdir()) == []


def test_a_file_in_place_of_the_folder_is_a_failure(tmp_path):
    (tmp_path / "data").touch()
    [(status, text)] = disk_complaints(tmp_path / "data")
    assert status == CheckStatus.FAIL
    assert "data_dir" in text


def test_a_damaged_store_is_reported_and_left_as_it_is(tmp_path, set_free_mb):
    with writing(tmp_path):
        pass
    assert disk_complaints(tmp_path) == []
    path = database_path(tmp_path)
    damaged = path.read_bytes()[:-1024] + b"\xff" * 1024
    path.write_bytes(damaged)
    [(status, text)] = disk_complaints(tmp_path)
    assert status == CheckStatus.FAIL
    assert "damaged" in text
    assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    ("is_synchronised", "unix_s", "status"),
    [
        (True, time.time(), CheckStatus.OK),
        (False, time.time(), CheckStatus.WARN),
        (False, 0, CheckStatus.FAIL),
    ],
    ids=["synchronised", "adrift", "1970"],
)
def test_the_clock_is_graded(monkeypatch, is_synchronised, unix_s, status):
    monkeypatch.setattr(machine, "clock_is_synchronised", lambda: is_synchronised)
    monkeypatch.setattr(machine, "time", SimpleNamespace(time=lambda: unix_s))
    assert machine.check_clock().status == status
