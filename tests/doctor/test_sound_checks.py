import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.audio.live.quality import measure
from icemon.config.settings import HttpSettings
from icemon.doctor.result import CheckStatus
from icemon.doctor.service import find_service
from icemon.doctor.sound import judge
from tests.support.dashboard import Dashboard

RATE_HZ = 8000


def hiss(rms, seed=0):
    return np.random.default_rng(seed).normal(0, rms, 4 * RATE_HZ).astype(np.float32)


def tone(frequency_hz):
    return 0.02 * np.sin(2 * np.pi * frequency_hz * np.arange(4 * RATE_HZ) / RATE_HZ)


def complaints(samples):
    return {
        each.subject: each.text for each in judge(measure(samples, RATE_HZ)) if each.status != CheckStatus.OK
    }


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.floats(0.001, 0.05))
def test_hiss_wind_an_offset_and_a_tone_off_the_mains_draw_no_complaint(seed, rms):
    wind = np.cumsum(hiss(1, seed + 1))
    assert complaints(hiss(rms, seed) + rms * wind / wind.std() + 0.2 + tone(275)) == {}


@pytest.mark.parametrize(
    ("heard_hz", "line_hz"), [(50, 50), (59.9, 60), (100.3, 100), (180, 180), (351, 350)]
)
def test_hum_is_found_on_either_grid(heard_hz, line_hz):
    assert f"at {line_hz} Hz" in complaints(hiss(0.01) + tone(heard_hz))["hum"]


def test_too_little_and_too_much_gain_get_opposite_advice():
    assert "raise the gain" in complaints(hiss(0.0001))["level"]
    assert "lower the gain" in complaints(hiss(0.15))["level"]


def test_an_i2s_microphone_is_fine_as_quiet_and_offset_as_it_is():
    samples = (np.round((hiss(10 ** (-87 / 20)) - 0.05) * 2**17) / 2**17).astype(np.float32)
    findings = {each.subject: each for each in judge(measure(samples, RATE_HZ))}
    assert complaints(samples) == {}
    assert findings["level"].text.startswith("-87 dBFS")
    assert findings["offset"].text.startswith("-5 % of full scale")
    assert "raise the gain" in complaints(np.round(samples * 2**15) / 2**15)["level"]


def test_an_offset_that_leaves_no_room_is_found():
    assert list(complaints(hiss(0.01) + 0.7)) == ["offset"]


def test_clipped_knocks_are_found_at_an_ordinary_level():
    samples = hiss(0.01)
    samples[1000:1020] = -1
    assert list(complaints(samples)) == ["clipping"]


def test_the_daemons_route_gives_what_listening_would(tmp_path):
    samples = hiss(0.01) + tone(120).astype(np.float32)
    with Dashboard(tmp_path) as dashboard:
        dashboard.hear(samples, RATE_HZ)
        assert find_service(HttpSettings(port=dashboard.site.port)).sound == measure(samples, RATE_HZ)
