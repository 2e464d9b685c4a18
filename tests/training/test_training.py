import subprocess
import sys

import numpy as np
import pytest
import soundfile

from icemon.detection.detector import Detector
from icemon.detection.model import Model, shipped_model
from icemon.errors import IcemonError
from icemon.simulation.impostors import impostor_track
from icemon.simulation.scenes import Lake, simulate_scene
from training.backgrounds import load_backgrounds
from training.examples import Examples
from training.fitting import fit_network


def test_one_command_fits_a_model_that_the_detector_can_use(tmp_path):
    rng = np.random.default_rng(0)
    for kind in ("engine", "talk", "bell", "howl"):
        soundfile.write(tmp_path / f"{kind}.flac", 0.5 * impostor_track(kind, 10, rng), 8000)
    out = tmp_path / "weights"
    command = [sys.executable, "-m", "training", tmp_path, "--lessons", "200", "--out", out]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "On 4 classes of sound, each left out" in report

    model = Model.load(out)
    assert [each.shape for each in model.classifier.layers] == [
        each.shape for each in shipped_model().classifier.layers
    ]
    lake = Lake(thickness_m=0.1)
    scene = simulate_scene(lake, duration_s=30, sample_rate_hz=8000, seed=0)
    likely = [each for each in Detector(8000, model=model).feed(scene.samples) if each.score > 0.5]
    assert np.median([each.frequency_hz for each in likely]) == pytest.approx(lake.tone_hz, rel=0.05)


def test_the_seed_decides_the_fit_and_raw_inputs_need_no_scaling():
    inputs = np.random.default_rng(0).normal(100, 20, (5000, 3)).astype(np.float32)
    examples = Examples(inputs, inputs[:, 0] > inputs[:, 1])
    first, again, other = (fit_network(examples, (8,), 30, seed).scores(inputs) for seed in (1, 1, 2))
    assert np.mean((first > 0.5) == examples.is_ice) > 0.9
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(("count", "cause"), [(3, "at least 4"), (4, r"0\.wav")])
def test_a_folder_that_cannot_teach_is_refused(tmp_path, count, cause):
    for number in range(count):
        (tmp_path / f"{number}.wav").write_text("no sound")
    with pytest.raises(IcemonError, match=cause):
        load_backgrounds(tmp_path)
