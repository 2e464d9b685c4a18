from tests.support.fixtures import broker  # noqa: F401
