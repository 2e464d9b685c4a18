import pytest

from icemon.config import load_settings


@pytest.fixture
def data_dir():
    return load_settings().data_dir
