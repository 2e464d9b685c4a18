import json

import pytest
import soundfile
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.errors import IcemonError


def icemon(command, *words):
    arguments = [command, *map(str, words)]
    return CliRunner().invoke(build_app((command,)), arguments, catch_exceptions=False).stdout


@pytest.mark.parametrize(("ice", "thickness_cm"), [("lake", 8), ("sea", 40)])
def test_a_replay_reads_the_thickness_that_was_simulated(tmp_path, ice, thickness_cm):
    file = tmp_path / "my lake.wav"
    icemon("simulate", file, "--ice", ice, "--thickness-cm", thickness_cm, "--duration-s", 40)
    truth = json.loads((tmp_path / "my lake.truth.json").read_text())
    assert (truth["thickness_m"], len(truth["events"])) == (thickness_cm / 100, 13)
    assert soundfile.info(file).duration == 40

    lines = icemon("replay", file, "--json", "--ice", truth["ice"], "--air-temp", truth["air_temp_c"])
    assert json.loads(lines.splitlines()[-1])["thickness_m"] == pytest.approx(truth["thickness_m"], rel=0.05)


@pytest.mark.parametrize("existing", ["lake.wav", "lake.truth.json"])
def test_a_file_is_replaced_only_on_request(tmp_path, existing):
    (tmp_path / existing).write_bytes(b"mine")
    with pytest.raises(IcemonError, match="--overwrite"):
        icemon("simulate", tmp_path / "lake.wav")
    assert (tmp_path / existing).read_bytes() == b"mine"
    icemon("simulate", tmp_path / "lake.wav", "--duration-s", 5, "--overwrite")
    assert (tmp_path / existing).read_bytes() != b"mine"


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("lake.mp3", "", "end the name with .wav"),
        ("missing/lake.wav", "", "folder does not exist"),
        ("lake.wav", "--ice slush", "lake or sea"),
        ("lake.wav", "--wind nan", "the wind"),
        ("lake.wav", "--chorus 9", "the chorus"),
        ("lake.wav", "--air-temp 99", "-60 to 45"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(tmp_path, name, flags, cause):
    with pytest.raises(IcemonError, match=cause):
        icemon("simulate", tmp_path / name, *flags.split())
    assert not list(tmp_path.iterdir())
