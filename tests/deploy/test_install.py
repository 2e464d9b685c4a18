"""deploy/install.sh, run under a scratch root."""

import os
import shlex
import signal
import sys
import sysconfig
from pathlib import Path

from icemon.store.database import database_path
from icemon.store.notes import Notes
from tests.support.programs import free_port, program
from tests.support.virtual_microphone import VirtualMicrophone
from tests.support.waiting import wait_for

SHOW_RIGHTS = 'echo "$ICEMON_CONFIG"; id -u; grep CapEff /proc/self/status'


def borrow_libraries(root):
    """Let the new version import this Python's libraries, but not its icemon, to save the download."""
    folder = root.path / "libraries"
    folder.mkdir()
    for library in Path(sysconfig.get_path("purelib")).iterdir():
        if "icemon" not in library.name:
            (folder / library.name).symlink_to(library)
    root.environment["PYTHONPATH"] = str(folder)


def test_the_checkout_is_installed_used_and_removed_and_the_data_stays(root):
    borrow_libraries(root)
    root.settings.parent.mkdir(parents=True)
    settings = f'data_dir = "{root.data}"\nhttp.port = {free_port()}\naudio.device = "not plugged in"\n'
    root.settings.write_text(settings)
    with VirtualMicrophone() as unplugged:
        root.environment |= {"PULSE_SERVER": unplugged.environment["PULSE_SERVER"]}
        root.install()
    assert root.service_pid()
    root.run(
        program("systemd-analyze"), "verify", "--recursive-errors=no", *root.path.glob("etc/*/*/*.service")
    )
    assert (root.path / "etc/systemd/system/multi-user.target.wants/icemon.service").is_symlink()
    assert root.settings.stat().st_mode & 0o777 == 0o640

    private_home = root.path / "home"
    private_home.mkdir(mode=0o700)
    root.icemon("export", "--output", "events.csv", cwd=private_home)
    assert "thickness_m" in (private_home / "events.csv").read_text()
    assert (private_home / "events.csv").stat().st_mode & 0o004

    root.install("uninstall")
    root.install("uninstall")
    assert not root.service_pid()
    assert list(root.path.glob("opt/*")) + list(root.path.glob("usr/local/bin/*")) == []
    assert list(root.path.glob("etc/systemd/**/icemon*")) == []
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
