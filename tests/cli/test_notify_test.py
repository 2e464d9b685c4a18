import os
import subprocess

import pytest

from icemon.cli.notify_test import command
from icemon.errors import IcemonError
from tests.support.daemon import ICEMON
from tests.support.webhook import SECRET, Webhook


def notify_test(*urls):
    environment = os.environ | {"ICEMON_NOTIFY__URLS": " ".join(urls)}
    return subprocess.run([ICEMON, "notify-test"], env=environment, capture_output=True, text=True)


def test_each_destination_is_reported_and_a_failure_fails_the_command():
    with Webhook() as refusing, Webhook() as working:
        refusing.status = 403
        done = notify_test(refusing.apprise_url, working.apprise_url)
    assert done.returncode == 1
    assert "URL 1 (JSON): FAILED: the service answers with status 403" in done.stdout
    assert "URL 2 (JSON): sent" in done.stdout
    assert SECRET not in done.stdout + done.stderr
    assert working.titles == ["TEST of icemon"]


def test_it_succeeds_when_every_destination_does():
    with Webhook() as working:
        assert notify_test(working.apprise_url).returncode == 0


def test_with_no_destination_it_says_what_to_set():
    done = notify_test()
    assert done.returncode == 1
    assert "Set notify.urls" in done.stderr


def test_members_are_sent_a_test_only_on_request(monkeypatch):
    with Webhook() as members:
        monkeypatch.setenv("ICEMON_NOTIFY__MEMBERS_URLS", members.apprise_url)
        with pytest.raises(IcemonError, match="add --members"):
            command()
        assert members.tried == []
        command(members=True)
    assert members.titles == ["TEST of icemon"]
