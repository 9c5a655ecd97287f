"""The verifier accepts a sound plan, and names each rule when it alone is broken."""

from dataclasses import replace

import pytest

from controller.embedding.exact import engine
from controller.embedding.verify import broken_rules
from controller.model.errors import InvalidPlanError
from controller.model.network import Site
from controller.model.plan import LinkPlan, Plan, Reason, Route, Split, Status
from controller.model.planning import Existing, Keep, Occupancy
from controller.model.slices import Link, Node, Slice
from tests.embedding.labs import MODES, asking, fiber, lab, one_link, planned

FIBERS = (fiber("A-X"), fiber("X-B"), fiber("A-X#2", 150), fiber("X-B#2"))
NETWORK = lab(*FIBERS)
INTENT = one_link(200, 100)
NEAR = Split(Route(("A", "X", "B"), ("A-X", "X-B"), 200), MODES[1], 0, 2)
FAR = Split(Route(("A", "X", "B"), ("A-X#2", "X-B#2"), 250), MODES[1], 14, 2)


def plan_of(*splits, status=Status.FEASIBLE, lower_bound=0):
    return Plan(status, (LinkPlan("n3", splits),), lower_bound)


def over(sites, *fibers, km):
    return plan_of(replace(NEAR, route=Route(tuple(sites), fibers, km)), FAR)


def with_fibers(**changes):
    """Changes the first fiber of each route."""
    return lab(*(replace(one, **changes) if one.a == "A" else one for one in FIBERS))


def with_site(name, **limits):
    return lab(*FIBERS, sites=[Site(name, **limits)])


def faults(**changes):
    return broken_rules(**{"network": NETWORK, "intent": INTENT, "plan": plan_of(NEAR, FAR)} | changes)


SHORT_REACH = replace(MODES[1], name="short", reach_km=249.9)

