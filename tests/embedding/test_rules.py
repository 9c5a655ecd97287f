"""Plans that can be worked out by hand. In these networks each 100 Gb/s takes one slot."""

from dataclasses import replace

import pytest

from controller.embedding.engines import embed
from controller.formats.plan_json import plan_to_json
from controller.model.errors import InputError
from controller.model.network import Site
from controller.model.plan import Status
from controller.model.planning import Engine, Occupancy, Options
from controller.model.slices import Link, Node, Slice
from controller.model.spectrum import slot_mask
from tests.embedding.labs import MODES, THREE_WAYS, asking, fiber, lab, lit, one_link, planned

TWO_WAYS = lab("A-C", "C-B", fiber("A-D", 110), "D-B")


def wide(slots):
    return (replace(MODES[0], width_mhz=12_500 * slots),)


@pytest.mark.parametrize(
    ("network", "bsr_percent", "splits", "total_gbps", "worst_case_gbps"),
    [
        (TWO_WAYS, 100, [("ACB", 600), ("ADB", 600)], 1200, 600),
        (THREE_WAYS, 100, [("ACB", 300), ("ADB", 300), ("AEB", 300)], 900, 600),
        (THREE_WAYS, 66, [("ACB", 200), ("ADB", 200), ("AEB", 200)], 600, 400),
    ],
)
def test_the_papers_first_figure(network, bsr_percent, splits, total_gbps, worst_case_gbps):
    intent = one_link(600, bsr_percent)
    plan = planned(network, intent)
    assert (plan.status, lit(plan)) == (Status.OPTIMAL, splits)
    report = plan_to_json(network, intent, plan)
    assert [(link["total_gbps"], link["worst_case_gbps"]) for link in report["links"]] == [
        (total_gbps, worst_case_gbps)
    ]
    assert report["metrics"] == {
        "spectrum_ghz": total_gbps / 100 * 2 * 12.5,
        "protection_overhead": total_gbps / 600,
        "disjoint_routes": len(splits),
        "splits": len(splits),
    }


@pytest.mark.parametrize(("bsr_percent", "total_gbps"), [(66.666, 600), (66.667, 800)])
def test_the_guarantee_is_never_rounded_down(bsr_percent, total_gbps):
    assert sum(rate for _, rate in lit(planned(THREE_WAYS, one_link(600, bsr_percent)))) == total_gbps


def test_a_guarantee_that_floats_would_round_up_takes_no_more():
    assert 10_000 * (7 / 100) > 700
    plan = planned(lab("A-B", "A-C", "C-B", slots=128), one_link(10_000, 7, max_splits=20))
    assert sum(rate for route, rate in lit(plan) if route == "ACB") == 700


def test_a_split_may_end_on_the_last_slot():
    network = lab(fiber("A-B", reserved=slot_mask(0, 4)), slots=8, modes=wide(4))
    assert [split.first_slot for split in planned(network, one_link(100, 0)).splits] == [4]


def test_a_gap_need_not_be_aligned():
    network = lab(fiber("A-B", reserved=slot_mask(0, 3) | slot_mask(11, 5)), modes=wide(8))
    assert [split.first_slot for split in planned(network, one_link(100, 0)).splits] == [3]


def test_the_first_channel_of_the_default_grid_has_an_exact_centre():
    network, intent = lab("A-B", slots=320, modes=wide(3)), one_link(100, 0)
    (split,) = plan_to_json(network, intent, planned(network, intent))["links"][0]["splits"]
    assert (split["first_slot"], split["centre_frequency_mhz"]) == (0, 191_343_750)


def test_reserved_slots_outlast_their_neighbours():
    network = lab(fiber("A-B", reserved=slot_mask(10, 4)), slots=19, modes=wide(5))
    neighbour = planned(network, one_link(200, 0))
    beside = planned(network, one_link(100, 0), Occupancy().holding(neighbour.splits))
    afterwards = planned(network, one_link(300, 0))
    assert [split.first_slot for split in (*neighbour.splits, *beside.splits)] == [0, 5, 14]
    assert [split.first_slot for split in afterwards.splits] == [0, 5, 14]


def test_both_directions_of_a_fiber_share_its_slots():
    there = planned(THREE_WAYS, one_link(200, 100))
    back = planned(THREE_WAYS, asking(Link("back", "B", "A", 200, 100)), Occupancy().holding(there.splits))
    assert [[split.first_slot for split in plan.splits] for plan in (there, back)] == [[0, 0, 0], [1, 1, 1]]


@pytest.mark.parametrize("k", [1, None])
def test_the_shortest_route_is_no_trap(k):
    network = lab(fiber("S-A", 10), fiber("A-B", 10), fiber("B-T", 10), fiber("S-B", 30), fiber("A-T", 30))
    assert lit(planned(network, asking(Link("n3", "S", "T", 100)), k=k)) == [("SAT", 100), ("SBT", 100)]


def test_parallel_fibers_are_disjoint_routes():
    plan = planned(lab("A-B", "A-B#2", "A-B#3"), one_link(600, 100))
    assert sorted((*split.route.fibers, split.mode.rate_gbps) for split in plan.splits) == [
        ("A-B", 300),
        ("A-B#2", 300),
        ("A-B#3", 300),
    ]


def test_fibers_in_one_duct_fail_together():
    network = lab(fiber("A-B", srlgs=("duct",)), fiber("A-B#2", 110, srlgs=("duct",)), "A-C", "C-B")
    assert lit(planned(network, one_link(100, 100))) == [("AB", 100), ("ACB", 100)]


