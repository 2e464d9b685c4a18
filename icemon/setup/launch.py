"""Puts the answers to work: saves them, restarts the service, and checks the station."""

import hashlib
import ipaddress
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from icemon.config import Settings
from icemon.doctor.service import find_service
from icemon.errors import IcemonError
from icemon.setup.draft import Draft, write_atomically
from icemon.setup.questions import page_is_shared
from icemon.setup.terminal import Terminal

SETTLE_S = 15.0


@dataclass(frozen=True)
class Installation:
    """What deploy/install.sh has put under a root folder."""

    root: Path

    @property
    def settings_file(self) -> Path:
        return self.root / "etc/icemon/icemon.toml"

    @property
    def command(self) -> Path:
        return self.root / "usr/local/bin/icemon"

    @property
    def systemd_runs(self) -> bool:
        return (self.root / "run/systemd/system").is_dir()

    def restart(self) -> bool:
        """Return once the daemon is ready, or has failed."""
        restart = subprocess.run(
            [self.root / "bin/systemctl", "restart", "icemon.service"], capture_output=True
        )
        return restart.returncode == 0


def launch(draft: Draft, terminal: Terminal, installation: Installation | None) -> int:
    """Save the draft, restart any installed service, run `icemon doctor`, and return its exit status."""
    if installation and draft.path.resolve() == installation.settings_file.resolve():
        with _uninterrupted(), terminal.waiting("Saving, and restarting the service"):
            _save_and_restart(draft, installation)
        if installation.systemd_runs:
            terminal.good("Saved, and the service runs with them.")
            with terminal.waiting("Waiting for its first sound and temperature"):
                _wait_for_first_readings(draft.in_force())
        else:
            terminal.good("Saved. systemd is not running here, so the service starts at the next boot.")
        doctor = [str(installation.command), "doctor"]
    else:
        with _uninterrupted():
            draft.save()
        terminal.good("Saved. Start the station, or start it again, with:")
        terminal.to_copy(shlex.join(["icemon", "run", "--config", str(draft.path)]))
        doctor = [sys.executable, "-P", "-m", "icemon", "doctor", f"--config={draft.path}"]
    terminal.heading("icemon doctor")
    status = subprocess.run(doctor, stdin=subprocess.DEVNULL).returncode
    _show_page(draft, terminal)
    return status


def _save_and_restart(draft: Draft, installation: Installation) -> None:
    if not draft.path.exists():
        raise IcemonError(f"{draft.path} is missing. Run the installer again, which makes a new one")
    before = draft.path.read_bytes()
    with _ca_file_copied(draft):
        draft.save()
        if installation.systemd_runs and not installation.restart():
            write_atomically(draft.path, before)
            installation.restart()
            raise IcemonError(
                "the service does not start with these settings, so the old ones are back. "
                "`journalctl -u icemon` says why"
            )


@contextmanager
def _ca_file_copied(draft: Draft) -> Iterator[None]:
    """Copy a new CA file to the settings' folder, since the service cannot see into a home folder."""
    if not isinstance(named := draft.changes().get("mqtt.ca_file"), str):
        yield
        return
    try:
        content = Path(named).read_bytes()
    except OSError as error:
        raise IcemonError(f"cannot read {named}: {error.strerror}. Nothing was saved") from None
    # Named by its content, it never replaces one that the old settings need.
    copy = draft.path.with_name(f"mqtt-ca-{hashlib.sha256(content).hexdigest()[:8]}.pem")
    with ExitStack() as on_failure:
        if not copy.exists():
            on_failure.callback(copy.unlink, missing_ok=True)
        write_atomically(copy, content, like=draft.path)
        draft.accept({"mqtt.ca_file": str(copy)})
        yield
        on_failure.pop_all()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and a dropped SSH session, which could leave settings that the service refuses."""
    handlers = {each: signal.signal(each, signal.SIG_IGN) for each in (signal.SIGINT, signal.SIGHUP)}
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)


def _wait_for_first_readings(settings: Settings) -> None:
    """Wait for the service's first sound and temperature, which doctor would otherwise miss."""
    has_temperature = settings.air.ds18b20 or settings.weather.is_on
    deadline_s = time.monotonic() + SETTLE_S
    while time.monotonic() < deadline_s:
        service = find_service(settings.http)
        if service and service.sound and not (has_temperature and service.state["air_temp_c"] is None):
            return
        time.sleep(0.3)


def _show_page(draft: Draft, terminal: Terminal) -> None:
    http = draft.in_force().http
    host = _own_address() if http.host in ("0.0.0.0", "::") else http.host
    address = f"http://{f'[{host}]' if ':' in host else host}:{http.port}/"
    terminal.heading(f"The page, {'on your network' if page_is_shared(draft) else 'on this machine alone'}")
    if page_is_shared(draft):
        terminal.qr_code(address)
    terminal.to_copy(address)
    terminal.say("It is an aid, not checked against drilled ice. Always test the ice yourself.")


def _own_address() -> str:
    """Return this machine's first IPv4 address, since some phones cannot look up a name in .local."""
    with suppress(OSError):
        for word in subprocess.run(["hostname", "--all-ip-addresses"], capture_output=True).stdout.split():
            with suppress(ValueError):
                return str(ipaddress.IPv4Address(word.decode()))
    return f"{socket.gethostname()}.local"
