import pytest

from tests.soak import Soak, soak_network


@pytest.mark.timeout(600)
def test_a_random_walk_loses_and_leaks_nothing(start_lab, state):
    lab = start_lab(soak_network(), light_timeout_s=3, settings={"rpc_timeout_s": 2})
    soak = Soak(lab, seed=2 if "://" in state else 1)
    soak.run(steps=60, restarts=3)
    assert soak.counts["seen ACTIVE"] > 0
