import pytest

from tests.support.weather import WeatherService


@pytest.fixture
def service():
    with WeatherService() as service:
        yield service
