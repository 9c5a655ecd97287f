"""Traffic follows from the devices' configuration and the fibers, and from nothing else."""

import random
import time

import pytest

from drivers.emulator import Traits
from tests.emulator import payloads as xml
from tests.emulator.payloads import CENTRE
from tests.emulator.wire import find, text, texts

LOOPBACK = "<loopback-mode>FACILITY</loopback-mode>"
MISTAKES = {
    "receiver on another frequency": lambda lab: lab.retune("C-shelf", centre=CENTRE + 6250),
    "both lasers off the passband": lambda lab: [
        lab.retune(shelf, centre=CENTRE + 6250) for shelf in ("A-shelf", "C-shelf")
    ],
    "modes differ": lambda lab: lab.retune("C-shelf", mode=2),
    "wrong add port": lambda lab: lab["A-roadm"].edit(xml.passband(10, "ADD-2", "DEG1-OUT")),
    "wrong drop port": lambda lab: lab["C-roadm"].edit(xml.passband(10, "DEG1-IN", "DROP-2")),
    "wrong degree": lambda lab: lab["A-roadm"].edit(xml.passband(10, "ADD-1", "DEG2-OUT")),
    "narrow passband": lambda lab: lab["B-roadm"].edit(xml.passband(10, "DEG1-IN", "DEG2-OUT", width=49_998)),
    "disabled passband": lambda lab: lab["B-roadm"].edit(
        xml.passband_settings(11, "<admin-status>DISABLED</admin-status>")
    ),
    "missing direction": lambda lab: lab["B-roadm"].edit(xml.no_passband(11)),
    "disabled laser": lambda lab: lab["A-shelf"].edit(xml.admin(1, "DISABLED")),
    "looped-back line": lambda lab: lab["A-shelf"].edit(xml.line_settings(1, LOOPBACK)),
    "bond at one end only": lambda lab: lab["A-shelf"].edit(
        xml.BONDS.replace("/>", ' nc:operation="delete"/>')
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_delivers_nothing(lab, mistake):
    lab.light("ABC")
    assert lab.traffic() == {"s/l": 200}
    MISTAKES[mistake](lab)
    assert lab.traffic() == {"s/l": 0}


def test_a_route_beyond_reach_delivers_nothing(lab):
    lab.light("ABC", port=1, mode=2, name="at the reach")
    lab.light("AC", port=2, mode=2, name="beyond it")
    assert lab.traffic() == {"at the reach": 400, "beyond it": 0}


def test_a_lightpath_between_two_different_bonds_serves_neither(lab):
    lab.patch("AB")
    for shelf, name in (("A-shelf", "one"), ("B-shelf", "other")):
        lab[shelf].edit(xml.tuning() + xml.line() + xml.bond(1, name=name))
    assert lab.traffic() == {"one": 0, "other": 0}


def test_a_bond_sheds_a_dark_member_and_takes_it_back(lab):
    lab.light("ABC", port=1, mode=2, gbps=500)
    lab.light("AC", port=2, mode=1, gbps=500)
    assert lab.traffic() == {"s/l": 500}
    lab.cut("B-C")
    state = lab["A-shelf"].get(xml.BONDS)
    assert lab.traffic() == {"s/l": 200}
    assert (texts(state, "active"), text(state, "delivered")) == (["false", "true"], "200.0")
    lab.repair("B-C")
    lab.cut("A-C")
    assert lab.traffic() == {"s/l": 400}


def test_the_smaller_end_sets_the_rate(lab):
    lab.light("AB")
    lab["B-shelf"].edit(xml.line(gbps=150))
    assert lab.traffic() == {"s/l": 150}
    lab["A-shelf"].edit(xml.bond(gbps="99.5"))
    assert lab.traffic() == {"s/l": 99.5}


def test_the_candidate_carries_no_light(lab):
    lab.light("AB")
    lab["A-roadm"].edit(xml.no_passband(10), "candidate")
    assert lab.traffic() == {"s/l": 200}
    lab["A-roadm"].rpc("<commit/>")
    assert lab.traffic() == {"s/l": 0}


def test_without_the_bond_module_traffic_is_that_of_the_clients(build):
    lab = build(Traits(bond=False))
    lab.patch("AB")
    for shelf in ("A-shelf", "B-shelf"):
        lab[shelf].edit(xml.tuning() + xml.line(description="lightslice:7:s/a:b"))
    assert lab.traffic() == {"s/a:b": 0}
    lab["A-shelf"].edit(xml.client(11, "XCVR-L1-C1") + xml.client(12, "XCVR-L1-C2"))
    lab["B-shelf"].edit(xml.client(11, "XCVR-L1-C1"))
    assert lab.traffic() == {"s/a:b": 100}
    lab["B-shelf"].edit(xml.client(12, "XCVR-L1-C2"))
    assert lab.traffic() == {"s/a:b": 200}
    lab.cut("A-B")
    assert lab.traffic() == {"s/a:b": 0}


def test_low_water_keeps_the_shortest_dip(lab):
    lab.light("ABC", port=1)
    lab.light("AC", port=2)
    assert lab.low_water() == {"s/l": 0}
    lab.reset_low_water()
    assert lab.low_water() == {"s/l": 400}
    lab["A-shelf"].edit(xml.admin(1, "DISABLED"))
    lab["A-shelf"].edit(xml.admin(1, "ENABLED"))
    assert (lab.traffic(), lab.low_water()) == ({"s/l": 400}, {"s/l": 200})


def test_make_before_break_leaves_no_dip(lab):
    lab.light("ABC", port=1, gbps=200)
    lab.reset_low_water()
    lab.light("AC", port=2, gbps=200)
    lab["A-shelf"].edit(xml.admin(1, "DISABLED"))
    lab["A-roadm"].edit(xml.passband(20, "ADD-2", "DEG2-OUT", width=75_000))
    assert lab.low_water() == {"s/l": 200}


def test_switching_a_lit_beam_within_one_commit_is_a_dip(lab):
    lab.light("AB")
    lab["B-roadm"].edit(xml.passband(5, "DEG2-IN", "DEG2-OUT"))
    lab["C-roadm"].edit(xml.passband(5, "DEG1-IN", "DEG1-OUT"))
    lab.reset_low_water()
    detour = xml.passband(10, "DEG1-IN", "DEG2-OUT") + xml.passband(5, "DEG2-IN", "DROP-1")
    lab["B-roadm"].edit(detour)
    assert (lab.traffic(), lab.low_water()) == ({"s/l": 200}, {"s/l": 0})


def test_a_removed_bond_leaves_traffic_and_stays_in_low_water(lab):
    lab.light("AB")
    lab.reset_low_water()
    lab.reboot("A-shelf")
    lab.reboot("B-shelf")
    assert (lab.traffic(), lab.low_water()) == ({}, {"s/l": 0})


def test_traffic_matches_a_count_from_scratch_after_any_run_of_events(lab):
    routes = {1: "ABC", 2: "AC", 3: "ABC"}
    for port, route in routes.items():
        lab.light(route, port, CENTRE + 50_000 * port)
    fibers = {"ABC": ["A-B", "B-C"], "AC": ["A-C"]}
    needs = {
        port: [*fibers[route], ("A-shelf", port), ("C-shelf", port), *((f"{s}-roadm", port) for s in route)]
        for port, route in routes.items()
    }
    chance, broken = random.Random(1), []
    parts = [part for listed in needs.values() for part in listed]
    seen = set()
    for _ in range(150):
        part = chance.choice(broken if chance.random() < len(broken) / 4 else parts)
        mending = part in broken
        (broken.remove if mending else broken.append)(part)
        state = "ENABLED" if mending else "DISABLED"
        if isinstance(part, str):
            (lab.repair if mending else lab.cut)(part)
        elif part[0].endswith("shelf"):
            lab[part[0]].edit(xml.admin(part[1], state))
        else:
            lab[part[0]].edit(xml.passband_settings(10 * part[1], f"<admin-status>{state}</admin-status>"))
        expected = 200 * sum(not set(listed) & set(broken) for listed in needs.values())
        assert lab.traffic() == {"s/l": expected}, broken
        seen.add(expected)
    assert seen == {0, 200, 400, 600}


def test_a_cut_raises_alarms_at_its_degrees_and_at_the_dark_receivers(lab):
    lab.light("ABC")
    wires = {name: lab[name].subscribe() for name in lab.devices()}
    before = time.monotonic()
    assert before <= lab.cut("B-C") <= time.monotonic()
    resources = {"A-shelf": "OCH-L1", "C-shelf": "OCH-L1", "B-roadm": "DEG2-IN", "C-roadm": "DEG1-IN"}
    events = {name: found for name, wire in wires.items() if (found := wire.news())}
    assert {name: text(event, "resource") for name, (event,) in events.items()} == resources
    times = {name: text(event, "eventTime") for name, (event,) in events.items()}
    assert max(times["B-roadm"], times["C-roadm"]) <= min(times["A-shelf"], times["C-shelf"])
    lab.cut("B-C")
    lab.repair("B-C")
    for name, wire in wires.items():
        assert wire.alarms() == ([(resources[name], "cleared")] if name in resources else [])


def input_power(wire, name):
    return text(wire.get(xml.component(name)), "input-power/instant")


def test_an_idle_degree_is_dark_and_raises_an_alarm_only_when_cut(lab, roadm):
    roadm.subscribe()
    assert input_power(roadm, "DEG1-IN") == "-40.0"
    assert not find(roadm.get(xml.SYSTEM), "alarm")
    lab.cut("A-B")
    assert roadm.alarms() == [("DEG1-IN", "critical")]
    assert texts(roadm.get(xml.SYSTEM), "resource") == ["DEG1-IN"]


def test_state_shows_light_and_its_loss(lab, shelf, roadm):
    def readings():
        link_state, alarms = text(shelf.get(xml.TERMINAL), "link-state"), shelf.get(xml.SYSTEM)
        return (
            input_power(shelf, "OCH-L1"),
            input_power(roadm, "DEG1-IN"),
            link_state,
            texts(alarms, "type-id"),
        )

    lab.light("AB")
    lab["B-shelf"].edit(xml.optics(1, "<target-output-power>-1.50</target-output-power>"))
    assert readings() == ("-1.5", "-1.5", "UP", [])
    lab.cut("A-B")
    assert readings() == ("-40.0", "-40.0", "DOWN", ["oc-alarm-types:LOS"])
    shelf.edit(xml.admin(1, "DISABLED"))
    assert readings() == ("-40.0", "-40.0", "DOWN", [])
