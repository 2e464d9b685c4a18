import pytest

from tests.support.dashboard import PASSWORD, Dashboard


@pytest.fixture
def dashboard(tmp_path):
    with Dashboard(tmp_path) as dashboard:
        yield dashboard


@pytest.fixture
def club(tmp_path):
    """A station with a password."""
    with Dashboard(tmp_path, http={"password": PASSWORD, "allow_hosts": ["ice.club.example"]}) as dashboard:
        yield dashboard


@pytest.fixture
def site(dashboard):
    return dashboard.site
