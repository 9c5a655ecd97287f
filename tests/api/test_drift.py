"""Configuration that someone changes by hand."""

import pytest
from ncclient import manager

from drivers.emulator import Traits
from tests.harness import NEVER, eventually
from tests.networks import network, one_link

CHANNEL = """<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
<wavelength-router xmlns="http://openconfig.net/yang/wavelength-router"><media-channels><channel>
<index>{index}</index><config><index>{index}</index>{leaves}</config>{ports}
</channel></media-channels></wavelength-router></config>"""


def edit_by_hand(lab, name, **fields):
    device = next(device for device in lab.emulator.inventory.devices if device.name == name)
    with manager.connect(
        host=device.host,
        port=device.port,
        username=device.username,
        key_filename=str(device.key_file),
        hostkey_b64=device.host_key.split()[1],
        allow_agent=False,
        look_for_keys=False,
    ) as session:
        session.edit_config(target="candidate", config=CHANNEL.format(**{"ports": "", **fields}))
        session.commit()


@pytest.mark.parametrize("notifications", [True, False], ids=["told", "audited"])
def test_our_channel_changed_by_hand_is_put_right(start_lab, notifications):
    lab = start_lab(
        traits=Traits(notifications=notifications),
        hold_off_s=NEVER,
        audit_interval_s=NEVER if notifications else 0.3,
    )
    lab.create(one_link())
    before = lab.devices.running("B-roadm")
    index = before.partition("index>")[2].partition("<")[0]
    edit_by_hand(
        lab, "B-roadm", index=index, leaves="<name>mine now</name><admin-status>DISABLED</admin-status>"
    )
    assert eventually(lambda: lab.events("DRIFT_REPAIRED"))[0].device == "B-roadm"
    assert lab.devices.running("B-roadm") == before
    eventually(lab.check_at_rest)


def test_a_split_whose_place_was_taken_holds_up_the_repair_of_no_other(start_lab, caplog):
    lab = start_lab(hold_off_s=NEVER)
    lab.create(one_link())
    lab.stop()
    lab.devices.reboot("B-roadm")
    lab.devices.reboot("A-roadm")
    edit_by_hand(
        lab,
        "B-roadm",
        index=7,
        leaves="<name>thesis</name><lower-frequency>191325000</lower-frequency>"
        "<upper-frequency>191425000</upper-frequency><admin-status>ENABLED</admin-status>",
        ports="<source><config><port-name>ADD-1</port-name></config></source>"
        "<dest><config><port-name>DEG1-OUT</port-name></config></dest>",
    )
    theirs = lab.devices.running("B-roadm")
    lab.start()
    eventually(lambda: lab.delivered_gbps() == 200)
    eventually(lambda: "device B-roadm: media channel 7 already uses" in lab.get().cause)
    assert lab.devices.running("B-roadm") == theirs
    assert not [record for record in caplog.records if record.exc_info]


def test_someone_elses_channel_is_planned_around_and_left_alone(start_lab):
    lab = start_lab(network("A-C"))
    edit_by_hand(
        lab,
        "A-roadm",
        index=7,
        leaves="<name>thesis</name><lower-frequency>191325000</lower-frequency>"
        "<upper-frequency>191425000</upper-frequency><admin-status>ENABLED</admin-status>",
        ports="<source><config><port-name>ADD-1</port-name></config></source>"
        "<dest><config><port-name>DEG1-OUT</port-name></config></dest>",
    )
    before = lab.configurations()
    (taken,) = eventually(lambda: list(lab.fiber("A-C").spectrum))
    assert (taken.holder, taken.first_slot, taken.slot_count) == (taken.BLOCKED, 0, 8)
    (held,) = lab.create(one_link(bsr_percent=0)).link_status[0].splits
    assert (held.split.first_slot, held.ends[0].transponder, lab.delivered_gbps()) == (8, "OCH-L2", 200)
    lab.delete()
    assert lab.configurations() == before
