"""A refusal names what is in the way, and claims a proof only where there is one."""

import pytest

from controller.model.errors import InputError
from controller.model.network import Site
from controller.model.plan import Reason, Status
from controller.model.planning import Occupancy
from controller.model.slices import Link
from tests.paper.labs import ENGINES, HEURISTIC, ILP, THREE_WAYS, asking, fiber, lab, one_link, plan_with

TWO_RINGS = lab("A-X", "A-C", "C-X", "X-B", "X-D", "D-B")
DETOUR = lab("A-B", fiber("A-C", 400), "C-B")

BY_ROUTES = [
    (lab("A-C", "B-D"), one_link(100, 0), Reason.NO_ROUTE, "no route from A to B"),
    (lab("A-C", "C-B", "C-B#2"), one_link(100, 1), Reason.NO_DISJOINT_ROUTES, "crosses fiber A-C"),
    (TWO_RINGS, one_link(100, 100, protect_sites=True), Reason.NO_DISJOINT_ROUTES, "crosses site X"),
    (
        lab(fiber("A-B", srlgs=("duct",)), fiber("A-B#2", srlgs=("duct",))),
        one_link(100, 100),
        Reason.NO_DISJOINT_ROUTES,
        "crosses shared-risk group duct",
    ),
    (lab(fiber("A-B", 1001)), one_link(100, 0), Reason.OUT_OF_REACH, "is 1001 km long"),
    (lab("A-B", fiber("A-B#2", 1500)), one_link(100, 50), Reason.OUT_OF_REACH, "avoids fiber A-B is 1500 km"),
    (DETOUR, one_link(100, 0, max_latency_ms=0.4), Reason.LATENCY_UNMET, "takes 0.49 ms"),
    (DETOUR, one_link(100, 50, max_latency_ms=1), Reason.LATENCY_UNMET, "avoids fiber A-B takes 2.45 ms"),
]
BY_SEARCH = [
    (
        DETOUR,
        one_link(100, 50, max_differential_delay_ms=1),
        Reason.LATENCY_UNMET,
        "max_differential_delay_ms",
    ),
    (DETOUR, one_link(100, 100, max_splits=1), Reason.TOO_FEW_SPLITS, "would fit with bsr_percent 0."),
    (lab("A-B"), one_link(5000, 0, max_splits=2), Reason.TOO_FEW_SPLITS, "fit with bandwidth_gbps 1200."),
    (
        lab("A-B", "A-B#2", slots=4),
        one_link(600, 100),
        Reason.NO_SPECTRUM,
        "A-B, with 4 of 4 slots free; it would fit with bsr_percent 66.",
    ),
    (
        lab(fiber("A-B", reserved=0b010), slots=3),
        one_link(200, 0, max_splits=1),
        Reason.NO_SPECTRUM,
        "2 of 3 slots free and at most 1 of them adjacent; it would fit with bandwidth_gbps 100.",
    ),
    (
        lab("A-B", "A-B#2", sites=[Site("B", transponders=1)]),
        one_link(100, 100),
        Reason.NO_TRANSPONDER,
        "site B has too few free transponders: 1; it would fit with bsr_percent 0.",
    ),
]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("network", "intent", "reason", "words"), BY_ROUTES)
def test_routes_that_cannot_serve_are_a_proof(engine, network, intent, reason, words):
    plan = plan_with(engine, network, intent)
    assert (plan.status, plan.reason) == (Status.INFEASIBLE, reason)
    assert plan.message.startswith("link n3: ")
    assert words in plan.message


@pytest.mark.parametrize(("engine", "status"), [(ILP, Status.INFEASIBLE), (HEURISTIC, Status.UNKNOWN)])
@pytest.mark.parametrize(("network", "intent", "reason", "words"), BY_SEARCH)
def test_a_failed_search_is_a_proof_for_the_ilp_alone(engine, status, network, intent, reason, words):
    plan = plan_with(engine, network, intent)
    assert (plan.status, plan.reason) == (status, reason)
    assert words in plan.message
    assert "the 25 shortest routes" in plan.message


@pytest.mark.parametrize("engine", ENGINES)
def test_too_small_a_k_proves_nothing(engine):
    network = lab("A-C", "C-B", "C-B#2", fiber("A-B", 900))
    plan = plan_with(engine, network, one_link(100, 100), k=2)
    assert (plan.status, plan.reason) == (Status.UNKNOWN, Reason.NO_DISJOINT_ROUTES)
    assert "the 2 shortest routes only" in plan.message
    assert plan_with(engine, network, one_link(100, 100), k=3).found


@pytest.mark.parametrize("engine", ENGINES)
def test_a_bridge_is_a_proof_at_any_k(engine):
    plan = plan_with(engine, lab("A-C", "A-C#2", "A-C#3", "C-B"), one_link(100, 100), k=1)
    assert plan.status is Status.INFEASIBLE
    assert "crosses fiber C-B" in plan.message


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fiber_out_of_use_is_named(engine):
    plan = plan_with(engine, DETOUR, one_link(100, 100), Occupancy(avoid={"A-C": "drained"}))
    assert "crosses fiber A-B while fiber A-C is drained" in plan.message


def test_links_that_fit_only_alone_are_refused_together():
    intent = asking(Link("up", "A", "B", 300, 0), Link("down", "B", "A", 300, 0))
    plan = plan_with(ILP, lab("A-B", slots=5), intent)
    assert (plan.status, plan.reason) == (Status.INFEASIBLE, Reason.NO_SPECTRUM)
    assert plan.message.startswith("links up, down: ")
    assert "none above bandwidth_gbps 200" in plan.message
    assert (
        plan_with(ILP, lab("A-B", sites=[Site("A", transponders=1)]), intent).reason is Reason.NO_TRANSPONDER
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_dropping_the_protection_is_offered_only_where_it_helps(engine):
    bridge = lab("A-B", slots=3)
    assert "; it would fit with bsr_percent 0." in plan_with(engine, bridge, one_link(300, 100)).message
    assert "would fit" not in plan_with(engine, bridge, one_link(400, 100)).message


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("other_gbps", "words"),
    [
        (200, "; it would fit with bandwidth_gbps 600."),
        (800, "; without the links that are not placed, it would fit with bandwidth_gbps 800."),
    ],
)
def test_advice_allows_for_the_other_links_or_says_that_it_does_not(engine, other_gbps, words):
    intent = asking(Link("big", "A", "B", 2000, 0), Link("other", "A", "B", other_gbps, 0))
    assert words in plan_with(engine, lab("A-B", slots=8), intent).message


def test_only_the_ilp_can_protect_a_link_without_two_disjoint_routes():
    ducts = [("north", "east"), ("east", "west"), ("west", "north")]
    network = lab(*(fiber(f"A-B#{number}", srlgs=srlgs) for number, srlgs in enumerate(ducts)))
    assert plan_with(ILP, network, one_link(100, 100)).spectrum_cost == 3
    plan = plan_with(HEURISTIC, network, one_link(100, 100))
    assert (plan.status, plan.reason) == (Status.UNKNOWN, Reason.NO_DISJOINT_ROUTES)


def test_the_ilp_refuses_sigma_by_name():
    with pytest.raises(InputError, match="sigma: "):
        plan_with(ILP, THREE_WAYS, one_link(100, 0), sigma=2)
