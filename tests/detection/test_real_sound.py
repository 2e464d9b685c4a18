import json

import numpy as np
import pytest
import soundfile

from icemon.detection.detector import Detector


def cracks_in(file):
    samples, rate_hz = soundfile.read(file, dtype="float32", always_2d=True)
    detector = Detector(rate_hz)
    return [each for each in detector.feed(samples[:, 0]) + detector.flush() if each.accepted]


def test_the_real_lake_sings_near_280_hz(corpus):
    cracks = cracks_in(corpus / "lake/yellowstone.wav")
    assert len(cracks) >= 10
    assert np.median([crack.frequency_hz for crack in cracks]) == pytest.approx(280, rel=0.05)
    assert any(abs(crack.offset_s - 34.52) < 0.02 for crack in cracks)  # the one clean crack that is known


def test_animals_weather_and_engines_give_at_most_ten_events_an_hour(corpus):
    files = list((corpus / "not-ice").glob("*.flac"))
    hours = sum(soundfile.info(file).duration for file in files) / 3600
    assert sum(len(cracks_in(file)) for file in files) / hours <= 10


def test_cracks_from_another_simulator_are_found_over_real_backgrounds(corpus):
    found = accepted = cracks = 0
    for truth in json.loads((corpus / "scenes/truth.json").read_text()):
        heard = cracks_in(corpus / "scenes" / truth["file"])
        accepted, cracks = accepted + len(heard), cracks + len(truth["events"])
        found += sum(
            any(
                abs(each.offset_s - crack["air_wave_s"]) < 0.3
                and abs(each.frequency_hz / crack["frequency_hz"] - 1) < 0.1
                for each in heard
            )
            for crack in truth["events"]
        )
    assert found / cracks >= 0.8
    assert found / accepted >= 0.95
