"""docs/python.md is a promise."""

import importlib
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support.lakes import THIN_M, thin_lake

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text()


def test_the_example_reads_a_lake(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("lake.wav", thin_lake().samples, thin_lake().sample_rate_hz)
    exec(re.search(r"```python(.*?)```", PAGE, re.S)[1], {})
    thicknesses_m = [float(line.split()[2]) for line in capsys.readouterr().out.splitlines()]
    assert np.median(thicknesses_m) == pytest.approx(THIN_M, rel=0.05)


def test_every_public_name_exists():
    rows = re.findall(r"^\| `(icemon\.\S+)` \| (.*?) \|", PAGE, re.M)
    assert len(rows) >= 13
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(importlib.import_module(module)))
