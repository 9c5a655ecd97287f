"""Algorithms 1 to 3, each against a plain enumeration of what the paper describes."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations, product

import pytest

from controller.embedding.paper import heuristic
from controller.embedding.paper.candidates import demands_of
from controller.embedding.paper.clock import Deadline
from controller.embedding.paper.first_fit import first_fit, first_fit_in_any_order
from controller.embedding.paper.groups import disjoint_groups
from controller.embedding.paper.ordering import commonalities, link_order
from controller.embedding.routes import shortest_routes
from controller.model.plan import Status
from controller.model.planning import Occupancy, Options
from controller.model.slices import Link
from controller.study.instances import random_network, random_slice
from tests.embedding.brute import brute_force_cost, tiny_instance
from tests.paper.labs import HEURISTIC, MODES, asking, fiber, lab, lit, one_link, plan_with

NEVER = Deadline(float("inf"))


def commonality_index(weights, order):
    return max(sum(weights[link][earlier] for earlier in order[:place]) for place, link in enumerate(order))


@pytest.mark.parametrize("seed", range(15))
def test_the_order_has_the_least_commonality_index_of_all_permutations(seed):
    network = random_network(10, seed)
    intent = random_slice(network, 5, 6, 100, seed)
    routes = [shortest_routes(network, *intent.ends(link), 4) for link in intent.links]
    weights = [
        [
            0 if own is other else sum(bool(set(p.fibers) & set(q.fibers)) for p, q in product(own, other))
            for other in routes
        ]
        for own in routes
    ]
    assert commonalities(routes, NEVER) == weights
    order = link_order(weights)
    assert sorted(order) == list(range(6))
    indices = {commonality_index(weights, other) for other in permutations(range(6))}
    assert commonality_index(weights, order) == min(indices) < max(indices)


def test_a_link_that_meets_all_others_does_not_wait_for_them():
    short = [Link("ab", "A", "B", 100, 0), Link("bc", "B", "C", 200, 0), Link("cd", "C", "D", 300, 0)]
    plan = plan_with(HEURISTIC, lab("A-B", "B-C", "C-D"), asking(*short, Link("ad", "A", "D", 100, 0)))
    assert {link.name: link.splits[0].first_slot for link in plan.links} == {
        "ab": 0,
        "ad": 1,
        "bc": 2,
        "cd": 2,
    }


def groups_by_enumeration(demand, sigma, max_splits):
    groups = []
    for size in range(2 if demand.link.bsr_percent else 1, max_splits + 1):
        disjoint = [
            group
            for group in combinations(demand.candidates, size)
            if all(not one.risks & other.risks for one, other in combinations(group, 2))
        ]
        groups += sorted(disjoint, key=lambda group: round(sum(one.route.km for one in group), 3))[:sigma]
    return groups


@pytest.mark.parametrize("seed", range(10))
def test_groups_are_the_sigma_shortest_of_each_size(seed):
    network = random_network(12, seed, fibers_per_site=2.5)
    (demand,) = demands_of(network, random_slice(network, 2, 1, seed % 2, seed), Occupancy(), 15, NEVER)
    assert disjoint_groups(demand, 3, 4, NEVER) == groups_by_enumeration(demand, 3, 4)


def test_a_greater_sigma_finds_a_longer_route_of_fewer_fibers():
    network = lab("A-C", "C-B", fiber("A-B", 300))
    assert lit(plan_with(HEURISTIC, network, one_link(100, 0), sigma=1)) == [("ACB", 100)]
    assert lit(plan_with(HEURISTIC, network, one_link(100, 0), sigma=2)) == [("AB", 100)]


def test_a_group_carries_one_rate_of_the_table_unless_rates_are_summed():
    network, intent = lab("A-B", "A-C", "C-B"), one_link(900, 0)
    assert lit(plan_with(HEURISTIC, network, intent)) == [("AB", 100), ("AB", 600), ("ACB", 200)]
    summed = heuristic.solve(network, intent, Occupancy(), Options(HEURISTIC, 120), summed_rates=True)
    assert lit(summed) == [("AB", 300), ("AB", 600)]


def fits_in_some_order(network, free, wanted):
    return any(len(first_fit(network, free, order)) == len(wanted) for order in set(permutations(wanted)))


def test_first_fit_finds_room_whenever_some_order_does():
    network, draw, seen = lab("A-B", "B-C", "C-D", slots=7), random.Random(1), Counter()
    routes = [shortest_routes(network, a, b, 1)[0] for a, b in combinations("ABCD", 2)]
    for _ in range(400):
        free = {name: 0b1111111 & ~(1 << draw.randrange(9)) for name in network.fiber_named}
        wanted = [(draw.choice(routes), draw.choice(MODES[:3])) for _ in range(4)]
        placed = first_fit_in_any_order(network, free, wanted, NEVER)
        assert (placed is not None) == fits_in_some_order(network, free, wanted)
        seen[placed is not None, len(first_fit(network, free, wanted)) == 4] += 1
    assert seen[True, False] > 10
    assert seen[False, False] > 10


def algorithm_3(network, intent, sigma, one_split_per_route, summed_rates):
    """The least (cost, splits) among everything that the paper's loops visit, with no pruning."""
    (demand,) = demands_of(network, intent, Occupancy(), 25, NEVER)
    link, q = demand.link, intent.max_splits
    free = {item.name: ((1 << network.grid.slots) - 1) & ~item.reserved for item in network.fibers}
    groups, table = groups_by_enumeration(demand, sigma, q), {mode.rate_gbps for mode in network.modes}
    rates = set(table)
    if summed_rates:
        for _ in range(link.bandwidth_gbps // min(rates)):
            rates |= {
                one + other
                for one, other in product(rates, rates)
                if one < link.bandwidth_gbps and other in table
            }
    while groups and len(groups) * max(rates) < link.bandwidth_gbps:
        groups += groups_by_enumeration(demand, sigma, q)
    shares = [
        share for share in product((0, *rates), repeat=len(groups)) if sum(share) >= link.bandwidth_gbps
    ]
    target, answers = min(map(sum, shares), default=None), []
    for share in shares:
        if sum(share) != target:
            continue
        loads = Counter()
        for group, rate in zip(groups, share, strict=True):
            protecting = Fraction(rate * link.bsr_percent, 100 * max(1, len(group) - 1))
            loads.update(dict.fromkeys(group, max(protecting, Fraction(rate, len(group)))))
        ways = []
        for candidate, load in (+loads).items():
            enough = [
                (total, [(candidate.route, mode) for mode in modes])
                for count in range(1, 2 if one_split_per_route else q + 1)
                for modes in combinations_with_replacement(candidate.modes, count)
                if (total := sum(mode.rate_gbps for mode in modes)) >= load
            ]
            ways.append([way for total, way in enough if total == min(total for total, _ in enough)])
        for parts in product(*ways):
            wanted = [pair for part in parts for pair in part]
            if len(wanted) <= q and fits_in_some_order(network, free, wanted):
                cost = sum(network.slot_count(mode) * len(route.fibers) for route, mode in wanted)
                answers.append((cost, len(wanted)))
    return min(answers, default=None)


@pytest.mark.parametrize("one_split_per_route", [False, True])
@pytest.mark.parametrize(("sigma", "summed_rates"), [(1, False), (2, False), (2, True)])
def test_pruning_loses_nothing(sigma, summed_rates, one_split_per_route):
    options = Options(HEURISTIC, 120, sigma=sigma, one_split_per_route=one_split_per_route)
    found = Counter()
    for seed in range(150):
        network, intent = tiny_instance(seed)
        link = replace(intent.links[0], bandwidth_gbps=intent.links[0].bandwidth_gbps + 100 * (seed % 4))
        network = replace(network, grid=replace(network.grid, slots=network.grid.slots + seed % 3))
        intent = replace(intent, links=(link,), max_splits=intent.max_splits + seed % 2)
        plan = heuristic.solve(network, intent, Occupancy(), options, summed_rates)
        answer = (plan.spectrum_cost, len(plan.splits)) if plan.found else None
        assert answer == algorithm_3(network, intent, sigma, one_split_per_route, summed_rates), seed
        found[plan.found] += 1
    assert min(found[True], found[False]) > 20


def test_it_keeps_every_rule_never_beats_the_optimum_and_refuses_no_plan_as_proved():
    statuses = set()
    for seed in range(80):
        network, intent = tiny_instance(seed, all_rules=True)
        plan, optimum = plan_with(HEURISTIC, network, intent, k=3), brute_force_cost(network, intent)
        if plan.found:
            assert plan.lower_bound <= optimum <= plan.spectrum_cost, seed
        elif plan.status is Status.INFEASIBLE:
            assert optimum is None, seed
        statuses.add(plan.status)
    assert statuses == {Status.FEASIBLE, Status.INFEASIBLE, Status.UNKNOWN}
