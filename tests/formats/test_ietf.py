import json
import re

import pytest

from controller.model.slices import Link, Node
from tests.formats import files
from tests.formats.files import (
    bound,
    delay,
    gbps,
    group,
    noted,
    p2p,
    policy,
    problems,
    request,
    service,
    slice_file,
)

ONE_WAY = service(group(p2p("1", "2", gbps(100))))


def links(*groups, templates=(), **more):
    intent = slice_file(request(service(*groups, **more), templates=templates)).intent
    return {link.name: (link.a, link.b, link.bandwidth_gbps, link.max_latency_ms) for link in intent.links}


def template(name, *bounds, **more):
    return {"id": name, "slo-policy": {"metric-bound": list(bounds)}, **more}


def test_opposite_constructs_make_one_link_with_the_stricter_bounds():
    result = slice_file(
        request(service(group(p2p("1", "2", gbps(5), delay(20)), p2p("2", "1", gbps(1), delay(10)))))
    )
    assert result.intent.links == (Link("g", "1", "2", 5, 100, 10),)
    assert result.intent.nodes == (Node("1", "Düren"), Node("2", "B"))
    assert noted(result, 'no construct uses them: endpoints "3"') and noted(result, "--bsr-percent")


def test_opposite_constructs_merge_across_groups_but_like_ones_add_up():
    up, down = p2p("1", "2", gbps(100)), p2p("2", "1", gbps(300))
    assert links(group(up, name="up"), group(down, name="down")) == {"up": ("1", "2", 300, None)}
    assert links(group(up, up)) == {"g-1-2": ("1", "2", 100, None), "g-1-2#2": ("1", "2", 100, None)}
    assert links(group(up, name="alone"), group(down, up)) == {
        "alone": ("1", "2", 100, None),
        "g": ("2", "1", 300, None),
    }


def respelled(change):
    return re.sub(r'"([\w:-]+)":', lambda key: f'"{change(key[1])}":', json.dumps(request(ONE_WAY)))


@pytest.mark.parametrize(
    "content",
    [
        {"slice-service": [ONE_WAY]},
        {"ietf-network-slice-service:slice-service": ONE_WAY},
        {"ietf-restconf:data": request(ONE_WAY)},
        ONE_WAY,
        [ONE_WAY],
        respelled(lambda key: key.replace("-", "_")),
        respelled(lambda key: re.sub("-(.)", lambda letter: letter[1].upper(), key)),
        respelled(lambda key: f"nss:{key}"),
    ],
)
def test_roots_prefixes_and_key_styles_change_nothing(content):
    assert slice_file(content).intent == slice_file(request(ONE_WAY)).intent


def test_one_sender_with_several_receivers():
    down = {"p2mp-sender-sdp": "1", "p2mp-receiver-sdp": ["2", "3"], **policy(gbps(100))}
    up = {"p2mp-sender-sdp": 3, "p2mp-receiver-sdp": 1, **policy(gbps(400))}
    assert links(group(down, up)) == {"g-1-2": ("1", "2", 100, None), "g-1-3": ("1", "3", 400, None)}


def test_any_to_any_is_a_full_mesh_where_each_sender_may_have_its_own_bounds():
    mesh = {"a2a-sdp": [{"sdp-id": "1"}, {"sdp-id": "2"}, {"sdp-id": "3", **policy(gbps(400))}]}
    assert {name: link[2] for name, link in links(group(mesh, **policy(gbps(100)))).items()} == {
        "g-1-2": 100,
        "g-1-3": 400,
        "g-2-3": 400,
    }


