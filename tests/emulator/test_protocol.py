"""Framing, messages and filters on the wire."""

import paramiko
import pytest
from lxml import etree
from netconf_client.connect import connect_ssh
from netconf_client.error import RpcError
from netconf_client.ncclient import Manager

from drivers.emulator import Emulator, Traits
from tests.emulator import payloads as xml
from tests.emulator.wire import BASE, NOTIFICATION, PATIENCE_S, Refused, Wire, find, hello, text, texts

NOTHING = f'<rpc xmlns="{BASE}" message-id="é"><get><filter/></get></rpc>'
DESCRIPTORS = f'<operational-mode-descriptors xmlns="{xml.OC}/openconfig-terminal-device-properties"/>'


def test_another_client_reads_and_edits_a_device(lab):
    device = lab.entries["A-roadm"]
    login = {"host": device.host, "port": device.port, "username": device.username}
    with connect_ssh(**login, key_filename=str(device.key_file)) as session:
        manager = Manager(session, timeout=PATIENCE_S)
        manager.create_subscription()
        manager.lock("candidate")
        manager.edit_config(f'<config xmlns="{BASE}">{xml.passband(7)}</config>', target="candidate")
        manager.commit()
        data = manager.get_config(filter=f"<filter>{xml.ROUTER}</filter>").data_ele
        assert texts(data, "port-name") == ["ADD-1", "DEG1-OUT"]
        change = manager.take_notification(timeout=PATIENCE_S).notification_ele
        assert texts(change, "operation") == ["create"]
        with pytest.raises(RpcError, match="overlap"):
            manager.edit_config(f'<config xmlns="{BASE}">{xml.passband(8)}</config>', target="running")


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_users_text_survives_either_framing(lab, version):
    wire, name = lab.connect("A-shelf", version=version), "]]>]]> <a&b> \"Łódź\" 'x'"
    wire.subscribe().edit(xml.bond(name=name))
    assert text(wire.config(xml.BONDS), "name") == name
    assert lab.traffic() == {name: 0}
    assert [text(event, "target") for event in wire.news()] == ["/ls-bond:bonds/ls-bond:bond"]


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_a_message_may_arrive_in_any_pieces(lab, version):
    wire, data = lab.connect("A-roadm", version=version), NOTHING.encode()
    chunks = b"".join(b"\n#1\n%c" % byte for byte in data) + b"\n##\n"
    for byte in chunks if wire.chunked else data + b"]]>]]>":
        wire.channel.sendall(bytes([byte]))
    assert wire.reply().get("message-id") == "é"


def test_requests_may_follow_the_hello_at_once_and_the_input_may_end(lab):
    framed = f"\n#{len(NOTHING.encode())}\n{NOTHING}\n##\n"
    wire = lab.connect("A-roadm", greeting=hello("1.0", "1.1") + "\n" + framed * 2)
    wire.channel.shutdown_write()
    assert [wire.reply().get("message-id") for _ in range(2)] == ["é", "é"]
    with pytest.raises(EOFError):
        wire.receive()


@pytest.mark.parametrize(
    "greeting",
    [
        hello("2.0"),
        "<hello]]>]]>",
        NOTHING + "]]>]]>",
        hello("1.1").replace("</hello>", "<session-id>4</session-id></hello>"),
        hello("1.1") + NOTHING + "]]>]]>",
        hello("1.1") + "\n#0\n",
    ],
    ids=["no common base", "not XML", "no hello", "session id", "old framing", "empty chunk"],
)
def test_a_broken_start_ends_that_session_alone(lab, roadm, greeting):
    with pytest.raises(EOFError):
        lab.connect("A-roadm", greeting=greeting).receive()
    assert len(roadm.get(xml.COMPONENTS)) == 1


def test_bad_messages_are_answered_and_the_session_goes_on(roadm):
    def rpc(body):
        return f'<rpc xmlns="{BASE}" message-id="1">{body}</rpc>'

    for message, tag in [
        ("<rpc", "malformed-message"),
        ('<!DOCTYPE rpc [<!ENTITY e "x">]>' + rpc("<get>&e;</get>"), "malformed-message"),
        ('<rpc message-id="1"><get/></rpc>', "unknown-element"),
        (f'<rpc xmlns="{BASE}"><get/></rpc>', "missing-attribute"),
        (rpc(""), "bad-element"),
        (rpc("<reboot/>"), "operation-not-supported"),
        (rpc("<create-subscription/>"), "operation-not-supported"),
        (rpc("<get-config/>"), "missing-element"),
        (rpc("<get><depth>1</depth></get>"), "unknown-element"),
        (rpc("<get-config><source><startup/></source></get-config>"), "invalid-value"),
        (rpc('<get><filter type="xpath" select="/"/></get>'), "bad-attribute"),
        (
            rpc('<edit-config><target><running/></target><config xmlns="x:"/></edit-config>'),
            "unknown-element",
        ),
        (rpc("<delete-config><target><running/></target></delete-config>"), "operation-failed"),
        (rpc("<commit><confirm-timeout>5</confirm-timeout></commit>"), "missing-element"),
        (rpc("<commit><confirmed/><confirm-timeout>0</confirm-timeout></commit>"), "invalid-value"),
        (rpc(f"<kill-session><session-id>{roadm.id}</session-id></kill-session>"), "invalid-value"),
    ]:
        roadm.send(message)
        with pytest.raises(Refused, match=f"^{tag}: "):
            roadm.reply()


def test_a_reply_repeats_the_attributes_of_its_request(roadm):
    roadm.send(f'<n:rpc xmlns:n="{BASE}" xmlns:x="urn:x" message-id="&lt;1" x:user="a"><n:commit/></n:rpc>')
    assert dict(roadm.reply().attrib) == {"message-id": "<1", "{urn:x}user": "a"}


