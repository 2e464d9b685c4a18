"""Fixtures for the live side. A conftest.py imports those that its tests need."""

import pytest

from tests.support.broker import Broker
from tests.support.daemon import Daemon
from tests.support.virtual_microphone import VirtualMicrophone


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as broker:
        yield broker


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path) as daemon:
        yield daemon


@pytest.fixture
def microphone():
    with VirtualMicrophone() as microphone:
        yield microphone
