"""What a dry run prints: profiles, sites with several ROADMs, modes, and the real models' verdict."""

import subprocess
import sys
from dataclasses import replace

import pytest
import yaml

from drivers.dry import DryFleet
from drivers.errors import DeviceError, DriverError
from drivers.fleet import Fleet, Settings
from drivers.inventory import Degree, Device, Inventory, Patch
from drivers.lightpaths import Order
from drivers.openconfig.modes import DeviceMode, centre_range, match_modes, modes_from
from drivers.openconfig.validation import folder_validator
from drivers.plant import Signal
from drivers.profile import Profile, builtin_profiles
from drivers.standard import standard_inventory
from drivers.xml import parse, text
from tests.drivers.support import (
    G100,
    G200,
    Planner,
    set_up,
    tear_down,
    triangle,
)


def dry(plant=None, devices=None, **profile):
    plant, payloads = plant or triangle(), []
    devices = devices or standard_inventory(plant).devices
    profiled = tuple(device.model_copy(update={"profile": Profile(**profile)}) for device in devices)
    return Planner(DryFleet(Inventory(devices=profiled), plant, payloads.append)), payloads


def values(payload, leaf):
    return [text(each) for each in parse(payload.xml.encode()).iter(f"{{*}}{leaf}") if text(each)]


def test_set_up_is_one_payload_for_each_device_and_says_what_it_stands_for():
    planner, payloads = dry()
    bundles = [planner.bundle("AC", "ABC", name=f"s/{n}", slot=8 * n) for n in (0, 1)]
    preview = planner.fleet.preview([set_up(bundle) for bundle in bundles])
    assert [each.device for each in preview] == ["A-roadm", "B-roadm", "C-roadm", "A-shelf", "C-shelf"]
    assert preview[3].notes[3] == (
        "s/1: light OCH-L4 in operational mode 3: "
        "200 Gb/s over A > B > C, 44.45 GBd, 8QAM, FEC 27%, slots 8-11, 191.45 THz"
    )
    assert payloads == []
    planner.fleet.apply([set_up(bundle) for bundle in bundles])
    assert tuple(payloads) == preview
    assert planner.fleet.drifted(bundles) == set()


def test_centre_of_a_narrow_channel_at_the_edge_is_exact():
    planner, payloads = dry()
    lightpath = planner.lightpath("AB", signal=G100)
    planner.fleet.apply([set_up(replace(planner.bundle(), lightpaths=(lightpath,)))])
    assert values(payloads[-1], "frequency") == ["191343750"]


