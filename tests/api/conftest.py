from contextlib import ExitStack

import pytest

import lightslice
from controller.cli.service import dry_equipment, serving
from controller.formats.network import parse_network
from controller.lifecycle.plant import plant_of
from controller.store.database import Database
from tests.networks import ladder


@pytest.fixture
def serve_dry(state):
    """Starts a controller without devices, for tests of the API alone."""
    with ExitStack() as stack:

        def start(network=None, **options):
            parsed = parse_network(network or ladder())
            equipment = dry_equipment(plant_of(parsed), lambda payload: None)
            return stack.enter_context(serving(parsed, equipment, Database(state), **options))

        yield start


@pytest.fixture
def service(serve_dry):
    return serve_dry()


@pytest.fixture
def client(service):
    with lightslice.connect(str(service.address)) as connected:
        yield connected