BROKEN = [
    ("it carries 400 of 400.5 Gb/s", {"intent": one_link(400.5, 0)}),
    ("it carries 0 of 200 Gb/s", {"plan": plan_of()}),
    ("200 Gb/s survive fiber", {"intent": one_link(400, 50.001)}),
    ("0 Gb/s survive fiber", {"plan": plan_of(NEAR, replace(NEAR, first_slot=2))}),
    ("0 Gb/s survive shared-risk group duct", {"network": with_fibers(srlgs=("duct",))}),
    ("0 Gb/s survive site X", {"intent": one_link(200, 100, protect_sites=True)}),
    ("it has 2 splits, and max_splits is 1", {"intent": one_link(200, 100, max_splits=1)}),
    ("a route has a loop", {"plan": over("AXAXB", "A-X", "A-X#2", "A-X", "X-B", km=450)}),
    ("fibers do not follow its sites", {"plan": over("AXB", "X-B", "A-X", km=200)}),
    ("one that the network lacks", {"plan": over("AB", "A-B", km=200)}),
    ("a route has no fibers", {"plan": over("A", km=0)}),
    ("a route does not join A and B", {"plan": over("AX", "A-X", km=100)}),
    ("claims 20 km and is 200 km long", {"plan": over("AXB", "A-X", "X-B", km=20)}),
    (
        "250 km is beyond the reach of short",
        {
            "network": lab(*FIBERS, modes=(*MODES, SHORT_REACH)),
            "plan": plan_of(NEAR, replace(FAR, mode=SHORT_REACH)),
        },
    ),
    (
        "mode 200G is not one of the network's",
        {"plan": plan_of(NEAR, replace(FAR, mode=replace(MODES[1], rate_gbps=900)))},
    ),
    ("1 slots are not the width of 200G", {"plan": plan_of(NEAR, replace(FAR, slot_count=1))}),
    ("off the grid", {"plan": plan_of(NEAR, replace(FAR, first_slot=15))}),
    ("off the grid", {"plan": plan_of(replace(NEAR, first_slot=-1), FAR)}),
    ("are already taken", {"plan": plan_of(NEAR, FAR, replace(NEAR, first_slot=1))}),
    ("on fiber A-X are already taken", {"network": with_fibers(reserved=0b10)}),
    ("on fiber X-B#2 are already taken", {"occupancy": Occupancy(slots={"X-B#2": 1 << 15})}),
    ("are already taken", {"existing": Existing({"n3": (replace(NEAR, first_slot=1),)})}),
    ("fiber X-B is drained", {"occupancy": Occupancy(avoid={"X-B": "drained"})}),
    ("site B needs 2 transponders and has 1", {"network": with_site("B", transponders=1)}),
    (
        "site A needs 3 transponders and has 2",
        {"network": with_site("A", transponders=2), "occupancy": Occupancy(transponders={"A": 1})},
    ),
    ("1.225 ms, above max_latency_ms", {"intent": one_link(200, 100, max_latency_ms=1.224)}),
    ("differ by 0.245 ms", {"intent": one_link(200, 100, max_differential_delay_ms=0.244)}),
    ("site B lacks mode 200G", {"network": with_site("B", modes=frozenset({"100G"}))}),
    ("wider than the passband of site X", {"network": with_site("X", max_passband_mhz=12_500)}),
    (
        "a split that had to stay is gone",
        {"existing": Existing({"n3": (replace(NEAR, first_slot=4),)}, Keep.ALL)},
    ),
    (
        "its ends share a site, yet it has splits",
        {"intent": Slice("s", (Node("A", "A"), Node("B", "A")), INTENT.links)},
    ),
    ("not the slice's links", {"intent": asking(*INTENT.links, Link("more", "A", "B", 100))}),
    ("the lower bound 9 is above the cost 8", {"plan": plan_of(NEAR, FAR, lower_bound=9)}),
    ("OPTIMAL is claimed at cost 8", {"plan": plan_of(NEAR, FAR, status=Status.OPTIMAL, lower_bound=7)}),
    ("a refusal must have a reason", {"plan": Plan(Status.INFEASIBLE, message="no")}),
    ("a refusal must have a reason", {"plan": Plan(Status.UNKNOWN, reason=Reason.TIME_LIMIT)}),
]

SOUND = [
    {},
    {"intent": one_link(400, 50, max_splits=2, max_latency_ms=1.225, max_differential_delay_ms=0.245)},
    {"network": with_site("A", transponders=2, modes=frozenset({"200G"}), max_passband_mhz=25_000)},
    {"network": with_site("X", transponders=0, modes=frozenset())},
    {"network": with_fibers(reserved=0b0011_1111_1111_1100)},
    {"plan": over("BXA", "X-B", "A-X", km=200)},
    {"plan": plan_of(NEAR, FAR, status=Status.OPTIMAL, lower_bound=8)},
    {"occupancy": Occupancy().holding([NEAR]), "existing": Existing({"n3": (NEAR,)})},
]


@pytest.mark.parametrize(("words", "changes"), BROKEN, ids=[words for words, _ in BROKEN])
def test_a_broken_rule_is_named_and_no_other(words, changes):
    assert {words in fault for fault in faults(**changes)} == {True}


@pytest.mark.parametrize("changes", SOUND)
def test_a_plan_at_the_very_limits_is_sound(changes):
    assert faults(**changes) == []


def test_two_links_may_not_hold_one_slot():
    intent = asking(Link("one", "A", "B", 200, 0), Link("two", "B", "A", 200, 0))
    plan = Plan(Status.FEASIBLE, (LinkPlan("one", (NEAR,)), LinkPlan("two", (NEAR,))))
    assert "link two: slots from 0 on fiber A-X are already taken" in faults(intent=intent, plan=plan)


def test_an_engines_mistake_never_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(engine, "solve", lambda *_: plan_of(NEAR))
    with pytest.raises(InvalidPlanError, match="link n3: 0 Gb/s survive fiber A-X"):
        planned(NETWORK, INTENT)
