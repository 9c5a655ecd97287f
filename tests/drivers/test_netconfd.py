"""The unmodified drivers against netconfd and OpenSSH, with the real OpenConfig models."""

from contextlib import ExitStack
from dataclasses import replace

import paramiko
import pytest

from drivers import own_models
from drivers.configuration import Passband, Setup
from drivers.errors import DeviceError
from drivers.fleet import Fleet, Settings
from drivers.inventory import Inventory
from drivers.lightpaths import Order
from drivers.node import Node
from drivers.plant import PlantFiber, PlantSite
from drivers.profile import Profile
from drivers.session_log import SessionLog
from drivers.standard import standard_inventory, standard_mode_ids
from drivers.xml import children, text
from tests.drivers.netconfd import PROGRAMS, digestible_copy, netconfd
from tests.drivers.support import (
    G100,
    OPENCONFIG,
    Operator,
    Planner,
    Recorder,
    Sleeper,
    media_channel,
    set_up,
    tear_down,
    triangle,
    tuning,
    wait_until,
)

PLANT = replace(
    triangle(),
    sites={name: PlantSite(name, 2) for name in "AB"},
    fibers={"A-B": PlantFiber("A-B", "A", "B", 80)},
)
_TOPS = {
    "components": "platform",
    "terminal-device": "terminal-device",
    "wavelength-router": "wavelength-router",
}
EVERYTHING = "".join(f'<{top} xmlns="{OPENCONFIG}/{module}"/>' for top, module in _TOPS.items())
BONDS = '<bonds xmlns="urn:lightslice:yang:bond"/>'


class Servers:
    """Two sites, each device its own netconfd. A's shelf has our bond module, and B's an RSA host key."""

    def __init__(self, stack, models, target):
        self.devices, self.operators = {}, {}
        ports = ["DEG1-IN", "DEG1-OUT", *(f"{role}-{n}" for role in ("ADD", "DROP") for n in (1, 2))]
        for device in standard_inventory(PLANT).devices:
            extra = [own_models.folder() / "lightslice-bond.yang"] if device.name == "A-shelf" else []
            login = stack.enter_context(
                netconfd(models, target, "rsa" if device.name == "B-shelf" else "ed25519", extra)
            )
            profile = Profile(modes=standard_mode_ids(PLANT))
            self.devices[device.name] = device.model_copy(update=login | {"profile": profile})
            self.operators[device.name] = stack.enter_context(Operator(self.devices[device.name]))
            names = [name for t in device.transponders for name in (t.name, t.line_port, *t.client_ports)]
            entries = (
                f"<component><name>{n}</name><config><name>{n}</name></config></component>"
                for n in names or ports
            )
            self.operators[device.name].edit(
                f'<components xmlns="{OPENCONFIG}/platform">{"".join(entries)}</components>'
            )

    def running(self, device):
        return self.operators[device].session.get_config(EVERYTHING + BONDS * (device == "A-shelf"))

    def leaves(self):
        """Every value on every device. netconfd also shows containers that have become empty."""
        return {
            name: [(leaf.tag, leaf.text) for leaf in self.running(name).iter() if text(leaf)]
            for name in self.devices
        }


@pytest.fixture(scope="module", params=["candidate", "running"])
def servers(request, models, tmp_path_factory):
    if missing := [name for name, path in PROGRAMS.items() if not path]:
        pytest.skip(f"install netconfd and openssh-server: no {', '.join(missing)}")
    folder = tmp_path_factory.mktemp("models")
    digestible_copy(models, folder)
    with ExitStack() as stack:
        yield Servers(stack, folder, request.param)


@pytest.fixture
def connect(servers):
    """Makes a planner on the servers. Each test must leave them as it found them."""
    before = servers.leaves()
    with ExitStack() as stack:

        def planner(devices=None, **settings):
            fleet = Fleet(
                Inventory(devices=tuple((servers.devices | (devices or {})).values())),
                PLANT,
                Settings(**settings),
            )
            stack.callback(fleet.close)
            result = Planner(fleet)
            result.listener = Recorder()
            fleet.start(result.listener)
            assert [each.detail for each in fleet.health() if not each.reachable] == []
            return result

        yield planner
    assert servers.leaves() == before


def values(servers, device, path):
    return [text(leaf) for leaf in children(servers.running(device), path)]


def test_request_that_arrives_with_our_hello_is_answered(servers, monkeypatch):
    held, send = [], paramiko.Channel.sendall

    def hello_waits_for_the_next(channel, data):
        held.append(data)
        if len(held) != 1:
            send(channel, b"".join(held) if len(held) == 2 else data)

    monkeypatch.setattr(paramiko.Channel, "sendall", hello_waits_for_the_next)
    with Operator(servers.devices["B-shelf"]) as operator:
        assert children(operator.session.get_config(EVERYTHING), "components/component")


