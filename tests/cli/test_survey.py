import json
import shlex
import subprocess
import sys
import time

import pytest
import soundfile
from typer.testing import CliRunner

from icemon.calibration.watch import current_site
from icemon.cli.main import build_app
from icemon.config import load_settings
from icemon.errors import IcemonError
from tests.support.surveys import POND, traces_of

LINE = "line.wav --first-offset 30 --spacing 3.25"


@pytest.fixture(autouse=True)
def in_a_folder_with_a_recorded_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path / "data"))
    traces = traces_of(POND).copy()
    traces[4] = 0
    soundfile.write("line.wav", traces.T, POND.sample_rate_hz, "FLOAT")


def icemon(words):
    result = CliRunner().invoke(build_app(("survey", "ice")), shlex.split(words), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def suggestion(words):
    return icemon(f"survey simulate {words}").splitlines()[-1].removeprefix("icemon ")


@pytest.mark.parametrize(
    ("words", "thickness_m", "tolerance"),
    [
        ("gather 'my shot.wav'", 0.77, 0.05),
        ("dispersion a.wav --thickness-cm 60", 0.6, 0.05),
        ("two-shot a.wav --place green-bay", 0.55, 0.05),
        ("hydrophone a.wav", 2.5, 0.1),
    ],
)
def test_a_simulation_is_read_by_the_command_that_it_suggests(tmp_path, words, thickness_m, tolerance):
    found = json.loads(icemon(f"{suggestion(words)} --json --plot result.png"))
    assert found["thickness_m"] == pytest.approx(thickness_m, rel=tolerance)
    assert found["thickness_low_m"] < thickness_m < found["thickness_high_m"]
    assert found["simulated"]
    assert (tmp_path / "result.png").read_bytes().startswith(b"\x89PNG")


def test_the_text_gives_the_range_the_dead_traces_and_the_caution():
    lines = icemon(f"survey gather {LINE} --min-offset 0").splitlines()
    assert lines[0].startswith("Thickness: 20.0 cm (18.")
    assert "Dead traces, left out: 5." in lines
    assert "test the ice where you go" in lines[-1]


def test_a_measured_modulus_becomes_the_calibration():
    found = json.loads(icemon(f"survey dispersion {LINE} --drilled 19.5cm --save-calibration --json"))
    settings = load_settings(None, {})
    site = current_site(settings.data_dir, settings.site(), time.time())
    assert found["youngs_modulus_pa"] == pytest.approx(8.5e9 * (20 / 19.5) ** 3, rel=0.02)
    assert found["calibration"].startswith("Saved.")
    assert site.ice.youngs_modulus_pa > 8.5e9


def test_a_simulation_never_becomes_the_calibration(tmp_path):
    with pytest.raises(IcemonError, match="simulated data must not"):
        icemon(f"{suggestion('two-shot a.wav')} --save-calibration")
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gather line.wav", "give --first-offset and --spacing, or --offsets"),
        ("gather line.wav --spacing 3", "one way"),
        ("gather line.wav --offsets 1,2,3", "24 traces but 3 offsets"),
        ("gather line.wav --offsets ten", "metres with commas"),
        ("gather line.wav --first-offset nan --spacing 3", "largest offset"),
        ("dispersion line.wav --first-offset 30 --spacing 0", "10 or more offsets"),
        (f"gather {LINE}", "lower --min-offset"),
        (f"gather {LINE} --traces 5", "every trace is dead"),
        (f"gather {LINE} --traces 20-30", "from 1 to 24"),
        (f"gather {LINE} --drilled 20", "needs a unit"),
        (f"gather {LINE} --min-offset 0 --save-calibration", "give --drilled"),
        (f"gather {LINE} --plot line.wav", r"must end in one of \.png"),
        ("two-shot line.wav --separation 20", "needs two traces"),
        ("two-shot line.wav --traces 1,24", "--offsets NEAR,FAR or --separation"),
        ("hydrophone missing.wav", r"missing\.wav: cannot be read"),
        ("hydrophone line.wav", "sample rate of 1000 Hz"),
        ("simulate gather line.wav", "exists and is no simulation"),
        ("simulate gather a.wav --place pike-lake", "must be svalbard"),
    ],
)
def test_mistakes_are_explained(words, message):
    with pytest.raises(IcemonError, match=message):
        icemon(f"survey {words}")


def test_ice_gives_the_properties_of_a_core(tmp_path):
    found = json.loads(icemon("ice --temperature -2 --salinity 6 --json --plot ice.svg"))
    assert found["youngs_modulus_pa"] == pytest.approx(4.92e9, rel=1e-3)
    assert found["density_kg_m3"] == pytest.approx(934, abs=0.5)
    assert found["youngs_modulus_low_pa"] < 4.92e9 < found["youngs_modulus_high_pa"]
    assert "<svg" in (tmp_path / "ice.svg").read_text()


@pytest.mark.parametrize("core", ["-2 --salinity 10", "-30 --salinity 0"])
def test_ice_checks_the_thin_plate_at_both_ends_of_its_range(core):
    found = json.loads(icemon(f"ice --temperature {core} --json"))
    assert 1 < found["elastic_layer_hz_m"] / found["thin_plate_hz_m"] < 1.4
    assert "The plate reads" in icemon(f"ice --temperature {core}")


def test_the_help_loads_nothing_heavy():
    code = "import sys, icemon.cli.survey, icemon.cli.ice; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"scipy", "obspy", "matplotlib", "icemon.survey"} & set(loaded)
