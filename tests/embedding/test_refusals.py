"""A refusal names the link, what is in the way, and what would fit. Each 100 Gb/s takes one slot."""

from dataclasses import replace
from itertools import pairwise

import pytest

from controller.model.network import Site
from controller.model.plan import Reason, Status
from controller.model.planning import Occupancy
from controller.model.slices import Link
from controller.model.spectrum import slot_mask
from tests.embedding.advice import advice_in
from tests.embedding.labs import MODES, THREE_WAYS, asking, fiber, lab, one_link, planned

TRIANGLE = ("A-B", "A-C", "C-B")
TWO_RINGS = lab("A-C", "C-X", "A-X", "X-D", "D-B", "X-B")
NOTHING_FITS = "no lower bandwidth or BSR was found to fit"

CASES = {
    "an island": (
        (lab("A-C", "D-B"), one_link(100, 0)),
        Reason.NO_ROUTE,
        f"there is no route from A to B; {NOTHING_FITS}",
    ),
    "the only fiber drained": (
        (lab("A-B"), one_link(100, 0), Occupancy(avoid={"A-B": "drained"})),
        Reason.NO_ROUTE,
        f"there is no route from A to B (fiber A-B is drained); {NOTHING_FITS}",
    ),
    "a bridge": (
        (lab("A-C", "A-D", "D-C", "C-B"), one_link(100, 1)),
        Reason.NO_DISJOINT_ROUTES,
        "every route from A to B crosses fiber C-B, so no new split survives its failure; "
        "it would fit with bsr_percent 0",
    ),
    "one duct": (
        (lab(fiber("A-B", srlgs=("duct",)), fiber("A-B#2", srlgs=("duct",))), one_link(100, 100)),
        Reason.NO_DISJOINT_ROUTES,
        "crosses shared-risk group duct",
    ),
    "two rings joined at a site": (
        (TWO_RINGS, one_link(100, 100, protect_sites=True)),
        Reason.NO_DISJOINT_ROUTES,
        "every route from A to B crosses site X",
    ),
    "too far": (
        (lab(fiber("A-B", 1001)), one_link(100, 0)),
        Reason.OUT_OF_REACH,
        "the shortest route from A to B is 1001 km, and no mode of theirs reaches past 1000 km",
    ),
    "the way around too far": (
        (lab("A-B", fiber("A-C", 950), "C-B"), one_link(100, 100)),
        Reason.OUT_OF_REACH,
        "that avoids fiber A-B is 1050 km",
    ),
    "no mode in common": (
        (
            lab("A-B", sites=[Site("A", modes=frozenset({"100G"})), Site("B", modes=frozenset({"200G"}))]),
            one_link(100, 0),
        ),
        Reason.OUT_OF_REACH,
        "the transponders at A and B share no mode",
    ),
    "the way around too slow": (
        (lab(*TRIANGLE), one_link(100, 100, max_latency_ms=0.9)),
        Reason.LATENCY_UNMET,
        "that avoids fiber A-B takes 0.98 ms, and max_latency_ms is 0.9; it would fit with bsr_percent 0",
    ),
    "routes too unlike": (
        (lab(*TRIANGLE), one_link(100, 100, max_differential_delay_ms=0.4)),
        Reason.LATENCY_UNMET,
        "within max_differential_delay_ms 0.4 of each other",
    ),
    "too few splits": (
        (lab(*TRIANGLE), one_link(1200, 100, max_splits=3)),
        Reason.TOO_FEW_SPLITS,
        "it would fit with max_splits 4, or with bsr_percent 50, or with bandwidth_gbps 600",
    ),
    "a gap too narrow": (
        (
            lab(fiber("A-B", reserved=slot_mask(4, 12)), modes=(replace(MODES[0], width_mhz=100_000),)),
            one_link(100, 0),
        ),
        Reason.NO_SPECTRUM,
        "has 8 adjacent slots free from end to end: on the shortest, fiber A-B has 4 of its 16 slots free",
    ),
    "spectrum full": (
        (lab("A-B"), one_link(100, 0), Occupancy(slots={"A-B": slot_mask(0, 16)})),
        Reason.NO_SPECTRUM,
        "fiber A-B has 0 of its 16 slots free",
    ),
    "spectrum short on the way around": (
        (lab(*TRIANGLE), one_link(600, 100), Occupancy(slots={"C-B": slot_mask(0, 12)})),
        Reason.NO_SPECTRUM,
        "fiber C-B has 4 of its 16 slots free; it would fit with bsr_percent 66, or with bandwidth_gbps 400",
    ),
    "a narrow ROADM": (
        (lab("A-C", "C-B", modes=MODES[2:], sites=[Site("C", max_passband_mhz=25_000)]), one_link(100, 0)),
        Reason.NO_SPECTRUM,
        "site C passes at most 25 GHz, and 300G needs 37.5",
    ),
    "no transponder": (
        (lab("A-B", sites=[Site("B", transponders=2)]), one_link(100, 0), Occupancy(transponders={"B": 2})),
        Reason.NO_TRANSPONDER,
        "site B has 0 of its 2 transponders free",
    ),
    "one transponder": (
        (lab(*TRIANGLE, sites=[Site("A", transponders=1)]), one_link(800, 100)),
        Reason.NO_TRANSPONDER,
        "too few for 800 Gb/s at BSR 100; it would fit with bandwidth_gbps 600 and bsr_percent 0",
    ),
}


