import pytest

from tests.support.webhook import Webhook
from tests.support.zones import local_zone


@pytest.fixture
def webhook():
    with Webhook() as webhook:
        yield webhook


@pytest.fixture(autouse=True)
def utc():
    with local_zone("UTC"):
        yield