@pytest.mark.parametrize("constructs", [[], [{"a2a-sdp": [{"sdp-id": name} for name in "123"]}]])
def test_hub_and_spoke_joins_no_two_spokes(constructs):
    def sdp(name, role):
        criterion = {"target-connection-group-id": "g", "connection-group-sdp-role": f"vpn:{role}-role"}
        return {"id": name, "service-match-criteria": {"match-criterion": [criterion]}}

    star = group(*constructs, **{"connectivity-type": "ietf-vpn-common:hub-spoke"}, **policy(gbps(100)))
    sdps = {"sdp": [sdp("1", "spoke"), sdp("2", "hub"), sdp("3", "spoke")]}
    assert list(links(star, sdps=sdps)) == ["g-2-1", "g-2-3"]
    assert "needs a hub and a spoke" in problems(links, star)[0]


def test_each_level_overrides_what_it_states():
    templates = [
        template("base", gbps(100), delay(9)),
        template("gold", delay(5), **{"template-ref": "base"}),
    ]
    full = {"service-slo-sle-policy-override": "ietf-nss:full-override"}
    assert links(
        group(p2p("1", "2"), name="inherits"),
        group(p2p("1", "3"), name="group", **policy(gbps(200))),
        group(p2p("2", "3", delay(0)), name="unbounded"),
        group(p2p("2", "3", gbps(300)) | full, name="afresh"),
        templates=templates,
        **{"slo-sle-policy": {"slo-sle-template": "gold"}},
    ) == {
        "inherits": ("1", "2", 100, 5),
        "group": ("1", "3", 200, 5),
        "unbounded": ("2", "3", 100, None),
        "afresh": ("2", "3", 300, None),
    }


@pytest.mark.parametrize(
    ("value", "unit"),
    [
        ("1100", "Mbps"),
        (1100, "mbit/s"),
        ("1100000", "kbps"),
        (1.1, "Gb/s"),
        (1100, "MBPS"),
        (1100, "megabits/second"),
        ("1100000000", "bits per second"),
        (1.1, "Gigabits/sec"),
        (137.5, "megabytes per second"),
        ("1.1 Gbps", None),
    ],
)
def test_bandwidth_units(value, unit):
    assert links(group(p2p("1", "2", bound("two-way-bandwidth", value, unit))))["g"][2] == 1.1


@pytest.mark.parametrize(
    ("kind", "value", "unit"),
    [
        ("one-way-delay-maximum", "2500", "microseconds"),
        ("one-way-delay-maximum", 2500, "\u00b5s"),
        ("one-way-delay-percentile", 0.0025, "s"),
        ("two-way-delay-maximum", 5, "msec"),
        ("service-slo-one-way-delay", "2.5", "ms"),
    ],
)
def test_delay_units(kind, value, unit):
    assert links(group(p2p("1", "2", gbps(1), bound(kind, value, unit))))["g"][3] == 2.5


def test_objectives_that_we_cannot_honour_are_reported():
    jitter = bound("one-way-delay-variation-maximum", 1, "ms")
    gold = template("gold", gbps(1), jitter, **{"sle-policy": {"security": ["encryption"]}})
    gold["slo-policy"]["availability"] = "five-nines"
    result = slice_file(
        request(service(group(p2p("1", "2")), **{"slo-sle-template": "gold"}), templates=[gold])
    )
    assert noted(result, 'leaves out: "availability", "security", "one-way-delay-variation-maximum"')
    assert result.intent.links[0].max_latency_ms is None


def test_options_map_endpoints_by_id_or_node_and_set_the_bsr():
    intent = slice_file(request(ONE_WAY), endpoints={"1": "Ulm", "B": "Kiel"}, bsr_percent=0).intent
    assert (intent.site_of, intent.links[0].bsr_percent) == ({"1": "Ulm", "2": "Kiel"}, 0)
    assert problems(slice_file, request(ONE_WAY), endpoints={"9": "Ulm"}) == ['--endpoint: no endpoint "9"']
    assert problems(slice_file, request(ONE_WAY), bsr_percent=101)[0].startswith("--bsr-percent:")


