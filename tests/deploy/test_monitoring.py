"""The files in deploy/monitoring, each against its own program where that can be installed."""

import getpass
import json
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml
from paho.mqtt import MQTTException, publish

from tests.support.programs import Process, accepts_connections, free_port, program
from tests.support.prometheus import MONITORING, copy_with
from tests.support.waiting import wait_for

SERVICES = yaml.safe_load((MONITORING / "compose.yaml").read_text())["services"]


@pytest.mark.parametrize(
    "command",
    [
        "promtool check config prometheus/prometheus.yml",
        "promtool test rules prometheus/rules_test.yml",
        "amtool check-config alertmanager/alertmanager.yml",
    ],
)
def test_the_settings_pass_their_own_tools(command):
    name, *arguments = command.split()
    done = subprocess.run([program(name), *arguments], cwd=MONITORING, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_alert_is_seen_to_fire_in_the_rules_tests():
    rules = re.findall(r"- alert: (\w+)", (MONITORING / "prometheus" / "rules.yml").read_text())
    tests = yaml.safe_load((MONITORING / "prometheus" / "rules_test.yml").read_text())["tests"]
    fired = {case["alertname"] for test in tests for case in test["alert_rule_test"] if case["exp_alerts"]}
    assert fired == set(rules)


def test_the_end_of_an_alert_is_not_sent_as_good_news():
    (receiver,) = yaml.safe_load((MONITORING / "alertmanager" / "alertmanager.yml").read_text())["receivers"]
    assert [each["send_resolved"] for each in receiver["webhook_configs"]] == [False]


def test_a_panel_with_no_data_is_grey_and_says_unknown():
    panels = json.loads((MONITORING / "grafana" / "dashboards" / "icemon.json").read_text())["panels"]
    stats = [panel for panel in panels if panel["type"] == "stat"]
    assert "Level" in [panel["title"] for panel in stats]
    for panel in stats:
        defaults = panel["fieldConfig"]["defaults"]
        assert (defaults["noValue"], defaults["color"]["fixedColor"]) == ("UNKNOWN", "#808080")
        assert all(target["instant"] for target in panel["targets"])  # a range would keep the last value


def test_the_stack_has_no_default_password():
    settings = [item for service in SERVICES.values() for item in service.get("environment", {}).items()]
    passwords = [value for name, value in settings if "PASSWORD" in name]
    assert len(passwords) == 2
    for value in passwords:
        name = re.fullmatch(r"\$\{(\w+):\?.*\}", value)[1]
        assert f"{name}=" in (MONITORING / "env.example").read_text().splitlines()


def test_only_the_broker_is_published_beyond_loopback_by_default():
    ports = [(name, port) for name, service in SERVICES.items() for port in service["ports"]]
    by_default = [(name, re.sub(r"\$\{\w+:-(.*?)\}", r"\1", port)) for name, port in ports]
    assert [name for name, port in by_default if not port.startswith("127.0.0.1:")] == ["mosquitto"]


def test_every_mounted_folder_exists():
    mounts = [volume.partition(":")[0] for service in SERVICES.values() for volume in service["volumes"]]
    assert [mount for mount in mounts if mount.startswith(".") and not (MONITORING / mount).is_dir()] == []


def test_the_broker_takes_only_the_login_that_it_was_given(tmp_path):
    port, user, shipped = free_port(), getpass.getuser(), MONITORING / "mosquitto"
    here = {"/mosquitto/data": str(tmp_path)}
    script = copy_with(shipped / "start.sh", tmp_path / "start.sh", here | {"mosquitto:mosquitto": user})
    listener = {"listener 1883": f"user {user}\nlistener {port} 127.0.0.1"}
    copy_with(shipped / "mosquitto.conf", tmp_path / "mosquitto.conf", here | listener)
    login = {"username": "icemon", "password": 'a "b" $c'}
    environment = {
        "PATH": os.pathsep.join([str(Path(program("mosquitto")).parent), os.environ["PATH"]]),
        "MQTT_USERNAME": login["username"],
        "MQTT_PASSWORD": login["password"],
    }
    with Process(tmp_path / "log") as broker:
        broker.spawn("sh", script, env=environment)
        wait_for(lambda: accepts_connections(port), lambda: broker.log)
        publish.single("a", hostname="127.0.0.1", port=port, auth=login)
        for wrong in (None, login | {"password": "other"}):
            with pytest.raises(MQTTException, match="ot authori"):
                publish.single("a", hostname="127.0.0.1", port=port, auth=wrong)
