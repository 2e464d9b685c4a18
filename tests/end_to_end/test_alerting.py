"""Thin ice, from its sound to a person's webhook, by both roads."""

import json
import re
import time

import numpy as np
import pytest

from tests.support.lakes import AIR_TEMP_C, THIN_M, thin_lake
from tests.support.programs import free_port
from tests.support.prometheus import MONITORING, Alertmanager, Prometheus
from tests.support.recordings import save
from tests.support.waiting import wait_for
from tests.support.webhook import HOSTILE_STATION, SECRET, Webhook

STATION = {"ICEMON_STATION": HOSTILE_STATION, "ICEMON_AIR__TEMP_C": str(AIR_TEMP_C)}


@pytest.fixture
def play(tmp_path):
    """Long enough that the sound still flows when Prometheus looks, even on a busy machine."""
    return "run", "--file", save(tmp_path / "thin.wav", np.tile(thin_lake().samples, 10)), "--speed", 10


def test_thin_ice_is_told_through_apprise_once_and_no_url_leaks(play, daemon):
    with Webhook() as refusing, Webhook() as working:
        refusing.status = 401
        environment = STATION | {"ICEMON_NOTIFY__URLS": f"{refusing.apprise_url} {working.apprise_url}"}
        site = daemon.start(*play, environment=environment)

        post = working.wait_for_post()
        assert post["title"].startswith("RECORDING - Ice UNSAFE: ")
        assert float(re.search(r"([\d.]+) cm", post["title"])[1]) == pytest.approx(100 * THIN_M, rel=0.1)
        assert post["message"].splitlines()[0] == HOSTILE_STATION
        daemon.wait_for(lambda: "status 401" in site.text("/healthz"), "the refusal to show")
        assert site.metric("icemon_output_up", output="notify") == 0
        shown = [site.text(path) for path in ("/", "/healthz", "/metrics", "/api/state")]
        assert daemon.stop() == 0
        stored = [path.read_text("latin-1") for path in daemon.log_file.parent.glob("data/*.*")]
        assert stored
        assert SECRET not in "".join([daemon.log, *shown, *stored])

        refusing.status = 200
        daemon.start(*play, environment=environment)
        assert "UNSAFE" in refusing.wait_for_post()["title"]
        assert daemon.stop() == 0
        assert len(working.tried) == 1


def test_thin_ice_reaches_a_webhook_through_prometheus_and_fills_the_dashboard(play, daemon, tmp_path):
    dead = f"127.0.0.1:{free_port()}"
    with (
        Webhook() as webhook,
        Alertmanager(tmp_path / "alertmanager") as alertmanager,
        Prometheus(tmp_path / "prometheus") as prometheus,
    ):
        alertmanager.start(webhook)
        live = f"127.0.0.1:{daemon.start(*play, environment=STATION).port}"
        prometheus.start(alertmanager, [live, dead])

        (alert,) = webhook.wait_for_post()["alerts"]
        assert (alert["labels"]["alertname"], alert["labels"]["station"]) == ("IceUnsafe", HOSTILE_STATION)
        assert alert["annotations"]["summary"] == f"Ice UNSAFE at {HOSTILE_STATION} (from the recording)"

        dashboard = Dashboard(prometheus)
        wait_for(lambda: dashboard.instances() == {live, dead}, "both stations in the menu")
        wait_for(lambda: not dashboard.empty_queries(live), lambda: dashboard.empty_queries(live))
        everyone = f"({live}|{dead})"
        both = {HOSTILE_STATION: "UNSAFE", dead: "STATION DOWN"}
        wait_for(lambda: dashboard.shows("Level", everyone) == both, "both levels")
        thickness = dashboard.shows("Thickness", everyone)
        assert float(thickness[HOSTILE_STATION]) == pytest.approx(100 * THIN_M, rel=0.1)
        assert thickness[dead] == "UNKNOWN"

        daemon.kill()
        down = {HOSTILE_STATION: "STATION DOWN"}
        wait_for(lambda: dashboard.shows("Level", live) == down, "the dead station to show")
        assert dashboard.shows("Thickness", live) == {HOSTILE_STATION: "UNKNOWN"}


class Dashboard:
    """Runs the dashboard's queries, with its variables and value mappings applied as Grafana documents."""

    def __init__(self, prometheus):
        self._prometheus = prometheus
        self._model = json.loads((MONITORING / "grafana" / "dashboards" / "icemon.json").read_text())
        self._panels = {panel["title"]: panel for panel in self._model["panels"] if "targets" in panel}

    def instances(self):
        variable = next(each for each in self._model["templating"]["list"] if each["name"] == "instance")
        selector, label = variable["query"].removeprefix("label_values(").removesuffix(")").split(", ")
        return set(self._prometheus.ask(f"label/{label}/values", **{"match[]": selector}))

    def empty_queries(self, instance):
        targets = [target for panel in self._panels.values() for target in panel["targets"]]
        return [target["expr"] for target in targets if not self._run(target, instance)]

    def shows(self, title, instance):
        panel = self._panels[title]
        words = {}
        for mapping in panel["fieldConfig"]["defaults"]["mappings"]:
            options = mapping["options"]
            words |= options if mapping["type"] == "value" else {"NaN": options["result"]}
        series = self._run(panel["targets"][0], instance)
        values = {each["metric"]["station"]: each["value"][1] for each in series}
        return {name: words[value]["text"] if value in words else value for name, value in values.items()}

    def _run(self, target, instance):
        query = target["expr"].replace("$instance", instance).replace("$__rate_interval", "1m")
        if target["instant"]:
            return self._prometheus.ask("query", query=query)["result"]
        now_s = time.time()
        return self._prometheus.ask("query_range", query=query, start=now_s - 60, end=now_s, step=1)["result"]
