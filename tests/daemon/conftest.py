import pytest

from icemon.records import Level
from tests.support.fixtures import broker  # noqa: F401
from tests.support.machine import Machine


@pytest.fixture
def machine():
    machine = Machine()
    yield machine
    machine.stop()


@pytest.fixture
def on_good_ice(machine):
    machine.start()
    machine.measure_air()
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE
    return machine
