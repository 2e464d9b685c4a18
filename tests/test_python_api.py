"""docs/python.md is a promise."""

import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import icemon
from tests.support.lakes import RATE_HZ, THIN_M, thin_lake

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text()
PUBLIC = [
    (module, name)
    for module, names in re.findall(r"^\| `(icemon[\w.]*)` \| (.*?) \|", PAGE, re.M)
    for name in re.findall(r"\w+", names)
]


@pytest.fixture
def sound():
    return thin_lake().samples[: 20 * RATE_HZ]


@pytest.fixture
def beside_a_lake(tmp_path, monkeypatch, sound):
    monkeypatch.chdir(tmp_path)
    soundfile.write("lake.wav", sound, RATE_HZ)


@pytest.mark.parametrize("example", re.findall(r"```python(.*?)```", PAGE, re.S), ids=lambda _: "example")
def test_the_pages_examples_read_the_lake(beside_a_lake, capsys, example):
    exec(example, {})
    thicknesses_m = [float(each) for each in re.findall(r"(\d\.\d+) m\b", capsys.readouterr().out)]
    assert np.median(thicknesses_m) == pytest.approx(THIN_M, rel=0.06)


def test_the_page_lists_every_name_of_the_package_and_every_released_one():
    assert {name for module, name in PUBLIC if module == "icemon"} == set(icemon.__all__)
    assert len({module for module, _ in PUBLIC}) >= 14


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_every_public_name_exists_and_its_examples_run(beside_a_lake, module, name):
    named, runner = getattr(importlib.import_module(module), name), doctest.DocTestRunner()
    assert named.__doc__
    for test in doctest.DocTestFinder().find(named, name):
        assert not runner.run(test).failed


def test_importing_icemon_imports_nothing_heavy():
    code = "import sys, icemon; print({'numpy', 'pydantic', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "shaped",
    [
        lambda mono: np.column_stack([0 * mono, mono, 0 * mono]),
        lambda mono: np.stack([mono, -mono]).astype(float),
        lambda mono: (mono * 32767).astype(np.int16),
        lambda mono: mono.tolist(),
    ],
)
def test_an_array_of_any_shape_gives_what_its_file_gives(beside_a_lake, sound, shaped):
    from_file = icemon.analyse("lake.wav", air_temp_c=-4)
    from_array = icemon.analyse(shaped(sound), sample_rate_hz=RATE_HZ, air_temp_c=-4)
    assert len(from_array.cracks) == len(from_file.cracks) > 6
    assert from_array.state.thickness_m == pytest.approx(from_file.state.thickness_m, rel=1e-3)


def test_a_result_prints_plots_and_tabulates(beside_a_lake):
    Path("<b>.wav").write_text("no sound")
    with pytest.warns(UserWarning, match="<b>.wav"):
        result = icemon.analyse(Path(), air_temp_c=-4)
    assert repr(result).startswith("UNSAFE: 6.")
    assert "&lt;b&gt;.wav" in result._repr_html_()
    assert result.plot().axes[0].get_title("right").startswith("UNSAFE")
    table = result.to_dataframe()
    assert list(table.thickness_m) == pytest.approx([each.thickness_m for each in result.cracks], abs=1e-5)
    assert len(result.to_dataframe(rejected=True)) == len(table) + len(result.rejected)


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        ({"sound": np.zeros(9000)}, "give sample_rate_hz"),
        ({"sound": np.zeros(9000), "sample_rate_hz": 48}, "from 8000 to"),
        ({"sound": (np.zeros(9000), 8000)}, "pass the second as sample_rate_hz"),
        ({"sound": np.zeros((3, 3, 3)), "sample_rate_hz": 8000}, "one or two dimensions"),
        ({"sound": None}, "a path, a list of paths"),
        ({"sound": []}, "a path, a list of paths"),
        ({"sound": "missing.wav"}, "missing.wav"),
        ({"sound": "lake.wav", "sample_rate_hz": 8000}, "only with an array"),
        ({"sound": "lake.wav", "air_temp_c": "cold"}, "air_temp_c must be a number"),
        ({"sound": "lake.wav", "air_temp_c": 268}, "air_temp_c must be from"),
        ({"sound": "lake.wav", "ice": "river"}, "lake"),
        ({"sound": "lake.wav", "channel": 2}, "no channel 2"),
    ],
)
def test_a_bad_argument_names_its_fix(beside_a_lake, arguments, fix):
    with pytest.raises(icemon.IcemonError, match=fix):
        icemon.analyse(**arguments)


def test_stereo_into_a_detector_names_the_fix():
    with pytest.raises(icemon.IcemonError, match=r"samples\[:, 0\]"):
        icemon.Detector(8000).feed(np.zeros((100, 2)))