def test_a_config_and_a_filter_may_lack_their_namespace(roadm):
    config = f'<config xmlns="">{xml.passband(4)}</config>'
    roadm.rpc(f"<edit-config><target><running/></target>{config}</edit-config>")
    assert texts(roadm.rpc(f'<get><filter xmlns="">{xml.ROUTER}</filter></get>'), "channel/index") == ["4"]


def test_only_the_labs_key_and_user_get_in(lab, tmp_path):
    device = lab.entries["A-roadm"]
    with Emulator(lab.emulator.plant, tmp_path / "other") as other:
        for change in ({"key_file": other.inventory.devices[0].key_file}, {"username": "root"}):
            with pytest.raises(paramiko.AuthenticationException):
                Wire(device.model_copy(update=change))


def test_a_hello_lists_the_devices_modules(roadm, shelf):
    def modules(wire):
        return {uri.partition("?module=")[2] for uri in wire.capabilities}

    assert f"{xml.OC}/platform?module=openconfig-platform" in roadm.capabilities
    assert "openconfig-wavelength-router" in modules(roadm) - modules(shelf)
    assert {"openconfig-terminal-device", "lightslice-bond"} <= modules(shelf) - modules(roadm)


def shape(element):
    """A tree in few words: `a(b=1 c=2)`."""
    name = etree.QName(element).localname
    return f"{name}({' '.join(map(shape, element))})" if len(element) else f"{name}={element.text}"


def test_subtree_filters(roadm):
    def channels(content):
        return [shape(found) for found in find(roadm.config(xml.media_channels(content)), "channel")]

    roadm.edit(xml.passband(1) + xml.passband(2, "ADD-2", "DEG2-OUT", status="MAINT"))
    source, dest = "source(config(port-name=ADD-2))", "dest(config(port-name=DEG2-OUT))"
    first, second = channels("<channel/>")
    assert channels("<channel><index/></channel>") == ["channel(index=1)", "channel(index=2)"]
    assert channels("<channel><index> 02 </index></channel>") == [second]
    assert channels("<channel><index>2</index><dest/></channel>") == [f"channel(index=2 {dest})"]
    by_port = "<channel><source><config><port-name>ADD-2</port-name></config></source></channel>"
    assert channels(by_port) == [f"channel(index=2 {source})"]
    assert channels(
        f"{by_port}<channel><index>2</index><dest/></channel><channel><index>1</index></channel>"
    ) == [
        f"channel(index=2 {source} {dest})",
        first,
    ]
    for nothing in ("<index>3</index>", "<index>x</index>", "<colour>red</colour>", "<colour/>", "<state/>"):
        assert channels(f"<channel>{nothing}</channel>") == []
    assert len(roadm.config('<wavelength-router xmlns=""/>')) == 1
    assert len(roadm.config('<wavelength-router xmlns="urn:other"/>')) == len(roadm.config("")) == 0


def test_a_filter_matches_an_identity_under_any_prefix(shelf):
    wanted = f'<type xmlns:z="{xml.OC}/transport-types">z:OPTICAL_CHANNEL</type>'
    found = shelf.get(xml.inside(xml.COMPONENTS, f"<component><state>{wanted}</state></component>"))
    assert texts(found, "component/name") == ["OCH-L1", "OCH-L2", "OCH-L3"]


def test_state_is_in_get_and_not_in_get_config(shelf):
    shelf.edit(xml.tuning())
    assert texts(shelf.rpc("<get/>"), "state/frequency") == [str(xml.CENTRE)]
    config = shelf.rpc("<get-config><source><running/></source></get-config>")
    assert (len(find(config, "component")), find(config, "state")) == (3 * 10, [])


def test_a_shelf_describes_its_modes(build):
    lab = build({"B-shelf": Traits(descriptors=False)})
    described = lab["A-shelf"].get(DESCRIPTORS)
    assert texts(described, "operational-modes/mode-id") == ["1", "2", "3"]
    assert texts(described, "baud-rate") == ["44450000000.0", "44450000000.0", "40000000000.0"]
    assert texts(described, "optical-channel-spectrum-width") == ["50.0", "50.0", "43.75"]
    assert texts(described, "coding-overhead") == ["27.0", "27.0", "15.3"]
    formats = [name.rpartition(":")[2] for name in texts(described, "modulation-format")]
    assert formats == ["MODULATION_FORMAT_DP_8QAM", "MODULATION_FORMAT_DP_64QAM", "PCS-16QAM"]
    assert texts(described, "bit-rate") == ["oc-opt-types:TRIB_RATE_200G", "oc-opt-types:TRIB_RATE_400G"]
    assert texts(lab["B-shelf"].get(DESCRIPTORS + xml.TERMINAL), "mode-id") == list("112233")


def test_a_subscription_takes_a_filter_and_comes_once(lab, roadm):
    alarm = '<alarm-notification xmlns="urn:ietf:params:xml:ns:yang:ietf-alarms"/>'
    wanted = xml.inside(alarm, "<resource>DEG2-IN</resource>")
    for options in ("<stream>other</stream>", "<startTime>2026-01-01T00:00:00Z</startTime>"):
        with pytest.raises(Refused):
            roadm.subscribe(options)
    roadm.subscribe(f"<stream>NETCONF</stream><filter>{wanted}</filter>")
    with pytest.raises(Refused, match="already"):
        roadm.rpc(f'<create-subscription xmlns="{NOTIFICATION}"/>')
    roadm.edit(xml.passband())
    lab.cut("A-B")
    lab.cut("A-C")
    assert [text(event, "resource") for event in roadm.news()] == ["DEG2-IN"]
