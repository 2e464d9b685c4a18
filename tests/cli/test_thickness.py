import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.errors import IcemonError


def thickness(words):
    app = build_app(("thickness",))
    return CliRunner().invoke(app, ["thickness", *words.split()], catch_exceptions=False).stdout


def reading(words):
    return json.loads(thickness(f"{words} --json"))


@pytest.mark.parametrize(
    ("words", "expected_m"),
    [
        ("725 --sound-speed 329", 0.04296),
        ("195 --sound-speed 329", 0.15972),
        ("195 --sound-speed 329 --water-depth 0.3", 0.16852),
        ("65 --sound-speed 321 --ice sea", 0.74004),
        ("65 --sound-speed 321 --youngs-modulus 2.5 --ice-density 925 --water-density 1023", 0.74004),
    ],
)
def test_the_cases_of_romeyn_et_al(words, expected_m):
    found = reading(words)
    assert found["thickness_m"] == pytest.approx(expected_m, abs=1e-5)
    assert found["thickness_low_m"] < expected_m < found["thickness_high_m"]


def test_an_unknown_temperature_widens_the_range_and_is_reported():
    known, unknown = reading("300 --air-temp -5"), reading("300")
    assert unknown["thickness_low_m"] < known["thickness_low_m"]
    assert unknown["thickness_high_m"] > known["thickness_high_m"]
    assert unknown["air_temp_c"] is None
    assert "Give --air-temp" in thickness("300")


def test_the_text_gives_centimetres_and_the_caution():
    text = thickness("195 --air-temp -4")
    assert "16.0 cm of lake ice" in text
    assert "test the ice where you go" in text


def test_settings_apply_and_flags_beat_them(monkeypatch):
    monkeypatch.setenv("ICEMON_ICE__PRESET", "sea")
    assert reading("100")["ice"] == "sea"
    assert reading("100 --ice lake")["ice"] == "lake"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("0", "the tone"),
        ("nan", "the tone"),
        ("300 --air-temp 99", "-60 to 45"),
        ("300 --sound-speed 1400", "the speed of sound"),
        ("300 --sound-speed 330 --air-temp 0", "not both"),
    ],
)
def test_bad_input_names_its_cause(words, cause):
    with pytest.raises(IcemonError, match=cause):
        thickness(words)


def test_a_refusal_is_one_line_and_a_failing_status():
    run = subprocess.run([sys.executable, "-m", "icemon", "thickness", "0"], capture_output=True, text=True)
    assert (run.returncode, run.stdout, len(run.stderr.splitlines())) == (1, "", 1)
