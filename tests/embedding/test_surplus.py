"""Among modes of one width, a split gets the slowest that serves its link."""

from dataclasses import replace

import pytest

from controller.embedding.engines import embed
from controller.model.network import Site
from controller.model.planning import Engine, Existing, Occupancy
from tests.paper.labs import MODES, lab, one_link, plan_with

ONE_WIDTH = tuple(replace(mode, width_mhz=12_500) for mode in MODES)


def rates(plan):
    return [split.mode.rate_gbps for split in plan.splits]


@pytest.mark.parametrize("engine", Engine)
@pytest.mark.parametrize(
    ("gbps", "bsr_percent", "wanted"), [(100, 0, [100]), (100, 100, [100, 100]), (400, 50, [200, 200])]
)
def test_a_faster_mode_of_the_same_width_is_not_lit_for_nothing(engine, gbps, bsr_percent, wanted):
    plan = plan_with(engine, lab("A-B", "A-B#2", modes=ONE_WIDTH), one_link(gbps, bsr_percent))
    assert rates(plan) == wanted


def test_a_slower_mode_that_one_end_lacks_is_passed_over():
    network = lab("A-B", modes=ONE_WIDTH, sites=[Site("B", modes=frozenset({"200G", "600G"}))])
    assert rates(embed(network, one_link(100, 0))) == [200]


def test_a_slower_mode_with_less_reach_is_passed_over():
    network = lab("A-B", modes=(replace(ONE_WIDTH[0], reach_km=500), ONE_WIDTH[1]))
    assert rates(embed(network, one_link(100, 0))) == [200]


def test_a_split_in_service_keeps_its_mode():
    network = lab("A-B", modes=ONE_WIDTH)
    before = embed(network, one_link(600, 0)).splits
    after = embed(network, one_link(100, 0), Occupancy().holding(before), existing=Existing({"n3": before}))
    assert after.splits == before
