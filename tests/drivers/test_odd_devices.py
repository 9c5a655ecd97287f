"""Replies and capabilities that the standards allow, or that real devices are known to give."""

from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.configuration import FREQUENCY, Channel, Passband, Setup
from drivers.driver import Light
from drivers.errors import DeviceError, UnreachableError
from drivers.netconf.errors import RpcError
from drivers.netconf.framing import Deframer, FramingError, framed
from drivers.node import Node
from drivers.openconfig.driver import OpenConfigDriver
from drivers.openconfig.replies import light_from
from drivers.settings import Settings
from drivers.xml import parse
from tests.drivers.scripted import rpc_error
from tests.drivers.support import (
    Operator,
    Recorder,
    media_channel,
    triangle,
)


class Events:
    def lost(self, cause):
        self.cause = cause


def opened(device):
    driver = OpenConfigDriver(device, triangle(), Settings())
    driver.abilities = driver.open(Events())
    return closing(driver)


def test_warning_does_not_hide_the_error_after_it(scripted):
    server = scripted(lambda _: rpc_error("warning", "deprecated") + rpc_error("error", "no such port"))
    with Operator(server.device()) as operator, pytest.raises(RpcError) as caught:
        operator.session.call("<commit/>")
    assert str(caught.value) == "device A-roadm: it refused <commit>: no such port (operation-failed)"


def test_error_counts_although_it_is_nested_beside_an_ok(scripted):
    server = scripted(lambda _: f"<commit-results>{rpc_error('error', 'no')}</commit-results><ok/>")
    with Operator(server.device()) as operator, pytest.raises(RpcError):
        operator.session.call("<commit/>")


def test_warning_alone_is_no_failure(scripted):
    server = scripted(lambda _: rpc_error("warning", "deprecated") + "<ok/>")
    with Operator(server.device()) as operator:
        assert operator.session.call("<commit/>")[-1].tag.endswith("}ok")


def test_reply_that_is_not_xml_ends_the_session(scripted):
    with (
        Operator(scripted(lambda _: "<ok>").device()) as operator,
        pytest.raises(UnreachableError, match="not NETCONF"),
    ):
        operator.session.call("<commit/>")


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.text("ü東#\n<a1", min_size=1), max_size=4), st.integers(1, 9), st.booleans())
def test_messages_survive_being_cut_anywhere(texts, size, chunked):
    messages, deframer, taken = [each.encode() for each in texts], Deframer(), []
    stream = b"".join(framed(message, chunked) for message in messages)
    for start in range(0, len(stream), size):
        deframer.feed(stream[start : start + size])
        taken += iter(lambda: deframer.take(chunked), None)
    assert taken == messages


def test_chunk_may_end_inside_a_character_but_needs_a_header():
    deframer = Deframer()
    deframer.feed(b"\n\n#1\n\xc3\n#1\n\xbc\n##\n<rpc-reply/>")
    assert deframer.take(chunked=True).decode() == "ü"
    with pytest.raises(FramingError):
        deframer.take(chunked=True)


@pytest.mark.parametrize(
    ("features", "sessions", "subscribed"),
    [([], 2, True), ([], 1, False), (["interleave:1.0"], 1, True)],
)
def test_only_session_is_subscribed_only_if_it_can_still_edit(scripted, features, sessions, subscribed):
    server = scripted(features=["writable-running:1.0", "notification:1.0", *features], max_sessions=sessions)
    with opened(server.device()) as driver:
        assert (driver.abilities.sends_changes, driver.abilities.sends_alarms) == (subscribed, False)
        assert driver.read() == Setup()


def test_capability_may_lack_a_version_and_have_space_around_it(scripted):
    with opened(scripted(features=["candidate", "confirmed-commit:1.1\n  "]).device()) as driver:
        assert driver.abilities.summary.startswith("confirmed commit")


def test_device_that_cannot_be_written_says_so(scripted):
    driver = OpenConfigDriver(scripted(features=[]).device(), triangle(), Settings())
    with closing(driver), pytest.raises(DeviceError, match="neither a candidate nor a writable running"):
        driver.open(Events())


def test_bond_module_is_found_in_the_yang_library(scripted):
    library = "<data><modules-state><module><name>lightslice-bond</name></module></modules-state></data>"
    server = scripted(
        lambda request: "modules-state" in request and library, ["writable-running:1.0", "yang-library:1.0"]
    )
    with opened(server.device(kind="shelf")) as driver:
        assert driver.abilities.bond


def test_keys_are_asked_for_where_a_device_leaves_them_out(scripted):
    def answer(request):
        name = "<name>OCH-L1</name>" * ("<name/>" in request)
        optics = "<optical-channel><config><frequency>193100000.0</frequency></config></optical-channel>"
        return f"<data><components><component>{name}{optics}</component></components></data>"

    with opened(scripted(answer).device(kind="shelf")) as driver:
        assert driver.read().tuning == {("OCH-L1", FREQUENCY): 193_100_000}


def test_input_power_stands_in_for_alarms_and_link_state(scripted):
    def answer(request):
        if "<system" in request:
            return rpc_error("error", "no such module", "unknown-namespace")
        readings = "".join(
            f"<component><name>{name}</name><optical-channel><state><input-power><instant>{dbm}</instant>"
            "</input-power></state></optical-channel></component>"
            for name, dbm in (("lit", -12.5), ("dark", -40))
        )
        return "input-power" in request and f"<data><components>{readings}</components></data>"

    setup = Setup(
        channels={n: Channel(None, True, 100, (name,)) for n, name in enumerate(("lit", "dark", "mute"))}
    )
    with opened(scripted(answer).device(kind="shelf")) as driver:
        assert driver.sense(setup) == Light(lines={0: True, 1: False})


def test_alarms_are_told_apart_by_type_and_found_by_path():
    def alarm(kind, resource, cleared="false"):
        leaves = f"<resource>{resource}</resource><alarm-type-id>v:{kind}</alarm-type-id>"
        return f"<alarm>{leaves}<is-cleared>{cleared}</is-cleared></alarm>"

    alarms = [
        alarm("loss-of-signal", "/p:components/p:component[p:name='0/0/1']/p:port"),
        alarm("OTS_LOS", "DEG2-IN"),
        alarm("LOS", "DEG3-IN", cleared="true"),
        alarm("door-closed", "DEG4-IN"),
        alarm("equipment-failure", "OCH-L1"),
    ]
    data = parse(f"<data><alarms><alarm-list>{''.join(alarms)}</alarm-list></alarms></data>".encode())
    assert light_from(data) == Light(frozenset({"0/0/1", "DEG2-IN"}), frozenset({"OCH-L1"}))


def test_half_of_a_refused_edit_is_taken_back(scripted):
    stored = []

    def answer(request):
        if "<edit-config>" in request:
            stored[:] = [] if 'operation="remove"' in request else [media_channel(1, range(4))]
            return stored and rpc_error("error", "the second channel is bad")
        return "<get-config>" in request and f"<data>{''.join(stored)}</data>"

    node = Node(scripted(answer).device(), triangle(), Settings())
    node.start(Recorder())
    node.tried.wait()
    wanted = Setup(passbands=dict.fromkeys((1, 2), Passband("ours", 1, 2, "a", "b", True)))
    with pytest.raises(RpcError, match="the second channel is bad"):
        node.carry_out(None, [lambda *_: wanted])
    node.stop()
    assert (stored, node.certain_setup()) == ([], Setup())
