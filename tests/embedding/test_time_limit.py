"""The limit is kept inside a long search. Time here is counted in placements, so no machine is too slow."""

from itertools import combinations
from types import SimpleNamespace

import pytest

from controller.embedding.exact import clock
from controller.embedding.exact.room import Room
from controller.model.plan import Status
from tests.embedding.labs import lab, one_link, planned

MESH = lab(*(f"{a}-{b}" for a, b in combinations("ABCDEF", 2)), slots=16)


@pytest.fixture
def placements(monkeypatch):
    """Each takes a millisecond of the engine's time, and nothing else takes any."""
    counter, first_fit = SimpleNamespace(count=0), Room.first_fit

    def counted(room, picks):
        counter.count += 1
        return first_fit(room, picks)

    monkeypatch.setattr(Room, "first_fit", counted)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: counter.count / 1000))
    return counter


def test_a_long_search_for_advice_ends_at_the_limit_and_leaves_the_quick_advice(placements):
    plan = planned(MESH, one_link(7900, 0, max_splits=2), time_limit_s=3)
    assert plan.status is Status.INFEASIBLE
    assert plan.message.endswith("bandwidth_gbps 1200")
    assert 3000 < placements.count < 3600
