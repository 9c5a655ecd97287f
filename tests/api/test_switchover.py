"""Protection, judged by the light that the emulator delivers."""

import pytest

from drivers.emulator import Traits
from tests.harness import NEVER, eventually, state_of
from tests.networks import link, network, one_link, slice_of

THREE_ROUTES = "A-B B-C A-D D-C A-E E-C"
MESH = "A-B B-C C-D D-E E-F F-A A-D B-E C-F"


def test_cut_leaves_the_squeezed_rate(start_lab):
    lab = start_lab(network(THREE_ROUTES), hold_off_s=NEVER)
    lab.create(one_link("A", "C", gbps=600, bsr_percent=66))
    assert lab.delivered_gbps() == 600
    lab.cut("A-B")
    assert lab.delivered_gbps() == 400
    assert state_of(lab.wait("DEGRADED")) == "DEGRADED"


@pytest.mark.parametrize("controller_runs", [True, False])
@pytest.mark.parametrize("bsr_percent", [0, 30, 66, 100])
def test_every_single_cut_leaves_the_guarantee(start_lab, bsr_percent, controller_runs):
    lab = start_lab(network(MESH, slots=160, transponders=24, modes="flex-at"), hold_off_s=NEVER)
    asked = {"ac": 600, "be": 450, "df": 900}
    links = (link(name, *name.upper(), gbps, bsr_percent) for name, gbps in asked.items())
    plan = lab.create(slice_of("s", *links)).plan
    if not controller_runs:
        lab.stop()
    for fiber in MESH.split():
        lab.devices.reset_low_water()
        lab.devices.cut(fiber)
        left = {
            each.name: min(asked[each.name], sum(s.rate_gbps for s in each.splits if fiber not in s.fibers))
            for each in plan.links
        }
        assert lab.devices.low_water() == {f"s/{name}": gbps for name, gbps in left.items()}
        assert all(left[name] >= gbps * bsr_percent / 100 for name, gbps in asked.items())
        if controller_runs:
            eventually(lab.check_at_rest)
        lab.devices.repair(fiber)
        assert lab.devices.traffic() == {f"s/{name}": gbps for name, gbps in asked.items()}


def test_a_shared_duct_and_a_transit_site_can_fail_as_a_whole(start_lab):
    plant = network("A-B A-B B-C B-C A-D D-C A-E E-F F-C")
    for fiber in (*plant["fibers"][:2], plant["fibers"][4]):
        fiber["srlgs"] = ["duct"]
    lab = start_lab(plant, hold_off_s=NEVER)
    lab.create(slice_of("s", link("n3", "A", "C", 200, protect_sites=True)))
    lab.devices.reset_low_water()
    for site in "BDEF":
        lab.devices.fail_site(site)
        lab.devices.repair_site(site)
    for fiber in ("A-B", "A-B#2", "A-D"):
        lab.devices.cut(fiber)
    assert lab.devices.low_water() == {"s/n3": 200}


@pytest.mark.parametrize(
    "traits",
    [
        Traits(running_only=True),
        Traits(notifications=False),
        Traits(bond=False),
        Traits(confirmed_commit=False),
    ],
    ids=["running-only", "polled", "no-bond", "no-confirmed-commit"],
)
def test_each_kind_of_device_is_set_up_restored_and_cleared(start_lab, traits):
    lab = start_lab(traits=traits)
    before = lab.configurations()
    created = lab.create(one_link())
    ends = [end for held in created.link_status[0].splits for end in held.ends]
    assert [len(end.client_ports) for end in ends] == [0 if traits.bond else 2] * 4
    lab.cut("A-C")
    eventually(lambda: lab.events("LINK_RESTORED"))
    lab.wait()
    lab.devices.cut("A-B")
    assert lab.delivered_gbps() >= 200
    lab.delete()
    assert lab.configurations() == before
