import pytest

from tests.support.dashboard import Dashboard


@pytest.fixture
def dashboard(tmp_path):
    with Dashboard(tmp_path) as dashboard:
        yield dashboard


@pytest.fixture
def site(dashboard):
    return dashboard.site
