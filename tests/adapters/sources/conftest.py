import pytest

from tests.adapters.sources.outside import Server


@pytest.fixture
def server():
    with Server() as running:
        yield running
