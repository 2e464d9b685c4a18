"""deploy/install.sh, run under a scratch root."""

import os
import re
import shlex
import signal
import sys
import sysconfig
from pathlib import Path

import pytest

from icemon.store.database import database_path
from icemon.store.notes import Notes
from tests.support.daemon import Site
from tests.support.programs import free_port, program
from tests.support.terminal import CTRL_C, ENTER, Terminal, clap_at
from tests.support.virtual_microphone import VirtualMicrophone
from tests.support.waiting import wait_for
from tests.support.weather import WeatherService
from tests.support.webhook import Webhook

SHOW_RIGHTS = 'echo "$ICEMON_CONFIG"; id -u; grep CapEff /proc/self/status'


def borrow_libraries(root):
    """Let the new version import this Python's libraries, but not its icemon, to save the download."""
    folder = root.path / "libraries"
    folder.mkdir()
    for library in Path(sysconfig.get_path("purelib")).iterdir():
        if "icemon" not in library.name:
            (folder / library.name).symlink_to(library)
    root.environment["PYTHONPATH"] = str(folder)


def let_doctor_reach_python(root):
    """This Python may lie in a private folder, as the stand-in for systemctl allows too."""
    rights = "--inh-caps=+dac_override --ambient-caps=+dac_override --securebits=+no_setuid_fixup"
    setpriv = root.path / "tools/setpriv"
    setpriv.parent.mkdir()
    setpriv.write_text(
        f'#!/bin/sh\n[ "$4" = --inh-caps=-all ] || exec {program("setpriv")} "$@"\n'
        f'account="$1 $2 $3"; shift 4; exec {program("setpriv")} $account {rights} "$@"\n'
    )
    setpriv.chmod(0o755)
    root.environment["PATH"] = f"{setpriv.parent}{os.pathsep}{os.environ['PATH']}"


def install_and_answer(root, microphone, weather, ntfy):
    with Terminal(*root.installer(), environment=root.environment) as terminal:
        terminal.see(r"alerts now\? \[Y/n\]", 180)
        terminal.press(ENTER)
        terminal.wait_until_asked("Listen with")
        # It is stopped here because its questions would lead to the public servers.
        terminal.press(CTRL_C)
        assert terminal.exit_status() == 0
        terminal.see("nothing was changed .* run: icemon setup")

    microphone.hiss()  # it lasts a minute, which the install may have taken
    servers = "--weather-url", weather.url, "--ntfy-server", f"http://{ntfy.address}"
    with Terminal(root.command, "setup", *servers, environment=root.environment) as terminal:
        terminal.choose("Listen with", "mic.monitor")
        clap_at(terminal, microphone)
        for question in (
            "The name",
            "The ice",
            "Show it in",
            "The activity",
            "Good news",
            "Your thermometer",
        ):
            terminal.answer(question)
        terminal.answer("The place", "https://www.openstreetmap.org/#map=12/46.2512/-93.6534")
        terminal.choose("Send alerts", "ntfy")
        topic = terminal.see(r"(icemon-\S+) .* once you have subscribed")[1]
        terminal.press(ENTER)
        for question in ("arrived?", "Tell members", "bulletin", "MQTT broker", "Show the page", "password"):
            terminal.answer(question)
        microphone.hiss()
        terminal.answer("Save?")
        assert terminal.exit_status() == 0, "\n".join(terminal.lines)
        terminal.see("ok microphone the service hears it .* ok weather -8.0 °C .* Failures: 0")
    return topic


def test_a_checkout_becomes_a_watching_station_with_no_file_edited_and_is_removed_again(root):
    borrow_libraries(root)
    let_doctor_reach_python(root)
    site = Site(f"http://127.0.0.1:{free_port()}/")
    with VirtualMicrophone() as microphone, WeatherService() as weather, Webhook() as ntfy:
        microphone.plug_in()
        root.environment |= microphone.environment | {"ICEMON_HTTP__PORT": str(site.port)}
        topic = install_and_answer(root, microphone, weather, ntfy)

        assert site.metric("icemon_input_rms_ratio") == pytest.approx(0.01, rel=0.2)
        assert (site.state()["air_temp_c"], site.state()["air_temp_origin"]) == (-8, "weather")
        assert (weather.requests[-1]["latitude"], weather.requests[-1]["longitude"]) == ("46.25", "-93.65")
        root.icemon("notify-test")
        assert [(post["topic"], post["title"]) for post in ntfy.taken] == [(topic, "TEST of icemon")] * 2

        settings = root.settings.read_text()
        refused = "--mqtt-host=127.0.0.1", "--mqtt-tls=yes", f"--mqtt-ca={root.command}"
        assert "the old ones are back" in root.icemon("setup", "--yes", "--no-trials", *refused, status=1)
        assert list(root.settings.parent.iterdir()) == [root.settings]
    assert root.service_pid()
    assert root.settings.stat().st_gid == root.data.stat().st_gid
    root.run(
        program("systemd-analyze"), "verify", "--recursive-errors=no", *root.path.glob("etc/*/*/*.service")
    )
    assert (root.path / "etc/systemd/system/multi-user.target.wants/icemon.service").is_symlink()
    assert root.settings.stat().st_mode & 0o777 == 0o640

    completion = root.path / "usr/local/share/bash-completion/completions/icemon"
    press_tab = "COMP_WORDS=(icemon se) COMP_CWORD=1; _icemon_completion $1; echo $COMPREPLY"
    assert root.run("bash", "-c", f"source {completion}; {press_tab}", "bash", root.command) == "setup\n"

    private_home = root.path / "home"
    private_home.mkdir(mode=0o700)
    root.icemon("export", "--output", "events.csv", cwd=private_home)
    assert "thickness_m" in (private_home / "events.csv").read_text()
    assert (private_home / "events.csv").stat().st_mode & 0o004

    root.install("uninstall")
    root.install("uninstall")
    assert not root.service_pid()
    assert list(root.path.glob("opt/*")) + list(root.path.glob("usr/local/bin/*")) == []
    assert list(root.path.glob("etc/systemd/**/*icemon*")) == []
    assert not completion.exists()
    assert root.settings.read_text() == settings
    assert {path.stat().st_uid for path in root.data.rglob("*")} == {root.data.stat().st_uid} != {0}


