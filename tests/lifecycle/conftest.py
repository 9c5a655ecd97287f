import pytest


@pytest.fixture
def state(either_state):
    return either_state