@pytest.mark.parametrize(("request_", "reason", "words"), CASES.values(), ids=CASES)
def test_a_refusal_explains_itself(request_, reason, words):
    network, intent, *occupancy = request_
    plan = planned(network, intent, *occupancy)
    assert (plan.status, plan.reason, plan.links) == (Status.INFEASIBLE, reason, ())
    assert plan.message.startswith("link n3: ")
    assert words in plan.message
    offered = [advised for _, advised in advice_in(plan, intent)]
    assert offered or plan.message.endswith(NOTHING_FITS)
    assert all(planned(network, advised, *occupancy).found for advised in offered)


def test_two_rings_joined_at_a_site_protect_against_cuts():
    assert planned(TWO_RINGS, one_link(100, 100)).spectrum_cost == 6


def test_the_link_at_fault_is_the_one_named():
    network = lab(*TRIANGLE, "B-Z")
    plan = planned(network, asking(Link("fine", "A", "B", 100), Link("spur", "A", "Z", 100)))
    assert plan.message.startswith("link spur: every route from A to Z crosses fiber B-Z")


def test_links_that_fit_only_one_at_a_time_are_told_what_is_left():
    network = lab("A-B", slots=8)
    intent = asking(Link("one", "A", "B", 600, 0), Link("two", "B", "A", 600, 0))
    plan = planned(network, intent)
    assert (plan.status, plan.reason) == (Status.INFEASIBLE, Reason.NO_SPECTRUM)
    assert "with the other link placed, " in plan.message
    ((change, advised),) = advice_in(plan, intent)
    assert (change, planned(network, advised).spectrum_cost) == ({"bandwidth_gbps": 200}, 8)


def test_advice_leaves_room_for_the_other_links():
    intent = asking(Link("big", "A", "B", 2000, 0), Link("small", "A", "B", 300, 0))
    plan = planned(lab("A-B", slots=8), intent)
    assert plan.message.endswith("; it would fit with bandwidth_gbps 500")


def test_advice_that_holds_only_for_the_link_alone_says_so():
    intent = asking(Link("big", "A", "B", 2000, 0), Link("all", "A", "B", 800, 0))
    plan = planned(lab("A-B", slots=8), intent)
    assert plan.message.endswith(
        "alone, without the slice's other links, it would fit with bandwidth_gbps 800"
    )


def test_the_delay_is_not_blamed_for_a_link_that_fails_without_it():
    plan = planned(lab(*TRIANGLE, slots=2), one_link(600, 100, max_differential_delay_ms=0.4))
    assert plan.reason is Reason.NO_SPECTRUM
    assert "max_differential_delay_ms" not in plan.message


def test_two_limits_that_only_together_stop_a_link_are_both_named():
    network = lab("A-B", fiber("A-B#2", reserved=slot_mask(1, 15)), fiber("A-B#3", 500))
    plan = planned(network, one_link(200, 100, max_differential_delay_ms=0.4))
    assert (plan.status, plan.reason) == (Status.INFEASIBLE, Reason.LATENCY_UNMET)
    assert "of each other, given that fiber A-B#2 has 1 of its 16 slots free" in plan.message
    assert "it would fit with no max_differential_delay_ms, or with bsr_percent 50" in plan.message


def test_links_that_together_lack_transponders_name_the_site():
    network = lab(*THREE_WAYS.fibers, sites=[Site("A", transponders=3)])
    plan = planned(network, asking(Link("one", "A", "B", 100), Link("two", "A", "C", 100)))
    assert (plan.status, plan.reason) == (Status.INFEASIBLE, Reason.NO_TRANSPONDER)
    assert "site A has 1 of its 3 transponders free" in plan.message


def test_giving_up_is_not_called_infeasible():
    """Two chains of 10 diamonds, each route of one a km or more from any of the other: too many to try."""
    fibers = []
    for chain, last_km in (("p", 10), ("q", 11)):
        stops = ["A", *(f"{chain}{index}" for index in range(10))]
        for here, there in pairwise(stops):
            fibers += [fiber(f"{here}-{there}", 10), fiber(f"{here}-{there}#2", 12)]
        fibers.append(fiber(f"{stops[-1]}-B", last_km))
    plan = planned(lab(*fibers), one_link(100, 100, max_differential_delay_ms=0.001))
    assert (plan.status, plan.reason) == (Status.UNKNOWN, Reason.LATENCY_UNMET)
    assert plan.message.endswith("(not every route was tried)")
