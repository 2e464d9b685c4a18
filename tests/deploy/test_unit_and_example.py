import configparser
import re
import subprocess
from pathlib import Path

import pytest

from icemon.config import load_settings
from tests.support.daemon import ICEMON
from tests.support.programs import program

CHECKOUT = Path(__file__).parents[2]
UNIT = CHECKOUT / "systemd/icemon.service"
EXAMPLE = CHECKOUT / "deploy/icemon.example.toml"


def analyze(*arguments):
    return subprocess.run([program("systemd-analyze"), *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(("watchdog_key", "is_valid"), [("WatchdogSec", True), ("WatchdogSecs", False)])
def test_systemd_accepts_the_unit_but_not_a_misspelt_copy(tmp_path, watchdog_key, is_valid):
    text = UNIT.read_text().replace("/opt/icemon/current/bin/icemon", str(ICEMON))
    (tmp_path / UNIT.name).write_text(text.replace("WatchdogSec", watchdog_key))
    result = analyze("verify", "--recursive-errors=no", tmp_path / UNIT.name)
    assert (result.returncode == 0) == is_valid, result.stderr


def test_the_exposure_is_at_most_3_with_the_microphone_still_allowed():
    result = analyze("security", "--offline=true", "--threshold=30", UNIT)
    assert result.returncode == 0, result.stdout
    assert "char-alsa:rw" in result.stdout
    assert re.search("PrivateDevices= +Service potentially has access", result.stdout)
    assert re.search("MemoryDenyWriteExecute= +Service may create", result.stdout)


def test_the_example_loads_and_uses_the_folder_that_the_unit_may_write(monkeypatch):
    monkeypatch.delenv("ICEMON_DATA_DIR")
    unit = configparser.ConfigParser()
    unit.read(UNIT)
    settings = load_settings(EXAMPLE)
    assert settings.data_dir == Path("/var/lib", unit["Service"]["StateDirectory"])
    assert (settings.http.host, settings.mqtt.host, settings.notify.urls) == ("127.0.0.1", None, [])


@pytest.mark.parametrize("left_out", ["ds18b20", "mqtt_"])
def test_the_examples_commented_lines_load_too(tmp_path, left_out):
    path = tmp_path / "icemon.toml"
    path.write_text(re.sub(rf"^#(?!{left_out})(?=\w)", "", EXAMPLE.read_text(), flags=re.MULTILINE))
    settings = load_settings(path)
    assert settings.air.ds18b20 or settings.air.mqtt_topic
    assert settings.mqtt.home_assistant
