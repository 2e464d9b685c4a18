"""How often a missing microphone is tried, on a clock that the test moves."""

from types import SimpleNamespace

import numpy as np
import pytest

from icemon.audio.live import inputs, trial
from icemon.audio.live.inputs import MicrophoneError

HOUR_S = 3600


class Bench:
    """Stands in for the clock, the stop event and the child process."""

    def __init__(self):
        self.now_s, self.until_s, self.tried_s, self.it_opens = 0, 0, [], False
        self._trials = trial.Trials()

    def wait(self, duration_s):
        self.now_s += duration_s
        return self.now_s > self.until_s

    def try_it(self, *_):
        self.tried_s.append(self.now_s)
        yield None
        if not self.it_opens:
            raise MicrophoneError("absent")

    def stay_deaf(self, duration_s):
        """Return when it was tried, from now."""
        start_s, self.until_s, self.tried_s = self.now_s, self.now_s + duration_s, []
        while self.now_s <= self.until_s:
            list(self._trials.until_it_opens(None, self))
        return np.array(self.tried_s) - start_s


@pytest.fixture
def bench(monkeypatch, tmp_path):
    bench = Bench()
    monkeypatch.setattr(trial, "time", SimpleNamespace(monotonic=lambda: bench.now_s))
    monkeypatch.setattr(trial, "_try_in_a_child", bench.try_it)
    monkeypatch.setattr(trial, "SourceWatch", lambda: SimpleNamespace(sources=list, close=list))
    monkeypatch.setattr(inputs, "PROC_ASOUND", tmp_path)
    return bench


@pytest.mark.parametrize("it_opens", [False, True], ids=["absent", "fails after each opening"])
def test_trials_thin_out_but_never_end(bench, it_opens):
    bench.it_opens = it_opens
    tried_s = bench.stay_deaf(HOUR_S)
    assert tried_s[0] == 2
    assert set(np.diff(tried_s)[6:]) == {120}
    assert tried_s[-1] > HOUR_S - 120


def test_a_card_that_is_plugged_in_is_tried_at_once(bench, tmp_path):
    bench.stay_deaf(300)
    (tmp_path / "cards").write_text(" 1 [Device         ]: USB-Audio - USB PnP\n   at usb-1, full speed\n")
    (tmp_path / "pcm").write_text("01-00: USB Audio : USB Audio : capture 1\n")
    assert list(bench.stay_deaf(10)) == [2, 6]


def test_a_loss_after_an_hour_of_hearing_is_tried_promptly_again(bench):
    bench.stay_deaf(300)
    bench.now_s += HOUR_S
    assert list(bench.stay_deaf(10)) == [2, 6]
