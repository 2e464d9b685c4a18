import json

import numpy as np
import pytest
import soundfile

from icemon.detection.detector import Detector


def cracks_in(file, start_s=0, end_s=None):
    """Return the cracks and the choruses."""
    samples, rate_hz = soundfile.read(file, dtype="float32", always_2d=True)
    detector, samples = Detector(rate_hz), samples[start_s * rate_hz : end_s and end_s * rate_hz, 0]
    return [each for each in detector.feed(samples) + detector.flush() if each.accepted]


def test_any_half_minute_of_the_real_lake_is_a_chorus(corpus):
    for start_s in range(0, 37, 3):
        heard = cracks_in(corpus / "lake/yellowstone.wav", start_s, start_s + 30)
        tones_hz = [each.frequency_hz for each in heard if each.is_chorus]
        assert max(tones_hz) == pytest.approx(285, rel=0.1)


def test_the_real_lake_sings_near_280_hz(corpus):
    cracks = cracks_in(corpus / "lake/yellowstone.wav")
    assert sum(each.is_chorus for each in cracks) >= 4
    assert np.median([crack.frequency_hz for crack in cracks]) == pytest.approx(280, rel=0.05)
    assert any(abs(crack.offset_s - 34.52) < 0.02 for crack in cracks)  # the one clean crack that is known


@pytest.mark.parametrize("name", ["under_a_whine", "under_mains_hum", "under_park_snowmobile", "under_rain"])
def test_the_real_lake_is_heard_under_other_sound(corpus, name):
    cracks = cracks_in(corpus / f"lake-variants/{name}.flac")
    assert sum(each.is_chorus for each in cracks) >= 3
    assert np.median([crack.frequency_hz for crack in cracks]) == pytest.approx(280, rel=0.05)


@pytest.mark.parametrize(("folder", "most_an_hour"), [("not-ice", 2), ("drones", 10)])
def test_sound_without_ice_gives_few_events(corpus, folder, most_an_hour):
    files = list((corpus / folder).iterdir())
    hours = sum(soundfile.info(file).duration for file in files) / 3600
    assert sum(len(cracks_in(file)) for file in files) / hours <= most_an_hour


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
    assert found / cracks >= 0.88
    assert found / accepted >= 0.98
