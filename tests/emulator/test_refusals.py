"""A device refuses what a real one would, says why, and keeps its configuration."""

import pytest

from drivers.emulator import Traits
from drivers.plant import PlantSite
from tests.emulator import payloads as xml
from tests.emulator.bench import triangle
from tests.emulator.payloads import CENTRE
from tests.emulator.wire import Refused, text, texts

LIT = xml.tuning() + xml.line()
TYPES = f'xmlns:t="{xml.OC}/transport-types"'

ROADM = {
    "unknown leaf": (xml.passband_settings(1, "<admin-state>ENABLED</admin-state>"), "unknown-element"),
    "another device's model": (xml.TERMINAL, "unknown-element"),
    "wrong namespace": (xml.passband().replace("yang/wavelength-router", "yang/router"), "unknown-namespace"),
    "state": (xml.media_channels("<channel><index>1</index><state/></channel>"), "unknown-element"),
    "no key": (xml.media_channels("<channel><config><index>1</index></config></channel>"), "missing-element"),
    "key not repeated": (xml.passband_settings(1, "<name>x</name>"), "data-missing"),
    "key differs": (xml.passband_settings(1, "<index>2</index>"), "data-missing"),
    "leaf given twice": (xml.passband_settings(1, "<index>1</index><index>1</index>"), "bad-element"),
    "text among elements": (xml.media_channels("words"), "bad-element"),
    "element in a leaf": (xml.passband_settings(1, "<name><b/></name>"), "unknown-element"),
    "index too large": (xml.passband(2**32), "invalid-value"),
    "fractional frequency": (xml.passband(centre=float(CENTRE)), "invalid-value"),
    "unknown enumeration": (xml.passband(status="UP"), "invalid-value"),
    "operation without its namespace": (xml.no_passband(1).replace("nc:", ""), "unknown-attribute"),
    "unknown operation": (xml.no_passband(1, "erase"), "bad-attribute"),
    "unknown port": (xml.passband(dest="DEG9-OUT"), "data-missing"),
    "output as source": (xml.passband(source="DROP-1"), "invalid-value"),
    "input as dest": (xml.passband(dest="DEG1-IN"), "invalid-value"),
    "edges swapped": (xml.passband(width=-50_000), "invalid-value"),
    "GHz for MHz": (xml.passband(centre=193_100, width=50), "invalid-value"),
    "overlap on an output": (xml.passband() + xml.passband(2, "ADD-2", centre=CENTRE + 49_999), "in-use"),
    "overlap on an input": (xml.passband() + xml.passband(2, dest="DEG2-OUT", width=12_500), "in-use"),
    "invented component": (xml.component("X", "<config><name>X</name></config>"), "invalid-value"),
    "port removed under a channel": (
        xml.passband() + xml.component("ADD-1").replace("<component>", '<component nc:operation="delete">'),
        "data-missing",
    ),
}
SHELF = {
    "unknown mode": (xml.tuning(mode=9), "invalid-value"),
    "frequency out of band": (xml.tuning(centre=1_931_000), "invalid-value"),
    "three decimals": (xml.optics(1, "<target-output-power>-1.505</target-output-power>"), "invalid-value"),
    "power in hundredths": (
        xml.optics(1, "<target-output-power>-100</target-output-power>"),
        "invalid-value",
    ),
    "another's line port": (xml.optics(1, "<line-port>PORT-L2</line-port>"), "invalid-value"),
    "tuning a client port": (xml.tuning().replace("OCH-L1", "XCVR-L1-C1"), "invalid-value"),
    "undeclared prefix": (LIT.replace(TYPES, ""), "invalid-value"),
    "identity of another base": (LIT.replace("PROT_OTN", "PROT_100GE"), "invalid-value"),
    "unknown optical channel": (xml.line(9), "data-missing"),
    "type and target differ": (LIT.replace("OPTICAL_CHANNEL", "LOGICAL_CHANNEL"), "invalid-value"),
    "two lines on one laser": (LIT + xml.line(index=2), "in-use"),
    "line above its mode": (xml.tuning() + xml.line(gbps="200.001"), "resource-denied"),
    "clients above their line": (
        LIT + "".join(xml.client(10 + n, f"XCVR-L1-C{n}") for n in (1, 2, 3)),
        "resource-denied",
    ),
    "client above its port": (LIT + xml.client(11, "XCVR-L1-C1", gbps=200), "resource-denied"),
    "client without its line": (xml.client(11, "XCVR-L1-C1"), "data-missing"),
    "another's client port": (LIT + xml.client(11, "XCVR-L2-C1"), "invalid-value"),
    "client port used twice": (LIT + xml.client(11, "XCVR-L1-C1") + xml.client(12, "XCVR-L1-C1"), "in-use"),
    "member that does not exist": (xml.bond(1), "data-missing"),
    "client as member": (LIT + xml.client(11, "XCVR-L1-C1") + xml.bond(11), "invalid-value"),
    "member of two bonds": (LIT + xml.bond(1) + xml.bond(1, name="other"), "in-use"),
    "bond without bandwidth": (xml.inside(xml.BONDS, "<bond><name>x</name></bond>"), "missing-element"),
    "negative bandwidth": (xml.bond(gbps=-1), "invalid-value"),
    "nameless bond": (xml.bond(name=""), "invalid-value"),
}