def test_protect_sites_goes_around_a_shared_site():
    network = lab("A-X", "A-X#2", "X-B", "X-B#2", "A-C", "C-D", "D-B")
    assert lit(planned(network, one_link(100, 100))) == [("AXB", 100), ("AXB", 100)]
    assert lit(planned(network, one_link(100, 100, protect_sites=True))) == [("ACDB", 100), ("AXB", 100)]


@pytest.mark.parametrize(("max_latency_ms", "route"), [(2.45, "AB"), (2.449, "ACB")])
def test_a_latency_limit_may_cost_spectrum(max_latency_ms, route):
    network = lab(fiber("A-B", 500), "A-C", "C-B")
    assert lit(planned(network, one_link(100, 0, max_latency_ms=max_latency_ms))) == [(route, 100)]


@pytest.mark.parametrize(("limit_ms", "routes"), [(0.49, ["AB", "ACB"]), (0.48, ["ACB", "ADB"])])
def test_a_limit_on_differential_delay_may_rule_out_the_shortest_route(limit_ms, routes):
    network = lab("A-B", "A-C", "C-B", fiber("A-D", 110), "D-B")
    plan = planned(network, one_link(100, 100, max_differential_delay_ms=limit_ms))
    assert [route for route, _ in lit(plan)] == routes


@pytest.mark.parametrize(("km", "rates"), [(300, [200]), (300.001, [100, 100])])
def test_a_longer_route_takes_a_slower_mode(km, rates):
    network = lab(fiber("A-B", km), modes=(MODES[0], replace(MODES[1], width_mhz=12_500, reach_km=300)))
    assert [rate for _, rate in lit(planned(network, one_link(200, 0)))] == rates


def test_a_mode_must_be_at_both_ends_but_not_between():
    sites = [Site("A", modes=frozenset({"100G", "200G"})), Site("C", modes=frozenset())]
    network = lab("A-C", "C-B", sites=[*sites, Site("B", modes=frozenset({"200G", "600G"}))])
    assert lit(planned(network, one_link(600, 0))) == [("ACB", 200)] * 3


def test_a_narrow_roadm_on_the_way_limits_the_mode():
    network = lab("A-C", "C-B", sites=[Site("C", max_passband_mhz=37_500)])
    assert lit(planned(network, one_link(600, 0))) == [("ACB", 300)] * 2


def test_scarce_transponders_cost_spectrum():
    network = lab(*THREE_WAYS.fibers, sites=[Site("B", transponders=3)])
    assert planned(network, one_link(600, 100)).spectrum_cost == 18
    assert planned(network, one_link(600, 100), Occupancy(transponders={"B": 1})).spectrum_cost == 24


def test_the_last_transponders_go_to_the_link_that_gains_most():
    network = lab(*THREE_WAYS.fibers, sites=[Site("A", transponders=5)])
    plan = planned(network, asking(Link("small", "A", "B", 200), Link("large", "A", "B", 600)))
    assert [len(link.splits) for link in plan.links] == [2, 3]


def test_a_rate_is_split_to_fill_gaps():
    plan = planned(lab(fiber("A-B", reserved=0b0001000), slots=7), one_link(600, 0))
    assert [(split.first_slot, split.slot_count) for split in plan.splits] == [(0, 3), (4, 3)]


def test_a_split_needs_the_same_slots_on_all_its_fibers():
    network = lab(fiber("A-C", reserved=0b01), fiber("C-B", reserved=0b10), "A-D", "D-E", "E-B", slots=2)
    assert lit(planned(network, one_link(100, 0))) == [("ADEB", 100)]


def test_a_link_gives_way_to_one_that_has_no_other_route():
    network = lab("A-B", "A-C", "C-B", slots=1)
    plan = planned(network, asking(Link("any", "A", "B", 100, 0), Link("urgent", "A", "B", 100, 0, 0.5)))
    assert [link.splits[0].route.sites for link in plan.links] == [("A", "C", "B"), ("A", "B")]


def test_one_split_per_route_is_an_option():
    network, intent = lab("A-B", "A-C", "C-B"), one_link(900, 0)
    assert lit(planned(network, intent)) == [("AB", 300), ("AB", 600)]
    assert lit(planned(network, intent, one_split_per_route=True)) == [("AB", 600), ("ACB", 300)]


def test_two_nodes_on_one_site_need_no_splits():
    intent = Slice("s", (Node("cu", "A"), Node("du", "A")), (Link("f1", "cu", "du", 100),))
    plan = planned(THREE_WAYS, intent)
    assert (plan.status, [link.splits for link in plan.links]) == (Status.OPTIMAL, [()])


def test_rates_with_no_common_step_are_planned_too():
    network = lab("A-B", "A-B#2", modes=(replace(MODES[0], rate_gbps=101), replace(MODES[2], rate_gbps=400)))
    plan = planned(network, one_link(901, 50))
    assert (plan.status, sorted(rate for _, rate in lit(plan))) == (Status.OPTIMAL, [101, 101, 400, 400])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (Options(time_limit_s=0), "time_limit_s: must be above 0"),
        (Options(time_limit_s=float("nan")), "time_limit_s: must be above 0"),
        (Options(time_limit_s=601), "time_limit_s: .* at most 600"),
        (Options(k=0), "k: must be from 1 to 200"),
        (Options(Engine.PAPER_HEURISTIC, sigma=21), "sigma: must be from 1 to 20"),
        (Options(sigma=2), "sigma: exact has no use for it"),
    ],
)
def test_an_option_is_honoured_or_refused(options, words):
    with pytest.raises(InputError, match=words):
        embed(THREE_WAYS, one_link(100, 0), options=options)


def test_a_node_on_an_unknown_site_is_bad_input():
    with pytest.raises(InputError, match=r'nodes\[1\].site: no site "Z"'):
        embed(THREE_WAYS, asking(Link("n3", "A", "Z", 100)))
