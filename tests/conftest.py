import itertools
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Under `nohup` or `&` the shell ignores SIGINT, and the programs that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

CORPUS = Path(__file__).parents[2] / "shared" / "corpus"
_NUMBERS = itertools.count()


@pytest.fixture(autouse=True)
def no_settings_from_the_environment(monkeypatch, tmp_path_factory):
    """Nor may a test, or a program that it starts, write to the real data folder."""
    for name in [name for name in os.environ if name.startswith("ICEMON_")]:
        monkeypatch.delenv(name)
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path_factory.getbasetemp() / f"data-{next(_NUMBERS)}"))


@pytest.fixture(scope="session")
def corpus():
    """The folder of real recordings, which is not distributed with the project."""
    if not CORPUS.is_dir():
        pytest.skip("the corpus of real recordings is not in ../shared/corpus")
    return CORPUS
