import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

CORPUS = Path(__file__).parents[2] / "shared" / "corpus"


@pytest.fixture(autouse=True)
def no_settings_from_the_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("ICEMON_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def corpus():
    """The folder of real recordings, which is not distributed with the project."""
    if not CORPUS.is_dir():
        pytest.skip("the corpus of real recordings is not in ../shared/corpus")
    return CORPUS
