import pytest

from tests.support.zones import local_zone


@pytest.fixture(autouse=True)
def local_time_is_an_hour_east():
    with local_zone("CET-1"):
        yield
