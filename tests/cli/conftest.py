import json

import pytest

from tests.networks import ladder


@pytest.fixture
def write(tmp_path):
    def written(document, name="slice.json"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return written


@pytest.fixture
def network_file(write):
    return write(ladder(), "network.json")
