"""Plays systemctl for a scratch root: starts the installed unit's command as its user, and waits for READY.

It has none of the unit's sandbox. It lets the user read any file, since a test's Python may lie in a private
folder.
"""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(sys.argv[0]).parents[1]
PID_FILE = ROOT / "run" / "main-pid"


def main_pid():
    try:
        pid = int(PID_FILE.read_text())
        return 0 if "(zombie)" in Path(f"/proc/{pid}/status").read_text() else pid
    except OSError:
        return 0


def stop():
    if pid := main_pid():
        os.kill(pid, signal.SIGTERM)
    while main_pid():
        time.sleep(0.05)
    PID_FILE.unlink(missing_ok=True)


def start():
    unit = dict(re.findall(r"^(\w+)=(.*)$", (ROOT / "etc/systemd/system/icemon.service").read_text(), re.M))
    uid, gid = re.search(rf"^{unit['User']}:x:(\d+):(\d+)", (ROOT / "etc/passwd").read_text(), re.M).groups()
    account = [f"--reuid={uid}", f"--regid={gid}", "--clear-groups"]
    rights = ["--inh-caps=+dac_override", "--ambient-caps=+dac_override", "--securebits=+no_setuid_fixup"]
    address = f"icemon-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify, (ROOT / "journal").open("a") as journal:
        notify.bind("\0" + address)
        notify.settimeout(0.1)
        command = ["env", "--default-signal", unit["Environment"], *unit["ExecStart"].split()]
        service = subprocess.Popen(
            ["setpriv", *account, *rights, *command],
            start_new_session=True,
            env=os.environ | {"NOTIFY_SOCKET": "@" + address},
            stdout=journal,
            stderr=journal,
        )
        PID_FILE.write_text(str(service.pid))
        while service.poll() is None:
            try:
                if b"READY=1" in notify.recv(4096):
                    return
            except TimeoutError:
                continue
    sys.exit("the service failed")


verb, *units = (word for word in sys.argv[1:] if not word.startswith("-"))
if units not in ([], ["icemon.service"]):
    sys.exit()
if verb in ("stop", "restart"):
    stop()
if verb == "restart":
    start()
elif verb == "show":
    print(main_pid())
elif verb == "is-active":
    sys.exit(not main_pid())
