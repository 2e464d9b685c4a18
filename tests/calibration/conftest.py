import time

import pytest


@pytest.fixture(autouse=True)
def local_time_is_an_hour_east(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()
