"""Finding and running the real programs that tests talk to."""

import os
import shutil
import signal
import socket
import subprocess

import pytest


def missing(what):
    """Skip on a developer's machine, and fail in CI."""
    message = f"{what} is not installed; `make test` installs it"
    if os.environ.get("CI"):
        pytest.fail(message)
    pytest.skip(message)


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin") or missing(name)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def accepts_connections(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    """A child with its output in a file. As a context manager, it is killed on the way out."""

    def __init__(self, log_file):
        self.log_file = log_file
        self.process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def spawn(self, *command, **options):
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command], stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options
            )

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(30)

    def kill(self):
        if self.process is not None:
            self.stop(signal.SIGKILL)

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)