def test_create_change_and_delete(servers, connect):
    planner = connect()
    bundle = planner.create("AB", name="<Zürich & co>/n3")
    frequency = "components/component/optical-channel/config/frequency"
    assert values(servers, "B-shelf", frequency) == ["191350000"]
    clients = "terminal-device/logical-channels/channel/ingress/config/transceiver"
    assert values(servers, "B-shelf", clients) == ["XCVR-L1-C1", "XCVR-L1-C2"]
    assert values(servers, "A-shelf", "bonds/bond/member/logical-channel") == ["1000"]
    assert planner.fleet.drifted([bundle]) == set()

    new = planner.lightpath("AB", slot=8, signal=G100)
    changed = replace(bundle, bandwidth_gbps=100, lightpaths=(new,))
    outcome = planner.fleet.apply([Order(changed, (new,), bundle.lightpaths)])
    assert (outcome.cleared, outcome.failures) == ({1}, ())
    assert values(servers, "A-shelf", frequency) == ["191443750"]
    assert values(servers, "A-shelf", "bonds/bond/member/logical-channel") == ["1100"]
    edges = "wavelength-router/media-channels/channel/config/upper-frequency"
    assert values(servers, "B-roadm", edges) == ["191462500"] * 2

    assert planner.fleet.apply([tear_down(changed)]).cleared == {2}
    assert planner.listener.devices == []


def test_edit_that_the_server_refuses_is_rolled_back_everywhere(servers, connect):
    shelf = servers.devices["B-shelf"]
    miswired = shelf.transponders[0].model_copy(update={"line_port": "NO-SUCH-PORT"})
    planner = connect({"B-shelf": shelf.model_copy(update={"transponders": (miswired,)})})
    before, bundle = servers.leaves(), planner.bundle("AB")
    (failure,) = planner.fleet.apply([set_up(bundle)]).failures
    assert str(failure).startswith("device B-shelf: it refused")
    assert servers.leaves()["B-shelf"] == before["B-shelf"]
    assert servers.leaves()["B-roadm"] != before["B-roadm"]
    assert planner.fleet.apply([tear_down(bundle)]).cleared == {1}


def test_someone_elses_change_is_noticed_and_repaired(servers, connect):
    planner = connect(poll_interval_s=600)
    bundle = planner.create("AB")
    wanted = servers.leaves()
    servers.operators["A-roadm"].edit(media_channel(1000, range(20, 24), "ADD-2"))
    servers.operators["A-shelf"].edit(tuning("OCH-L1", "<frequency>191600000</frequency>"))
    wait_until(lambda: {"A-roadm", "A-shelf"} <= set(planner.listener.devices))
    assert planner.fleet.drifted([bundle]) == {"s/l"}
    assert planner.fleet.apply([set_up(bundle)]).failures == ()
    assert {name: sorted(each) for name, each in servers.leaves().items()} == {
        name: sorted(each) for name, each in wanted.items()
    }
    planner.fleet.apply([tear_down(bundle)])


def test_edit_left_in_the_candidate_is_not_committed(servers, connect):
    operator = servers.operators["A-roadm"]
    if not operator.session.has("candidate"):
        pytest.skip("this server has no candidate")
    planner = connect()
    operator.edit(media_channel(7, range(20, 24), "ADD-2"), commit=False)
    bundle = planner.bundle("AB")
    (failure,) = planner.fleet.apply([set_up(bundle)]).failures
    assert "left an edit in its candidate" in failure.cause
    assert planner.fleet.apply([tear_down(bundle)]).cleared == {1}
    operator.session.call("<discard-changes/>")


def test_stalled_controllers_session_is_ended_and_no_other(servers, connect):
    saved, before = {}, servers.leaves()
    confirms = servers.operators["A-roadm"].session.has("candidate")
    with Sleeper(servers.devices["A-roadm"], PLANT, saved, 3 if confirms else 0) as sleeper:
        assert (servers.leaves() != before) == confirms
        planner = connect(session_log=SessionLog(saved))
        assert planner.fleet.apply([tear_down(planner.create("AB", slot=8))]).cleared == {1}
    assert not sleeper.wrote
    # netconfd takes no commit back while running is locked, even as the lock's holder goes.
    servers.operators["A-roadm"].edit(
        f'<wavelength-router xmlns="{OPENCONFIG}/wavelength-router"><media-channels>'
        '<channel nc:operation="remove"><index>7</index></channel></media-channels></wavelength-router>'
    )


def test_commit_that_reads_back_differently_is_taken_back(servers, connect):
    node = Node(servers.devices["A-roadm"], PLANT, Settings())
    node.start(Recorder())
    node.tried.wait()
    padded = Setup(passbands={7: Passband(" read without its spaces ", 1, 2, "ADD-1", "DEG1-OUT", True)})
    with pytest.raises(DeviceError, match="did not store media channel 7"):
        node.carry_out(None, [lambda *_: padded])
    node.stop()
    assert values(servers, "A-roadm", "wavelength-router/media-channels/channel/index") == []


def test_edits_are_validated_against_the_modules_that_the_server_serves(servers, connect):
    pytest.importorskip("oopt_gnpy_libyang")
    planner = connect(validate_from_device=True)
    planner.fleet.apply([tear_down(planner.create("AB"))])
    below_zero = replace(planner.lightpath("AB"), lower_mhz=0.5)
    bundle = replace(planner.bundle(), lightpaths=(below_zero,))
    failures = planner.fleet.apply([set_up(bundle)]).failures
    assert "the edit was not sent, as the models refuse it" in failures[0].cause
    assert "lower-frequency" in failures[0].cause
