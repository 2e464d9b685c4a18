import time

import pytest

from tests.support.weather import WeatherService


@pytest.fixture
def service():
    with WeatherService() as service:
        yield service


@pytest.fixture
def utc(monkeypatch):
    """Warnings name the days by the machine's time zone."""
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        yield
    time.tzset()
