"""Fixtures for tests of the whole controller. Each imports what it needs, so other tests start quickly."""

import itertools

import pytest

pytest.register_assert_rewrite("tests.harness", "tests.processes", "tests.soak")


@pytest.fixture(scope="session")
def postgresql():
    from tests.postgresql import Postgresql, programs

    if not programs():
        pytest.skip("PostgreSQL's server is not installed")
    server = Postgresql()
    yield server
    server.close()


@pytest.fixture
def state(tmp_path):
    """Where a controller keeps its state. Some tests replace this with `either_state`."""
    return str(tmp_path / "state")


@pytest.fixture(params=["sqlite", "postgresql"])
def either_state(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "state")
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def start_lab(tmp_path, state):
    """Starts emulated devices and a controller for a network, which is the ladder by default."""
    from tests.harness import Lab
    from tests.networks import ladder

    labs = []

    def start(network=None, **options):
        labs.append(Lab(tmp_path, network or ladder(), state, **options))
        return labs[-1].start()

    yield start
    for each in labs:
        each.close()


@pytest.fixture
def background(tmp_path):
    """Starts `lightslice` commands that run until stopped, and kills those that still do."""
    from tests.processes import Background

    started, numbers = [], itertools.count()

    def start(*arguments, **options):
        started.append(Background(tmp_path / f"{arguments[0]}-{next(numbers)}.log", *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.kill()


@pytest.fixture
def process_lab(tmp_path, state):
    """Starts an emulator process for the ladder. Its controllers take these options."""
    from tests.networks import ladder
    from tests.processes import ProcessLab

    labs = []

    def start(*options):
        labs.append(ProcessLab(tmp_path, ladder(), state, *options))
        return labs[-1]

    yield start
    for each in labs:
        each.close()
