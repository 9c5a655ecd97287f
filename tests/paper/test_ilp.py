"""The ILP against trying everything, and against the paper's program written out whole."""

import csv
import os
from pathlib import Path

import pytest

from controller.embedding.paper.candidates import demands_of
from controller.embedding.paper.clock import Deadline
from controller.embedding.paper.formulation import Formulation, columns_of
from controller.embedding.paper.setting import Setting
from controller.embedding.verify import broken_rules
from controller.formats.network import read_network
from controller.formats.slices import read_slice
from controller.model.plan import LinkPlan, Plan, Status
from controller.model.planning import Occupancy, Options
from controller.model.slices import Link
from tests.embedding.brute import brute_force, tiny_instance
from tests.paper.labs import ILP, MODES, asking, lab, plan_with

EVERY_ROUTE = 100


@pytest.mark.parametrize("one_split_per_route", [False, True])
@pytest.mark.parametrize("all_rules", [False, True])
def test_cost_and_splits_agree_with_brute_force(all_rules, one_split_per_route):
    statuses = set()
    for seed in range(50):
        network, intent = tiny_instance(seed, all_rules)
        plan = plan_with(ILP, network, intent, k=EVERY_ROUTE, one_split_per_route=one_split_per_route)
        found = (plan.spectrum_cost, len(plan.splits)) if plan.found else None
        assert found == brute_force(network, intent, one_split_per_route), seed
        statuses.add(plan.status)
    assert statuses == {Status.OPTIMAL, Status.INFEASIBLE}


@pytest.mark.parametrize("seed", range(20))
def test_the_program_with_every_slot_variable_has_the_same_optimum(seed):
    network, intent = tiny_instance(seed)
    deadline = Deadline.after(120)
    setting = Setting.of(network, intent, Occupancy(), Options())
    demands = demands_of(network, intent, Occupancy(), EVERY_ROUTE, deadline)
    limits = {column: column.limit for demand in demands for column in columns_of(setting, demand)}
    whole = Formulation(setting, demands, limits, deadline)
    whole.add_slots(limits)
    answer = whole.solve()

    plan = plan_with(ILP, network, intent, k=EVERY_ROUTE)
    assert answer.finished
    assert plan.found == (answer.counts is not None)
    if plan.found:
        links = tuple(
            LinkPlan(
                link.name, tuple(split for column, split in answer.placement if column.demand.link is link)
            )
            for link in intent.links
        )
        assert broken_rules(network, intent, Plan(Status.FEASIBLE, links)) == []
        assert Plan(Status.FEASIBLE, links).spectrum_cost == plan.spectrum_cost


def test_room_on_every_fiber_is_not_enough():
    """Three links over a star meet in pairs. They need three slots, though each fiber carries two."""
    intent = asking(*(Link(a + b, a, b, 100, 0) for a, b in ("AB", "BC", "CA")))
    star = ("A-X", "B-X", "C-X")
    assert plan_with(ILP, lab(*star, slots=3, modes=MODES[:1]), intent).spectrum_cost == 6
    assert plan_with(ILP, lab(*star, slots=2, modes=MODES[:1]), intent).status is Status.INFEASIBLE
    detour = plan_with(ILP, lab(*star, "A-P", "P-Q", "Q-B", slots=2, modes=MODES[:1]), intent)
    assert (detour.status, detour.spectrum_cost) == (Status.OPTIMAL, 7)


def test_known_optima_over_the_k_shortest_routes():
    if not (folder := os.environ.get("LIGHTSLICE_TEST_CASES")):
        pytest.skip("LIGHTSLICE_TEST_CASES names no folder of cases")
    rows = list(csv.DictReader(Path(folder, "index.csv").read_text().splitlines()))
    known = {row["case"]: row["k_shortest_optimum"] for row in rows if row["k_shortest_optimum"]}
    assert known
    for case, optimum in known.items():
        network = read_network(f"{folder}/{case}.network.json")
        intent = read_slice(f"{folder}/{case}.slice.json").intent
        plan = plan_with(ILP, network, intent, k=25 if case.startswith("small") else 20)
        assert (str(plan.spectrum_cost) if plan.found else "none") == optimum, case
