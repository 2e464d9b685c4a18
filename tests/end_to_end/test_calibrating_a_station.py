"""`icemon calibrate` beside a running daemon."""

import os
import subprocess

import pytest
import soundfile

from tests.support.daemon import ICEMON
from tests.support.lakes import AIR_TEMP_C, RATE_HZ, thin_lake


def test_a_running_station_follows_a_hole_and_its_undoing(daemon, tmp_path):
    def calibrate(*words):
        environment = os.environ | {"ICEMON_DATA_DIR": str(tmp_path / "data")}
        return subprocess.run([ICEMON, "calibrate", *words], env=environment).returncode == 0

    soundfile.write(tmp_path / "lake.wav", thin_lake().samples, RATE_HZ)
    site = daemon.start("run", "--file", "lake.wav", "--speed", "30", "--air-temp", AIR_TEMP_C)
    daemon.wait_for(lambda: "has ended" in daemon.log, "the end of the recording")
    before_m = site.state()["thickness_m"]

    daemon.wait_for(lambda: calibrate(f"{1.1 * before_m}m"), "the cracks to be stored")
    after = daemon.wait_for_state(lambda state: state["thickness_m"] != before_m)
    assert after["thickness_m"] == pytest.approx(1.1 * before_m, rel=0.02)
    assert calibrate("--undo")
    daemon.wait_for_state(lambda state: state["thickness_m"] == before_m)
