import numpy as np
import pytest

from icemon.audio.live.recent import KEPT_S, RecentAudio


def test_an_excerpt_is_cut_by_timeline_time_and_limited_to_what_is_kept():
    recent = RecentAudio()
    recent.start(500.0, 100)
    recent.append(np.arange(3000, dtype=np.float32))

    assert recent.between(525.0, 525.03).samples.tolist() == [2500, 2501, 2502]
    everything = recent.between(0, 1000)
    assert (everything.time_s, len(everything.samples)) == (530 - KEPT_S, 100 * KEPT_S)
    assert recent.between(500, 505) is None


def test_the_level_ignores_an_offset_and_is_absent_without_sound():
    recent = RecentAudio()
    assert recent.rms(0, 1) is None
    recent.start(0.0, 100)
    recent.append(np.tile(np.float32([0.6, 0.4]), 50))
    assert recent.rms(0, 1) == pytest.approx(0.1)
    assert recent.rms(5, 6) is None
