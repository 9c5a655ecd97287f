"""The exact engine against trying everything, on networks small enough for that."""

import pytest

from controller.model.plan import Status
from controller.model.planning import Keep
from tests.embedding.advice import advice_in, changed
from tests.embedding.brute import brute_force, tiny_instance, what_is_left
from tests.embedding.labs import planned
from tests.embedding.tiny import changed_in_service, crowded_instance


def agrees(network, intent, one_split_per_route=False):
    """Asserts the optimum, ties included, or a proved refusal. Returns whether there is a plan."""
    best = brute_force(network, intent, one_split_per_route)
    plan = planned(network, intent, one_split_per_route=one_split_per_route)
    if best is None:
        assert plan.status is Status.INFEASIBLE, network.name
    else:
        found = plan.status, plan.spectrum_cost, plan.lower_bound, len(plan.splits)
        assert found == (Status.OPTIMAL, best[0], best[0], best[1]), network.name
    return plan.found


def agrees_in_service(network, intent, occupancy, existing):
    best = brute_force(what_is_left(network, occupancy), intent, existing=existing)
    plan = planned(network, intent, occupancy, existing)
    if best is None:
        assert plan.status is Status.INFEASIBLE, network.name
        return False
    old = [split for splits in existing.splits.values() for split in splits]
    free = old if existing.keep is Keep.WHERE_POSSIBLE else ()
    cost = sum(split.spectrum_cost for split in plan.splits if split not in free)
    assert (plan.status, cost) == (Status.OPTIMAL, best[0]), network.name
    return True


def refuses_only_the_impossible(network, intent):
    """With one candidate of each kind, a plan needs wider routes, and a refusal needs a proof."""
    best, plan = brute_force(network, intent), planned(network, intent, k=1)
    assert plan.status is Status.INFEASIBLE if best is None else plan.found, network.name
    return plan.found


def advice_is_the_best_that_fits(network, intent):
    """Returns the keys that the refusal advises changing."""
    plan, keys = planned(network, intent), set()
    for change, advised in advice_in(plan, intent):
        assert planned(network, advised).found, plan.message
        key, value = next(iter(change.items()))
        alone = len(advised.links) == 1 and " placed, " not in plan.message
        if value is not None and alone and advised.max_splits <= 5:
            bolder = changed(advised, advised.links[0], {key: value + (-1 if key == "max_splits" else 1)})
            assert brute_force(network, bolder) is None, (network.name, plan.message)
        keys.add(key)
    return keys


@pytest.mark.parametrize("all_rules", [False, True])
@pytest.mark.parametrize("one_split_per_route", [False, True])
def test_the_plan_is_the_optimum_and_a_refusal_is_true(all_rules, one_split_per_route):
    outcomes = {agrees(*tiny_instance(seed, all_rules), one_split_per_route) for seed in range(80)}
    assert outcomes == {False, True}


def test_links_in_each_others_way_get_their_joint_optimum():
    assert {agrees(*crowded_instance(seed)) for seed in range(80)} == {False, True}


@pytest.mark.parametrize("keep", Keep)
def test_a_slice_in_service_gets_the_cheapest_change(keep):
    cases = filter(None, (changed_in_service(seed, keep) for seed in range(70)))
    assert {agrees_in_service(*case) for case in cases} == {False, True}


def test_routes_are_widened_before_a_refusal():
    cases = [*(tiny_instance(seed, True) for seed in range(80)), *map(crowded_instance, range(40))]
    assert {refuses_only_the_impossible(*case) for case in cases} == {False, True}


def test_what_a_refusal_offers_fits_and_nothing_bolder_does():
    keys = set().union(*(advice_is_the_best_that_fits(*tiny_instance(seed, True)) for seed in range(120)))
    assert keys == {"max_splits", "bsr_percent", "bandwidth_gbps", "max_differential_delay_ms"}


def test_what_a_refusal_offers_fits_beside_the_other_links():
    keys = set().union(*(advice_is_the_best_that_fits(*crowded_instance(seed)) for seed in range(80)))
    assert keys >= {"bsr_percent", "bandwidth_gbps"}