def test_dry_run_imports_no_ssh_library():
    program = (
        "import sys, drivers.dry, drivers.standard, controller.formats.inventory\n"
        "from drivers.plant import Plant, PlantSite\n"
        "plant = Plant({'A': PlantSite('A')}, {}, (), 0, 1)\n"
        "drivers.dry.DryFleet(drivers.standard.standard_inventory(plant), plant, print).survey([])\n"
        "print(sorted({'ncclient', 'paramiko', 'asyncssh'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_profile_sets_mode_ids_power_and_indexes_and_omits_leaves():
    omitted = [
        "line-port",
        "ingress",
        "trib-protocol",
        "admin-state",
        "description",
        "name",
        "source",
        "dest",
    ]
    planner, payloads = dry(
        modes={G200.name: 5003},
        power_dbm=-10,
        power_scale=10,
        first_index=1,
        assignment_index=0,
        bond=False,
        omit=omitted,
    )
    bundle = planner.create("AB")
    roadm, shelf = payloads[0], payloads[-1]
    assert values(shelf, "operational-mode") == ["5003"]
    assert values(shelf, "target-output-power") == ["-100"]
    assert values(shelf, "index")[:4] == ["1", "1", "0", "0"]
    assert values(roadm, "lower-frequency") == ["191325000"]
    assert [leaf for leaf in omitted if f"<{leaf}>" in roadm.xml + shelf.xml.replace("<name>OCH", "")] == []
    assert planner.fleet.survey(planner.held).taken_numbers == set()
    assert planner.fleet.apply([tear_down(bundle)]).cleared == {1}
    assert planner.fleet.survey([]) == dry(modes={G200.name: 5003}, bond=False)[0].fleet.survey([])


def test_inventory_sets_a_transponders_power_and_narrows_its_modes():
    devices = list(standard_inventory(triangle()).devices)
    own = devices[1].transponders[0].model_copy(update={"power_dbm": -1.505, "modes": (G200.name,)})
    devices[1] = devices[1].model_copy(update={"transponders": (own,)})
    planner, payloads = dry(devices=devices)
    assert planner.fleet.survey([]).free_ports["A"][0].signals == {G200.name}
    planner.create("AB")
    assert [values(each, "target-output-power") for each in payloads[2:]] == [["-1.50"], ["0.00"]]


def test_light_crosses_the_patch_between_two_roadms_of_a_site():
    def box(name, fiber, other):
        degree = Degree(fiber=fiber, input="LINE-IN", output="LINE-OUT")
        patch = Patch(roadm=other, input="X-IN", output="X-OUT")
        return Device(name=name, site="B", kind="roadm", degrees=(degree,), patches=(patch,))

    others = [device for device in standard_inventory(triangle()).devices if device.site != "B"]
    planner, payloads = dry(devices=[*others, box("west", "A-B", "east"), box("east", "B-C", "west")])
    planner.create("ABC")
    ports = {each.device: values(each, "port-name") for each in payloads}
    assert ports["west"] == ["LINE-IN", "X-OUT", "X-IN", "LINE-OUT"]
    assert ports["east"] == ["X-IN", "LINE-OUT", "LINE-IN", "X-OUT"]


def test_fiber_that_the_inventory_leaves_out_is_unusable():
    planner, _ = dry(devices=[each for each in standard_inventory(triangle()).devices if each.site != "B"])
    assert planner.fleet.survey([]).unusable_fibers["A-B"] == "on no ROADM of site B in the inventory"
    with pytest.raises(DeviceError, match="no degree for fiber A-B"):
        planner.fleet.preview([set_up(planner.bundle("ABC"))])


def test_descriptor_is_matched_by_its_figures():
    descriptor = """<data><operational-mode-descriptors><operational-modes><mode-id>7</mode-id><state>
        <modulation-format>x:MODULATION_FORMAT_DP_QPSK</modulation-format><bit-rate>y:TRIB_RATE_200G</bit-rate>
        <baud-rate>63100000000.00</baud-rate><optical-channel-spectrum-width>75.00</optical-channel-spectrum-width>
        </state><fec><state><coding-overhead>15.30</coding-overhead></state></fec>
        </operational-modes></operational-mode-descriptors></data>"""
    close = Signal("close", 200, 60.37, "PM-QPSK", 15, 75_000, 3000)
    changes = {
        "rate_gbps": 150,
        "baud_gbd": 45,
        "modulation": "8QAM",
        "fec_overhead_pct": 27,
        "width_mhz": 62_500,
    }
    others = [replace(close, name=key, **{key: value}) for key, value in changes.items()]
    assert match_modes([close, *others], modes_from([parse(descriptor.encode())]), Profile()) == {"close": 7}


def test_mode_without_a_descriptor_comes_from_the_profile_and_is_never_guessed():
    modes = {1: DeviceMode("FEC1"), 2: DeviceMode("FEC2")}
    assert match_modes([G100, G200], modes, Profile()) == {}
    assert match_modes([G100, G200], modes, Profile(modes={G100.name: 2, G200.name: 3})) == {G100.name: 2}


def test_tuning_range_is_what_every_line_card_allows():
    constraints = "".join(
        f"<optical-channel-config-value-constraints><state><min-central-frequency>{low}</min-central-frequency>"
        f"<max-central-frequency>{high}</max-central-frequency></state></optical-channel-config-value-constraints>"
        for low, high in ((191_400_000, 196_100_000), (191_300_000, 196_000_000))
    )
    assert centre_range(parse(f"<data>{constraints}</data>".encode())) == (191_400_000, 196_000_000)


@pytest.fixture
def validator(models):
    pytest.importorskip("oopt_gnpy_libyang")
    return folder_validator(models)


PROFILES = {name: yaml.safe_load(path.read_text()) for name, path in builtin_profiles().items()}


@pytest.mark.parametrize(
    "profile", [*PROFILES.values(), {"bond": False}, {"bond": False, "client_gbps": 200}]
)
def test_every_payload_is_valid_by_the_real_models(validator, profile):
    signals = [replace(G200, name=f"{rate}G", rate_gbps=rate) for rate in (125, 400, 800)]
    planner, payloads = dry(replace(triangle(), signals=tuple(signals)), **profile)
    offered = planner.fleet.survey([]).free_ports["A"][0].signals
    paths = [
        planner.lightpath("ABC", 8 * n, signal) for n, signal in enumerate(signals) if signal.name in offered
    ]
    bundle = replace(planner.bundle(name="<a>&/ü"), bandwidth_gbps=0.1 + 0.2, lightpaths=tuple(paths))
    fewer = replace(bundle, lightpaths=bundle.lightpaths[1:])
    for order in (set_up(bundle), Order(fewer, tear_down=bundle.lightpaths[:1]), tear_down(fewer)):
        assert planner.fleet.apply([order]).failures == ()
    assert len(payloads) >= 15
    assert [fault for each in payloads if (fault := validator.fault_in(each.xml))] == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("191350000", "191350000.0"),
        ("admin-state>", "admin-status>"),
        ("oc-opt-types:PROT_OTN", "PROT_OTN"),
        ("OPTICAL_CHANNEL", "LOGICAL_CHANNEL"),
        ("<bandwidth>200</bandwidth>", ""),
    ],
)
def test_the_models_can_say_no(validator, right, wrong):
    planner, payloads = dry()
    planner.create("AB")
    assert right in payloads[-1].xml
    assert validator.fault_in(payloads[-1].xml.replace(right, wrong))


def test_edit_that_the_models_refuse_is_not_sent(validator, models, new_bench):
    bench = new_bench(models=models)
    bundle = bench.create("AC")
    before = bench.configurations()
    failures = bench.fleet.apply([Order(replace(bundle, bandwidth_gbps=-1))]).failures
    assert "the edit was not sent, as the models refuse it" in failures[0].cause
    assert bench.configurations() == before


def test_folder_without_the_models_is_refused_at_the_start(tmp_path):
    pytest.importorskip("oopt_gnpy_libyang")
    with pytest.raises(DriverError, match=r"cannot be loaded.*openconfig-transport-types"):
        Fleet(standard_inventory(triangle()), triangle(), Settings(models=tmp_path))
