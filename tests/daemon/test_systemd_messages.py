import os
import socket
import tempfile

import pytest

from icemon.daemon.systemd import Systemd


@pytest.fixture(params=["path", "abstract"])
def manager(request, monkeypatch):
    """A socket that stands where systemd's would."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        name = f"{folder}/notify" if request.param == "path" else f"@icemon-test-{os.getpid()}"
        channel.bind(name.replace("@", "\0"))
        channel.settimeout(10)
        monkeypatch.setenv("NOTIFY_SOCKET", name)
        yield channel


def test_each_message_arrives_and_a_status_stays_one_line(manager):
    systemd = Systemd()
    systemd.ready()
    systemd.status("Mjøsa\nWATCHDOG=1")
    systemd.status("Mjøsa\nWATCHDOG=1")
    systemd.alive()
    systemd.stopping()
    received = [manager.recv(4096).decode() for _ in range(4)]
    assert received == ["READY=1", r"STATUS=Mjøsa\nWATCHDOG=1", "WATCHDOG=1", "STOPPING=1"]


def test_a_manager_that_does_not_read_holds_nothing_up(manager, caplog):
    systemd = Systemd()
    for _ in range(2000):
        systemd.alive()
    assert len(caplog.records) == 1


def test_without_systemd_nothing_is_tried(monkeypatch, caplog):
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    Systemd().ready()
    assert caplog.records == []
