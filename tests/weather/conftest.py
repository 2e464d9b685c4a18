import pytest

from tests.support.weather import WeatherService
from tests.support.zones import local_zone


@pytest.fixture
def service():
    with WeatherService() as service:
        yield service


@pytest.fixture
def utc():
    """Warnings name the days by the machine's time zone."""
    with local_zone("UTC"):
        yield
