import subprocess
import sys

import numpy as np
import pytest
import soundfile

from icemon.detection.detector import Detector
from icemon.detection.network import Model, Views, shipped_model
from icemon.errors import IcemonError
from icemon.simulation.impostors import impostor_track
from icemon.simulation.scenes import Lake, simulate_scene
from training.backgrounds import in_groups, load_backgrounds
from training.examples import Examples
from training.fitting import fit_classifier, fit_screen


def shapes_of(model):
    parts = (model.screen.layers, *vars(model.classifier).values(), model.chorus.layers)
    return [[layer.shape for layer in layers] for layers in parts]


def test_one_command_fits_a_model_that_the_detector_can_use(tmp_path):
    rng = np.random.default_rng(0)
    for kind in ("engine", "talk", "bell", "howl"):
        soundfile.write(tmp_path / f"{kind}.flac", 0.5 * impostor_track(kind, 10, rng), 8000)
    out = tmp_path / "weights.npz"
    command = [sys.executable, "-m", "training", tmp_path, "--mixtures", "200", "--out", out]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "On 4 recordings, each left out" in report

    model = Model.load(out)
    assert shapes_of(model) == shapes_of(shipped_model())
    lake = Lake(thickness_m=0.1)
    scene = simulate_scene(lake, duration_s=30, sample_rate_hz=8000, seed=0)
    likely = [each for each in Detector(8000, model=model).feed(scene.samples) if each.score > 0.5]
    assert np.median([each.frequency_hz for each in likely]) == pytest.approx(lake.tone_hz, rel=0.05)


def examples_of(inputs, is_ice):
    return Examples.chosen(inputs, is_ice, np.ones(len(is_ice), bool))


def test_the_seed_decides_the_fit():
    inputs = np.random.default_rng(0).standard_normal((5000, 3), np.float32)
    examples = examples_of((inputs,), inputs[:, 0] > inputs[:, 1])
    first, again, other = (fit_screen(examples, 5, seed).log_odds(inputs) for seed in (1, 1, 2))
    assert np.mean((first > 0) == examples.is_ice) > 0.9
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_plain_arrays_know_what_pytorch_learnt_about_the_order_of_events():
    rng = np.random.default_rng(0)
    views = Views(
        *(rng.normal(0, 0.1, (2000, *shape)).astype(np.float32) for shape in ((30, 2), (62, 2), (2,)))
    )
    is_ice = rng.random(2000) < 0.5
    views.close[:, 20, 0] += 3
    views.close[np.arange(2000), np.where(is_ice, 21, 19), 1] += 3
    classifier = fit_classifier(examples_of(views, is_ice), 6, seed=1)
    assert np.mean((classifier.log_odds(views) > 0) == is_ice) > 0.95


def test_the_parts_of_one_source_are_left_out_together():
    names = ["choir_1.wav", "choir_2.wav", "dog.wav", "rain.wav", "train.wav"]
    groups = in_groups(dict.fromkeys(names, np.zeros(1)))
    assert [list(group) for group in groups] == [names[:2], *([name] for name in names[2:])]


@pytest.mark.parametrize(("count", "cause"), [(3, "at least 4"), (4, r"0\.wav")])
def test_a_folder_that_cannot_teach_is_refused(tmp_path, count, cause):
    for number in range(count):
        (tmp_path / f"{number}.wav").write_text("no sound")
    with pytest.raises(IcemonError, match=cause):
        load_backgrounds([tmp_path])
