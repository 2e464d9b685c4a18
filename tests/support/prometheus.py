"""A real Prometheus and Alertmanager on loopback, with the settings in deploy/monitoring."""

import json
import shutil
from pathlib import Path
from urllib.parse import urlencode

from tests.support.daemon import Site
from tests.support.programs import Process, free_port, program
from tests.support.waiting import wait_for

MONITORING = Path(__file__).parents[2] / "deploy" / "monitoring"


def copy_with(source, target, replacements):
    text = source.read_text()
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, new)
    target.write_text(text)
    return target


class _Server(Process):
    def __init__(self, folder):
        folder.mkdir()
        super().__init__(folder / "log")
        self.folder = folder
        self.address = f"127.0.0.1:{free_port()}"
        self.site = Site(f"http://{self.address}/")

    def _start(self, name, *flags):
        self.spawn(program(name), f"--web.listen-address={self.address}", *flags)
        wait_for(self._is_ready, lambda: f"{name}:\n{self.log}")

    def _is_ready(self):
        try:
            return self.site.request("/-/ready")[0] == 200
        except OSError:
            return False


class Alertmanager(_Server):
    def start(self, webhook):
        settings = copy_with(
            MONITORING / "alertmanager" / "alertmanager.yml",
            self.folder / "alertmanager.yml",
            {"127.0.0.1:5001": webhook.address},
        )
        flags = [f"--config.file={settings}", f"--storage.path={self.folder}", "--cluster.listen-address="]
        self._start("prometheus-alertmanager", *flags)


class Prometheus(_Server):
    def start(self, alertmanager, targets):
        """Only the addresses and the pace differ from the shipped settings."""
        shipped = MONITORING / "prometheus"
        shutil.copy(shipped / "rules.yml", self.folder)
        (self.folder / "stations.yml").write_text(json.dumps([{"targets": targets}]))
        changes = {"alertmanager:9093": alertmanager.address, "15s": "1s"}
        settings = copy_with(shipped / "prometheus.yml", self.folder / "prometheus.yml", changes)
        self._start("prometheus", f"--config.file={settings}", f"--storage.tsdb.path={self.folder}/data")

    def ask(self, route, **parameters):
        status, text = self.site.request(f"/api/v1/{route}?{urlencode(parameters)}")
        assert status == 200, text
        return json.loads(text)["data"]
