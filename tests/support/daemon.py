"""The installed `icemon` command as a running daemon."""

import http.client
import json
import os
import re
import sys
from pathlib import Path
from urllib.parse import urlsplit

from prometheus_client.parser import text_string_to_metric_families

from tests.support.programs import Process
from tests.support.waiting import wait_for

ICEMON = Path(sys.executable).with_name("icemon")


class Site:
    """A client of the daemon's routes."""

    def __init__(self, url):
        self.url = url
        self.port = urlsplit(url).port

    def request(self, path, method="GET"):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        try:
            connection.request(method, path)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def text(self, path):
        return self.request(path)[1]

    def state(self):
        return json.loads(self.text("/api/state"))

    def metric(self, name, **labels):
        """The value of that series, or None if it is absent."""
        families = text_string_to_metric_families(self.text("/metrics"))
        samples = (sample for family in families for sample in family.samples)
        return next((each.value for each in samples if each.name == name and each.labels == labels), None)


class Daemon(Process):
    """Runs in `folder`, which holds its data too, on a free port."""

    def __init__(self, folder, icemon=ICEMON):
        super().__init__(folder / "icemon.log")
        self._folder = folder
        self._icemon = icemon
        self.prefix = []  # a command that runs it
        self.site = None

    def launch(self, *arguments, environment=None):
        own = {"ICEMON_HTTP__PORT": "0", "ICEMON_DATA_DIR": str(self._folder / "data")}
        self.log_file.unlink(missing_ok=True)
        environment = os.environ | own | (environment or {})
        self.spawn(*self.prefix, self._icemon, *arguments, cwd=self._folder, env=environment)

    def start(self, *arguments, environment=None):
        """Launch, and return a client once the port is open."""
        self.launch(*arguments, environment=environment)
        self.site = Site(self.wait_for(lambda: re.search(r"http://\S+/", self.log), "its address")[0])
        return self.site

    def refusal(self, *arguments, environment=None):
        """The message of a command that must refuse to start."""
        self.launch(*arguments, environment=environment)
        assert self.process.wait(60) != 0
        assert "Traceback" not in self.log
        return self.log

    def wait_for(self, condition, what, timeout_s=60):
        def holds_while_alive():
            assert self.process.poll() is None, f"the daemon has exited:\n{self.log}"
            return condition()

        return wait_for(holds_while_alive, lambda: f"{what}:\n{self.log}", timeout_s)

    def wait_for_state(self, condition, timeout_s=60):
        return self.wait_for(lambda: condition(state := self.site.state()) and state, "a state", timeout_s)