def test_a_second_run_changes_nothing_and_an_upgrade_keeps_settings_and_data(root):
    first = root.mock_wheel("1")
    root.install("--wheel", first)
    assert f'data_dir = "{root.data}"' in root.settings.read_text()
    root.settings.write_text('station = "mine"')
    (root.data / "winter").write_text("cracks")
    pid = root.service_pid()

    assert "building" not in root.install("--wheel", first)
    assert root.service_pid() == pid

    root.install("upgrade", "--wheel", root.mock_wheel("2", other=SHOW_RIGHTS))
    assert root.icemon("--version") == "2\n"
    assert root.service_pid() not in (0, pid)
    assert len(root.releases()) == 1
    assert (root.settings.read_text(), (root.data / "winter").read_text()) == ('station = "mine"', "cracks")
    service = [str(root.settings), str(root.data.stat().st_uid), "CapEff:", "0" * 16]
    assert root.icemon("doctor").split() == service


VENDORS = "usr/lib/systemd/journald.conf.d/40-rpi-volatile-storage.conf"  # of Raspberry Pi OS 13
RASPI_CONFIGS = "etc/systemd/journald.conf.d/80-raspi-config-journal-storage.conf"
MAIN = "etc/systemd/journald.conf"  # which Raspberry Pi OS 12 and its raspi-config both write
# In this order, each finds what the one before has left, as an upgrade does.
JOURNAL_CASES = [
    ({VENDORS: "volatile"}, "persistent", "now outlasts a power cut"),
    ({MAIN: "volatile"}, "volatile", "a power cut erases it"),
    ({MAIN: "persistent", VENDORS: "volatile"}, "persistent", "now outlasts a power cut"),
    ({MAIN: "volatile", VENDORS: "volatile"}, "volatile", "a power cut erases it"),
    ({VENDORS: "volatile", RASPI_CONFIGS: "volatile"}, "volatile", "a power cut erases it"),
    ({"etc/systemd/journald.conf.d/10-big-server.conf": "persistent"}, "persistent", None),
]


def test_the_log_outlasts_a_power_cut_unless_the_owner_may_have_chosen(root):
    (root.path / "run/systemd/system").rmdir()
    wheel = root.mock_wheel("1")
    for choices, storage, words in JOURNAL_CASES:
        for name, choice in choices.items():
            (root.path / name).parent.mkdir(parents=True, exist_ok=True)
            (root.path / name).write_text(f"[Journal]\n#Storage=auto\nStorage={choice}\n")
        output = root.install("--wheel", wheel)
        merged = root.run(
            program("systemd-analyze"), f"--root={root.path}", "cat-config", "systemd/journald.conf"
        )
        assert re.findall(r"^Storage=(\w+)", merged, re.MULTILINE)[-1] == storage, choices
        assert words in output if words else "power cut" not in output
        assert ("SystemMaxUse" in merged) == ("outlasts" in output)
        for name in choices:
            (root.path / name).unlink()


def test_an_upgrade_that_fails_at_any_step_leaves_the_old_version_running(root):
    booted = root.path / "run/systemd/system"
    booted.rmdir()
    assert "at the next boot" in root.install("--wheel", root.mock_wheel("1"))
    booted.mkdir()
    root.run(root.path / "bin/systemctl", "restart")
    releases, pid = root.releases(), root.service_pid()

    def assert_old_version_runs():
        assert (root.icemon("--version"), root.releases()) == ("1\n", releases)
        assert root.service_pid()

    cut_short = root.mock_wheel("2")
    cut_short.write_bytes(cut_short.read_bytes()[:100])
    assert "the build failed" in root.install("--wheel", cut_short, status=1)
    assert "does not run with" in root.install("--wheel", root.mock_wheel("3", other="false"), status=1)
    assert_old_version_runs()
    assert root.service_pid() == pid

    Notes(root.data).set("winter", "cracks")
    migration = (
        f"import sqlite3; sqlite3.connect('{database_path(root.data)}').execute('PRAGMA user_version=99')"
    )
    migrate = shlex.join([sys.executable, "-c", migration])
    dies_once_ready = root.mock_wheel(
        "4", run=f"{migrate} && systemd-notify --ready --no-block && echo migrated"
    )
    root.environment["SETTLE_S"] = "60"  # which its death cuts short
    assert "does not stay up" in root.install("--wheel", dies_once_ready, status=1)
    assert_old_version_runs()
    assert "migrated" in (root.path / "journal").read_text()
    assert Notes(root.data).get("winter") == "cracks"
    assert {path.stat().st_uid for path in root.data.iterdir()} == {root.data.stat().st_uid}

    never_ready = root.mock_wheel("5", run="echo starting; exec sleep 600")
    upgrade = root.start(*root.installer("--wheel", never_ready), process_group=0)
    wait_for(lambda: "starting" in (root.path / "journal").read_text(), "the new version", 180)
    assert "another install is running" in root.install("uninstall", status=1)
    os.killpg(upgrade.pid, signal.SIGHUP)  # as when an SSH session drops
    upgrade.stdout.close()
    assert upgrade.wait(120) == 1
    assert_old_version_runs()
