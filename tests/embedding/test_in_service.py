"""Planning around splits that are lit: growing, shrinking, and restoring all or part."""

from dataclasses import replace

import pytest

from controller.embedding.partial import embed_what_fits
from controller.model.errors import InputError
from controller.model.metrics import total_gbps, worst_case_gbps
from controller.model.network import Site
from controller.model.plan import Reason, Status
from controller.model.planning import Existing, Keep, Occupancy, Options
from controller.model.slices import Link
from controller.model.spectrum import slot_mask
from tests.embedding.brute import brute_force, what_is_left
from tests.embedding.labs import THREE_WAYS, asking, fiber, lab, lit, one_link, planned
from tests.embedding.tiny import changed_in_service

LADDER = lab("A-B", "A-C", "C-B", "A-D", "D-E", "E-B")
DIRECT, OVER_C = planned(LADDER, one_link(300, 100, max_splits=2)).splits
LIT = Occupancy().holding([DIRECT, OVER_C])
CUT = replace(LIT, avoid={"A-B": "cut"})


def having(*splits, keep=Keep.ALL):
    return Existing({"n3": splits}, keep)


def restored(network, intent, occupancy, existing):
    return embed_what_fits(network, intent, occupancy, Options(time_limit_s=120), existing)


@pytest.mark.parametrize("keep", Keep)
def test_an_unchanged_request_changes_nothing(keep):
    intent = one_link(600, 100)
    before = planned(THREE_WAYS, intent, Occupancy(slots={"A-C": 0b1}))
    after = planned(THREE_WAYS, intent, Occupancy().holding(before.splits), having(*before.splits, keep=keep))
    assert after == before


def test_growing_adds_to_what_is_lit():
    plan = planned(LADDER, one_link(400, 100), LIT, having(DIRECT, OVER_C, keep=Keep.WHERE_POSSIBLE))
    assert {DIRECT, OVER_C} <= set(plan.splits)
    assert plan.spectrum_cost == 9 + 3


def test_shrinking_drops_what_is_not_needed():
    plan = planned(LADDER, one_link(100, 0), LIT, having(DIRECT, OVER_C, keep=Keep.WHERE_POSSIBLE))
    assert plan.splits == (DIRECT,)


def test_a_cheaper_split_is_lit_beside_the_one_that_it_replaces():
    (split,) = planned(LADDER, one_link(100, 0), LIT, having(DIRECT, OVER_C, keep=Keep.IF_CHEAPEST)).splits
    assert (split.route.fibers, split.first_slot, split.slot_count) == (("A-B",), 3, 1)


def test_restoration_keeps_the_survivor_and_avoids_its_fibers():
    plan = planned(LADDER, one_link(300, 100), CUT, having(OVER_C))
    assert (plan.status, plan.splits[0], lit(plan)) == (Status.OPTIMAL, OVER_C, [("ACB", 300), ("ADEB", 300)])


def test_a_split_leaves_a_drained_fiber_unless_it_must_stay():
    drained, intent = replace(LIT, avoid={"A-C": "drained"}), one_link(300, 100)
    moved = planned(LADDER, intent, drained, having(DIRECT, OVER_C, keep=Keep.WHERE_POSSIBLE))
    assert lit(moved) == [("AB", 300), ("ADEB", 300)]
    assert planned(LADDER, intent, drained, having(DIRECT, OVER_C)).splits == (DIRECT, OVER_C)


def test_a_split_that_stays_needs_no_second_transponder():
    network = lab(*LADDER.fibers, sites=[Site("A", transponders=2)])
    kept = having(DIRECT, OVER_C, keep=Keep.WHERE_POSSIBLE)
    assert planned(network, one_link(600, 50), LIT, kept).splits == (DIRECT, OVER_C)
    assert planned(network, one_link(700, 0), LIT, kept).reason is Reason.NO_TRANSPONDER


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({"max_splits": 1}, Reason.TOO_FEW_SPLITS),
        ({"max_latency_ms": 0.5}, Reason.LATENCY_UNMET),
        ({"max_differential_delay_ms": 0.1}, Reason.LATENCY_UNMET),
    ],
)
def test_splits_that_must_stay_are_held_to_the_links_limits(limits, reason):
    intent, existing = one_link(100, 0, **limits), having(DIRECT, OVER_C)
    plan = planned(LADDER, intent, LIT, existing)
    assert (plan.status, plan.reason) == (Status.INFEASIBLE, reason)
    assert restored(LADDER, intent, LIT, existing) is None


def test_a_link_whose_end_moves_starts_afresh():
    intent = asking(Link("n3", "A", "D", 100, 0))
    assert lit(planned(LADDER, intent, LIT, having(DIRECT, keep=Keep.WHERE_POSSIBLE))) == [("AD", 100)]
    with pytest.raises(InputError, match="link n3: a split that must stay is not on a route from A to D"):
        planned(LADDER, intent, LIT, having(DIRECT))


def test_as_much_protection_is_restored_as_fits():
    occupancy, intent = replace(CUT, slots={**CUT.slots, "D-E": slot_mask(2, 14)}), one_link(300, 100)
    assert not planned(LADDER, intent, occupancy, having(OVER_C)).found
    plan = restored(LADDER, intent, occupancy, having(OVER_C))
    assert (plan.splits[0], lit(plan)) == (OVER_C, [("ACB", 300), ("ADEB", 200)])


def test_rate_is_restored_before_protection():
    network = lab("A-B", fiber("A-B#2", reserved=slot_mask(1, 15)))
    plan = restored(network, one_link(600, 100, max_splits=1), Occupancy(), having())
    assert lit(plan) == [("AB", 600)]


def test_every_link_gets_its_rate_before_any_gets_protection():
    network = lab("A-B", "A-B#2", slots=2)
    intent = asking(Link("one", "A", "B", 200), Link("two", "A", "B", 200))
    plan = restored(network, intent, Occupancy(), Existing())
    assert [total_gbps(link.splits) for link in plan.links] == [200, 200]


def test_nothing_is_lit_that_would_not_help():
    occupancy = replace(CUT, avoid={"A-B": "cut", "D-E": "cut"})
    assert restored(LADDER, one_link(300, 100), occupancy, having(OVER_C)) is None


def restores_all_that_fits(network, intent, occupancy, existing):
    """Returns whether anything was restored."""
    intent = replace(intent, links=intent.links[:1])
    (link,), left = intent.links, what_is_left(network, occupancy)
    plan = restored(network, intent, occupancy, existing)
    splits = plan.splits if plan else existing.splits[link.name]
    assert set(existing.splits[link.name]) <= set(splits)
    rate, survives = total_gbps(splits), worst_case_gbps(network, link, splits)

    def possible(gbps, bsr_percent):
        bolder = replace(intent, links=(replace(link, bandwidth_gbps=gbps, bsr_percent=bsr_percent),))
        return brute_force(left, bolder, existing=existing) is not None

    assert rate >= link.bandwidth_gbps or not possible(rate + 1, 0)
    rate = min(rate, link.bandwidth_gbps)
    assert survives >= min(rate, link.guaranteed_gbps) or not possible(rate, 100 * (survives + 1) / rate)
    return plan is not None


def test_no_more_could_be_restored():
    cases = filter(None, (changed_in_service(seed, Keep.ALL) for seed in range(120)))
    assert {restores_all_that_fits(*case) for case in cases} == {False, True}
