from contextlib import ExitStack
from functools import partial

import pytest

from tests.emulator.bench import Bench


@pytest.fixture
def build(tmp_path):
    """Starts a lab with other traits, or on another plant."""
    with ExitStack() as stack:
        yield partial(Bench, stack, tmp_path / "lab")


@pytest.fixture
def lab(build):
    return build()


@pytest.fixture
def roadm(lab):
    return lab["A-roadm"]


@pytest.fixture
def shelf(lab):
    return lab["A-shelf"]
