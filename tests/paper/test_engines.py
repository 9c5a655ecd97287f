"""What both of the paper's engines promise."""

from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest

from controller.embedding.engines import embed
from controller.embedding.paper import clock
from controller.model.errors import InputError
from controller.model.network import Site
from controller.model.plan import Reason, Status
from controller.model.planning import Existing, Occupancy, Options
from controller.model.slices import Link, Node, Slice
from tests.embedding.brute import tiny_instance
from tests.paper.labs import ENGINES, ILP, MODES, THREE_WAYS, asking, fiber, lab, lit, one_link, plan_with

pytestmark = pytest.mark.parametrize("engine", ENGINES)


@pytest.mark.parametrize(("bsr_percent", "gbps_each"), [(100, 300), (66, 200)])
def test_the_papers_first_figure(engine, bsr_percent, gbps_each):
    plan = plan_with(engine, THREE_WAYS, one_link(600, bsr_percent))
    assert lit(plan) == [("ACB", gbps_each), ("ADB", gbps_each), ("AEB", gbps_each)]


def test_k_limits_the_routes(engine):
    assert lit(plan_with(engine, THREE_WAYS, one_link(600, 100), k=2)) == [("ACB", 600), ("ADB", 600)]


def test_q_limits_the_splits(engine):
    plan = plan_with(engine, THREE_WAYS, one_link(600, 100, max_splits=2))
    assert [split.mode.rate_gbps for split in plan.splits] == [600, 600]


def test_splits_share_a_route_unless_that_is_forbidden(engine):
    network = lab("A-B", "A-B#2", modes=(MODES[0], MODES[1], replace(MODES[3], width_mhz=100_000)))
    intent = one_link(600, 100)
    assert lit(plan_with(engine, network, intent)) == [("AB", 200)] * 6
    assert lit(plan_with(engine, network, intent, one_split_per_route=True)) == [("AB", 600)] * 2


def test_a_rate_is_split_to_fill_gaps_in_the_spectrum(engine):
    plan = plan_with(engine, lab(fiber("A-B", reserved=0b0100), slots=4), one_link(300, 0))
    assert sorted((split.first_slot, split.slot_count) for split in plan.splits) == [(0, 2), (3, 1)]


def test_a_demand_between_rates_is_rounded_up(engine):
    assert lit(plan_with(engine, lab("A-B"), one_link(130.5, 0))) == [("AB", 200)]


def test_a_demand_above_the_fastest_mode_fits_on_two_routes(engine):
    assert plan_with(engine, lab("A-B", "A-B#2"), one_link(1200, 100)).spectrum_cost == 24


def test_slots_in_use_are_left_alone(engine):
    plan = plan_with(engine, lab("A-B", slots=5), one_link(200, 0), Occupancy(slots={"A-B": 0b00111}))
    assert [split.first_slot for split in plan.splits] == [3]


def test_a_mode_that_just_fills_a_gap_is_accepted(engine):
    network = lab(fiber("A-B", reserved=0b1_000000_111), slots=10)
    (split,) = plan_with(engine, network, one_link(600, 0)).splits
    assert (split.first_slot, split.slot_count) == (3, 6)


def test_links_in_opposite_directions_hold_different_slots(engine):
    intent = asking(Link("up", "A", "B", 200, 0), Link("down", "B", "A", 200, 0))
    assert sorted(split.first_slot for split in plan_with(engine, lab("A-B"), intent).splits) == [0, 2]


def test_the_shortest_route_is_given_up_when_it_has_no_disjoint_partner(engine):
    network = lab(*(fiber(name, 10) for name in ("A-X", "X-Y", "Y-B")), fiber("A-Y", 30), fiber("X-B", 30))
    assert lit(plan_with(engine, network, one_link(100, 100))) == [("AXB", 100), ("AYB", 100)]


def test_parallel_fibers_are_disjoint_routes(engine):
    assert lit(plan_with(engine, lab("A-B", "A-B#2", "A-B#3"), one_link(600, 100))) == [("AB", 300)] * 3


def test_a_drained_fiber_is_left_alone(engine):
    plan = plan_with(engine, THREE_WAYS, one_link(100, 100), Occupancy(avoid={"A-C": "drained"}))
    assert lit(plan) == [("ADB", 100), ("AEB", 100)]


def test_transponders_in_use_count(engine):
    network = lab(*THREE_WAYS.fibers, sites=[Site("A", transponders=3)])
    assert len(plan_with(engine, network, one_link(600, 100)).splits) == 3
    assert len(plan_with(engine, network, one_link(600, 100), Occupancy(transponders={"A": 1})).splits) == 2


def test_two_nodes_on_one_site_need_no_splits(engine):
    intent = Slice("s", (Node("cu", "A"), Node("du", "A")), (Link("f1", "cu", "du", 100),))
    plan = plan_with(engine, THREE_WAYS, intent)
    assert plan.found
    assert [(link.name, link.splits) for link in plan.links] == [("f1", ())]


def test_a_route_exactly_as_long_as_the_reach_is_used(engine):
    network = lab(fiber("A-C", 0.1), fiber("C-B", 0.2), modes=(replace(MODES[0], reach_km=0.3),))
    assert plan_with(engine, network, one_link(100, 0)).spectrum_cost == 2


def test_splits_in_service_are_refused_by_name(engine):
    splits = plan_with(engine, THREE_WAYS, one_link(100, 0)).splits
    with pytest.raises(InputError, match=r"engine: .* cannot plan around splits in service"):
        embed(THREE_WAYS, one_link(200, 0), options=Options(engine), existing=Existing({"n3": splits}))


def test_the_same_input_gives_the_same_plan(engine):
    for seed in range(10):
        assert plan_with(engine, *tiny_instance(seed)) == plan_with(engine, *tiny_instance(seed))


def test_time_may_run_out_at_any_step(engine, monkeypatch):
    """With a clock that ticks at each look, every limit ends the search at another place."""
    network = lab("A-B", "B-C", "A-C", fiber("A-D", reserved=0b10), "D-B", slots=6)
    intent = asking(Link("ab", "A", "B", 300, 100), Link("ac", "A", "C", 200, 100))
    optimum = plan_with(ILP, network, intent).spectrum_cost
    outcomes = set()
    for looks in (*range(1, 60, 3), *range(60, 601, 60)):
        ticks = count()
        monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=ticks.__next__))
        plan = plan_with(engine, network, intent, time_limit_s=looks)
        assert next(ticks) < looks + 10
        if plan.found:
            assert plan.lower_bound <= optimum <= plan.spectrum_cost
        else:
            assert (plan.status, plan.reason) == (Status.UNKNOWN, Reason.TIME_LIMIT)
        outcomes.add(plan.found)
    assert outcomes == {False, True}