def test_one_of_several_services_must_be_chosen():
    both = request(ONE_WAY, ONE_WAY | {"id": "site/2"})
    assert '"s", "site/2"; choose one with --slice-service' in problems(slice_file, both)[0]
    assert slice_file(both, slice_service="site/2").intent.name == "site_2"


@pytest.mark.parametrize(
    ("construct", "words"),
    [
        (p2p("1", "2", delay(5)), 'construct "1" of connection group "g" has no bandwidth'),
        (p2p("1", "2", gbps(0)), "has no bandwidth"),
        (p2p("1", "2", gbps(-1)), "bound: must be at least 0, not -1"),
        (p2p("1", "2", gbps(1e6)), "connectivity-construct[0], bandwidth_gbps: must be at most 100000"),
        (p2p("1", "2", bound("one-way-bandwidth", 1, None)), "metric-unit: must be bps, kbps"),
        (p2p("1", "2", bound("one-way-bandwidth", 1, "MB/s")), 'not "MB/s"'),
        (p2p("1", "2", bound("one-way-bandwidth", 1, "MB per second")), 'not "MB per second"'),
        (p2p("1", "2", bound("one-way-bandwidth", 1, "MBps")), 'not "MBps"'),
        (p2p("1", "2", bound("one-way-bandwidth", 1, "GB")), 'not "GB"'),
        (p2p("1", "2", bound("one-way-bandwidth", "1 Gbps", "Mbps")), "disagrees with the metric-unit"),
        (p2p("1", "7", gbps(1)), 'p2p-receiver-sdp: no endpoint "7"'),
        (p2p("1", "1", gbps(1)), "sends to itself"),
        (p2p("1", "2") | {"slo-sle-template": "lop"}, 'no template "lop"; did you mean "loop"?'),
        (p2p("1", "2") | {"slo-sle-template": "loop"}, "refer to each other in a circle"),
    ],
)
def test_a_bad_construct_is_refused_once_for_its_cause(construct, words):
    [problem] = problems(links, group(construct), templates=[template("loop", **{"template-ref": "loop"})])
    assert words in problem


def test_a_huge_mesh_is_refused_before_it_is_built():
    names = [str(number) for number in range(3000)]
    mesh = group({"a2a-sdp": [{"sdp-id": name} for name in names], **policy(gbps(1))})
    assert "limit of 1000 links" in problems(links, mesh, sdps={"sdp": [{"id": name} for name in names]})[0]


def test_templates_and_constructs_together():
    assert [(link.name, link.bandwidth_gbps) for link in slice_file(files.IETF).intent.links] == [
        ("g", 400),
        ("mesh", 100),
    ]


def test_a_shortened_name_does_not_end_in_a_space():
    assert list(links(group(p2p("1", "2", gbps(1)), name="g" * 121 + " tail"))) == ["g" * 121]


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        (bound("one-way-delay-percentile", 5, "ms"), (100, 2)),
        (bound("one-way-delay-percentile", 0, "ms"), (100, 2)),
        (bound("one-way-delay-percentile", 1, "ms"), (100, 1)),
        (bound("two-way-delay-maximum", 10, "ms"), (100, 2)),
        (bound("two-way-bandwidth", 10, "Gbps"), (100, 2)),
        (delay(5), (100, 5)),
        (gbps(10), (10, 2)),
    ],
)
def test_only_the_same_metric_loosens_an_inherited_bound(own, expected):
    assert links(group(p2p("1", "2", own)), **policy(gbps(100), delay(2)))["g"][2:] == expected


@pytest.mark.parametrize(("value", "unit"), [(1000, "MBPS"), ("1 GBPS", None), (1000, "Mbps")])
def test_a_unit_in_capitals_is_bits_with_a_note(value, unit):
    result = slice_file(request(service(group(p2p("1", "2", bound("one-way-bandwidth", value, unit))))))
    assert result.intent.links[0].bandwidth_gbps == 1
    assert noted(result, "read as bits") == (unit != "Mbps")
