from tests.support.fixtures import broker, daemon, microphone  # noqa: F401
