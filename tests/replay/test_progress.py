import io
import sys
import time

import pytest

from icemon.replay.running import ProgressBar


@pytest.mark.parametrize(
    ("terminal", "work_s", "shown"), [(True, 5, True), (True, 0.2, False), (False, 5, False)]
)
def test_the_bar_shows_only_for_long_work_on_a_terminal(monkeypatch, terminal, work_s, shown):
    stdout, stderr = sys.stdout, io.StringIO()
    stderr.isatty = lambda: terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stderr)
    monkeypatch.setattr(time, "monotonic", lambda: 0)
    bar = ProgressBar()
    monkeypatch.setattr(time, "monotonic", lambda: work_s)
    bar.show(0.4)
    assert sys.stdout is stdout
    bar.hide()
    assert ("40%" in stderr.getvalue()) == shown
