import pytest

from icemon.config import load_settings


@pytest.fixture
def load(tmp_path):
    """Load settings from a file with this content, as text or bytes."""

    def load_from(content, overrides=None):
        path = tmp_path / "icemon.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings(path, overrides)

    return load_from
