import pytest

from icemon.thermometer import readings
from tests.support.fixtures import broker  # noqa: F401


@pytest.fixture
def let_pass(monkeypatch):
    """Move the thermometers' clock on by some minutes."""

    def advance(minutes):
        clock_s = readings.steady_clock_s
        monkeypatch.setattr(readings, "steady_clock_s", lambda: clock_s() + 60 * minutes)

    return advance