@pytest.mark.parametrize(
    ("device", "mistake"), [*(("A-roadm", name) for name in ROADM), *(("A-shelf", name) for name in SHELF)]
)
def test_a_bad_edit_changes_nothing(lab, device, mistake):
    config, tag = (ROADM | SHELF)[mistake]
    before = lab.running(device)
    with pytest.raises(Refused, match=f"^{tag}: "):
        lab[device].edit(config)
    assert lab.running(device) == before


def test_an_error_points_at_its_node(roadm):
    with pytest.raises(Refused, match="'DEG9-OUT' is not configured") as refusal:
        roadm.edit(xml.passband(1) + xml.passband(2, dest="DEG9-OUT"))
    error = refusal.value.errors[0]
    assert (text(error, "error-type"), text(error, "error-app-tag")) == ("application", "instance-required")
    roadm.edit(xml.passband(1) + xml.passband(2, "ADD-2", "DEG2-OUT"))
    prefixes = {prefix: uri for prefix, uri in error.find("{*}error-path").nsmap.items() if prefix}
    (channel,) = roadm.config(xml.ROUTER).xpath("." + refusal.value.path, namespaces=prefixes)
    assert texts(channel, "port-name") == ["ADD-2", "DEG2-OUT"]


def test_passbands_may_touch(roadm):
    roadm.edit(xml.passband(1) + xml.passband(2, "ADD-2", centre=CENTRE + 50_000))
    assert texts(roadm.get(xml.ROUTER), "oper-status") == ["UP", "UP"]


@pytest.mark.parametrize("change", [{"centre": CENTRE + 6250}, {"mode": 2}])
def test_an_enabled_port_cannot_be_retuned(lab, shelf, change):
    shelf.edit(LIT)
    before = lab.running("A-shelf")
    with pytest.raises(Refused, match="in-use: OCH-L1 is enabled"):
        shelf.edit(xml.tuning(**change))
    lab.retune("A-shelf", **change)
    assert lab.running("A-shelf") != before


def test_a_site_keeps_to_its_own_modes_and_passband(build):
    lab = build(plant=triangle(PlantSite("A", 1, frozenset({"near"}), 37_500)))
    assert texts(lab["A-shelf"].get(xml.TERMINAL), "mode/mode-id") == ["2"]
    lab["A-shelf"].edit(xml.tuning(mode=2))
    lab["A-roadm"].edit(xml.passband(width=37_500))
    with pytest.raises(Refused, match="no operational-mode 1"):
        lab["A-shelf"].edit(xml.tuning(mode=1))
    with pytest.raises(Refused, match="wider than 37500 MHz"):
        lab["A-roadm"].edit(xml.passband(width=50_000))
    with pytest.raises(Refused, match="no component 'OCH-L2'"):
        lab["A-shelf"].edit(xml.component("OCH-L2", "<config><name>OCH-L2</name></config>"))


@pytest.mark.parametrize(
    ("traits", "capability", "request_"),
    [
        (Traits(running_only=True), ":candidate:", "<lock><target><candidate/></target></lock>"),
        (Traits(running_only=True), ":confirmed-commit:", "<commit/>"),
        (Traits(confirmed_commit=False), ":confirmed-commit:", "<commit><confirmed/></commit>"),
        (
            Traits(notifications=False),
            ":notification:",
            '<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"/>',
        ),
        (
            Traits(bond=False),
            "urn:lightslice:yang:bond?module=lightslice-bond",
            f"<edit-config><target><running/></target><config>{xml.bond()}</config></edit-config>",
        ),
    ],
    ids=["candidate", "commit", "confirmed commit", "notifications", "bond"],
)
def test_what_a_device_does_not_announce_it_refuses(build, traits, capability, request_):
    lab = build({"A-shelf": traits})
    assert capability in " ".join(lab["B-shelf"].capabilities)
    lab["B-shelf"].rpc(request_)
    assert capability not in " ".join(lab["A-shelf"].capabilities)
    with pytest.raises(Refused):
        lab["A-shelf"].rpc(request_)
