"""The machine's time zone, for a while."""

import time
from contextlib import contextmanager

import pytest


@contextmanager
def local_zone(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", name)
        time.tzset()
        yield
    time.tzset()
