"""The API's rules, as a client with nothing but the stubs meets them."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import grpc
import pytest
from google.protobuf.json_format import ParseDict
from google.rpc import error_details_pb2
from grpc_status import rpc_status

import lightslice
from controller.lifecycle.requests import Caller
from controller.model import limits
from lightslice import PlanOptions, Slice
from lightslice.v1 import slice_service_pb2 as pb
from lightslice.v1.slice_service_pb2_grpc import SliceServiceStub
from tests.api.probes import health
from tests.harness import eventually, state_of
from tests.networks import link, network, one_link, slice_of
from tests.ports import reserved_address

Code = grpc.StatusCode


@pytest.fixture
def stub(service):
    with grpc.insecure_channel(str(service.address), [("grpc.enable_http_proxy", 0)]) as channel:
        yield SliceServiceStub(channel)


def creating(intent, **more):
    return pb.CreateSliceRequest(slice=ParseDict(intent, Slice()), **more)


def failure_of(call, request):
    with pytest.raises(grpc.RpcError) as failure:
        call(request)
    info, bad = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    for detail in rpc_status.from_call(failure.value).details:
        assert detail.Unpack(info) or detail.Unpack(bad)
    assert info.domain == "lightslice"
    return failure.value.code(), info.reason, [violation.field for violation in bad.field_violations]


def local(name):
    return {
        "name": name,
        "nodes": [{"name": n, "site": "A"} for n in "xy"],
        "links": [link("l", "x", "y", 1)],
    }


def test_health_is_serving_for_each_service(service):
    for name in ("", "lightslice.v1.SliceService", "lightslice.v1.NetworkService"):
        assert health(str(service.address), name) == "SERVING"


def test_an_unset_bsr_is_100_and_zero_is_zero(client):
    intent = one_link()
    del intent["links"][0]["bsr_percent"]
    assert client.create_slice(intent).plan.links[0].guaranteed_gbps == 200
    assert client.create_slice(one_link(name="bare", bsr_percent=0)).plan.links[0].guaranteed_gbps == 0


def test_every_field_of_a_slice_comes_back(client):
    bounded = link(
        "n3", "A", "C", 100.5, 33.3, max_latency_ms=5, max_differential_delay_ms=2, protect_sites=True
    )
    intent = slice_of(
        "s", bounded, max_splits=3, snssai={"sst": 0, "sd": "00a1B2"}, tenant="t", labels={"k": ""}
    )
    sent = ParseDict({**intent, "disable_restoration": True}, Slice())
    client.create_slice(sent)
    found = client.get_slice("s")
    assert all(getattr(found, field.name) == value for field, value in sent.ListFields())


def test_a_repeated_request_id_returns_the_first_answer(stub, client):
    request = creating(one_link(), request_id="r1")
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(stub.CreateSlice, [request] * 4)
    client.delete_slice("s", wait=True)
    assert [*others, stub.CreateSlice(request)] == [first] * 4
    assert list(client.list_slices()) == []
    other = creating(one_link(gbps=100), request_id="r1")
    assert failure_of(stub.CreateSlice, other) == (Code.INVALID_ARGUMENT, "INVALID_REQUEST", ["request_id"])


def test_an_unknown_site_is_listed_with_the_other_violations(stub):
    request = creating(one_link(b="Z", gbps=-1))
    fields = ["slice.links[0].bandwidth_gbps", "slice.nodes[1].site"]
    for call, each in (
        (stub.CreateSlice, request),
        (stub.UpdateSlice, pb.UpdateSliceRequest(slice=request.slice)),
    ):
        assert failure_of(call, each) == (Code.INVALID_ARGUMENT, "INVALID_REQUEST", fields)


def test_a_trial_does_not_use_up_its_request_id(client):
    client.create_slice(one_link(), validate_only=True, request_id="r1")
    client.create_slice(one_link(), request_id="r1", wait=True)
    assert state_of(client.get_slice("s")) == "ACTIVE"


def test_a_stale_etag_is_aborted(stub, client):
    read = client.create_slice(one_link(), wait=True)
    read.tenant = "first writer"
    assert client.update_slice(read, wait=True).etag != read.etag
    for call, request in (
        (stub.UpdateSlice, pb.UpdateSliceRequest(slice=read)),
        (stub.DeleteSlice, pb.DeleteSliceRequest(name="s", etag=read.etag)),
        (stub.ReoptimizeSlice, pb.ReoptimizeSliceRequest(name="s", etag=read.etag, validate_only=True)),
    ):
        assert failure_of(call, request) == (Code.ABORTED, "STALE_ETAG", [])


def test_pages_hold_each_slice_once_even_when_one_goes_between_them(stub, client):
    for name in "edcbä":
        client.create_slice(local(name))
    first = stub.ListSlices(pb.ListSlicesRequest(page_size=2))
    client.delete_slice("c", wait=True)
    rest = stub.ListSlices(pb.ListSlicesRequest(page_size=3, page_token=first.next_page_token))
    assert ([each.name for each in (*first.slices, *rest.slices)], rest.next_page_token) == (
        list("bcdeä"),
        "",
    )
    assert failure_of(stub.ListSlices, pb.ListSlicesRequest(page_token="é"))[2] == ["page_token"]
    assert failure_of(stub.ListSlices, pb.ListSlicesRequest(page_size=-1))[2] == ["page_size"]


def test_the_client_lists_past_one_page(client):
    for number in range(60):
        client.create_slice(local(f"s{number:02}"))
    assert [each.name for each in client.list_slices()] == [f"s{number:02}" for number in range(60)]


def test_a_malformed_slice_names_every_field_and_changes_nothing(stub, client):
    request = creating(slice_of("s", link("a", "A", "C", -1, 101), link("a", "A", "C", 1), max_splits=0))
    request.slice.links[1].bandwidth_gbps = math.nan
    code, _, fields = failure_of(stub.CreateSlice, request)
    assert code is Code.INVALID_ARGUMENT
    assert set(fields) == {
        "slice.max_splits",
        "slice.links[0].bandwidth_gbps",
        "slice.links[0].bsr_percent",
        "slice.links[1].bandwidth_gbps",
        "slice.links[1].name",
    }
    assert failure_of(stub.CreateSlice, creating(one_link("A", "Z")))[2] == ["slice.nodes[1].site"]
    assert "slice.name" in failure_of(stub.CreateSlice, pb.CreateSliceRequest())[2]
    assert list(client.list_slices()) == []


def test_hundreds_of_mistakes_still_fit_in_a_status(stub):
    intent = slice_of("s", *(link(f"l{number}", "A", "C", 1) for number in range(500)))
    intent["links"] = [{**each, "a": "ü" * 100} for each in intent["links"]]
    code, _, fields = failure_of(stub.CreateSlice, creating(intent))
    assert (code, fields[0]) == (Code.INVALID_ARGUMENT, "slice.links[0].a")


def test_a_field_from_a_later_version_is_refused_not_ignored(stub):
    request = creating(one_link())
    request.slice.links[0].MergeFromString(b"\xf8\x07\x01")
    assert failure_of(stub.CreateSlice, request) == (
        Code.INVALID_ARGUMENT,
        "INVALID_REQUEST",
        ["slice.links[0]"],
    )


@pytest.mark.parametrize("validate_only", [False, True])
@pytest.mark.parametrize(
    ("intent", "code", "reason"),
    [
        (one_link(gbps=1600, bsr_percent=100), Code.FAILED_PRECONDITION, "TOO_FEW_SPLITS"),
        (
            slice_of("s", link("n3", "A", "C", 100, max_latency_ms=0.1)),
            Code.FAILED_PRECONDITION,
            "LATENCY_UNMET",
        ),
        (one_link(gbps=4000, bsr_percent=0, max_splits=64), Code.RESOURCE_EXHAUSTED, "NO_TRANSPONDER"),
    ],
)
def test_an_impossible_slice_carries_its_reason(stub, intent, code, reason, validate_only):
    assert failure_of(stub.CreateSlice, creating(intent, validate_only=validate_only)) == (code, reason, [])


def test_missing_and_existing_names_have_their_codes(stub, client):
    client.create_slice(one_link(name="embb"))
    assert failure_of(stub.CreateSlice, creating(one_link(name="embb")))[0] is Code.ALREADY_EXISTS
    with pytest.raises(lightslice.NotFoundError, match='did you mean "embb"'):
        client.get_slice("emb")
    with pytest.raises(lightslice.NotFoundError, match='did you mean "A-C"'):
        client.drain_fiber("a-c")


@pytest.mark.parametrize("engine", ["exact", "paper-heuristic", "paper-ilp"])
def test_the_request_chooses_the_engine(client, engine):
    created = client.create_slice(one_link(), options=PlanOptions(engine=engine), wait=True)
    assert (state_of(created), created.plan.spectrum_cost) == ("ACTIVE", 12)


@pytest.mark.parametrize(
    ("intent", "options", "field"),
    [
        (one_link(), PlanOptions(engine="magic"), "options.engine"),
        (one_link(), PlanOptions(time_limit_s=limits.MAX_TIME_LIMIT_S + 1), "options.time_limit_s"),
        (one_link(), PlanOptions(time_limit_s=math.nan), "options.time_limit_s"),
        (one_link(), PlanOptions(sigma=2), "options.sigma"),
        (one_link(max_splits=limits.MAX_SPLITS + 1), None, "slice.max_splits"),
        (
            slice_of("s", *(link(f"l{n}", "A", "C", 1) for n in range(limits.MAX_LINKS + 1))),
            None,
            "slice.links",
        ),
    ],
)
def test_limits_and_options_are_refused_by_field(stub, intent, options, field):
    assert failure_of(stub.CreateSlice, creating(intent, options=options))[2] == [field]


def test_an_oversized_message_is_refused(client):
    with pytest.raises(lightslice.LightsliceError, match="larger than max"):
        client.create_slice(one_link(tenant="x" * limits.MAX_MESSAGE_BYTES))


def test_a_full_queue_refuses_at_once_and_reads_go_on(service, client):
    desk, release = service.leadership.controller.desk, threading.Event()
    with ThreadPoolExecutor(limits.MAX_QUEUED_REQUESTS) as pool:
        try:
            pool.submit(desk.in_turn, Caller("a long plan"), release.wait)
            eventually(lambda: desk.queued == 1)
            queued = [
                pool.submit(client.create_slice, local(f"s{n}"))
                for n in range(limits.MAX_QUEUED_REQUESTS - 1)
            ]
            eventually(lambda: desk.queued == limits.MAX_QUEUED_REQUESTS)
            with pytest.raises(lightslice.LightsliceError, match="which is the limit") as refusal:
                client.create_slice(one_link())
            assert (refusal.value.reason, list(client.list_slices())) == ("BUSY", [])
        finally:
            release.set()
    assert len({each.result().name for each in queued}) == limits.MAX_QUEUED_REQUESTS - 1


def test_a_caller_who_gave_up_in_the_queue_gets_no_slice(service, stub, client):
    desk, release = service.leadership.controller.desk, threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(desk.in_turn, Caller("a long plan"), release.wait)
        eventually(lambda: desk.queued == 1)
        call = stub.CreateSlice.future(creating(one_link()))
        eventually(lambda: desk.queued == 2)
        call.cancel()
        eventually(lambda: desk.queued == 1)
        release.set()
    assert list(client.list_slices()) == []


def test_watchers_that_read_nothing_block_nobody_and_are_limited(client):
    with ExitStack() as stack:
        idle = [stack.enter_context(client.watch_events()) for _ in range(limits.MAX_WAITERS)]
        with pytest.raises(lightslice.LightsliceError, match="waiting or watching"):
            client.watch_events()
        for number in range(20):
            client.create_slice(local(f"s{number}"))
        eventually(lambda: all(state_of(each) == "ACTIVE" for each in client.list_slices()))
        assert [next(idle[0]).sequence for _ in range(40)] == list(range(1, 41))


def test_a_watcher_can_follow_one_slice_and_is_told_of_a_gap(client, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_EVENTS", 4)
    with client.watch_events("b") as stream:
        for name in "abc":
            client.create_slice(local(name), wait=True)
        assert [(event.slice, event.kind, event.state) for event in (next(stream), next(stream))] == [
            ("b", pb.Event.SLICE_CREATED, Slice.PROVISIONING),
            ("b", pb.Event.STATE_CHANGED, Slice.ACTIVE),
        ]
    with pytest.raises(lightslice.LightsliceError, match="the newest is 6") as gone:
        next(client.watch_events(after_sequence=7))
    assert gone.value.code is Code.OUT_OF_RANGE


def test_events_that_are_no_longer_kept_are_reported(serve_dry, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_EVENTS", 4)
    first = serve_dry(network("A-C"))
    with lightslice.connect(str(first.address)) as client:
        for name in "abc":
            client.create_slice(local(name), wait=True)
    first.leadership.stop()
    with lightslice.connect(str(serve_dry(network("A-C")).address)) as client:
        assert next(client.watch_events(after_sequence=0)).sequence == 3
        with pytest.raises(lightslice.LightsliceError, match="no longer kept"):
            next(client.watch_events(after_sequence=1))


def test_a_wait_runs_out_with_the_state_that_it_saw(client):
    client.create_slice(one_link(), wait=True)
    with pytest.raises(lightslice.WaitTimeoutError, match='"s" is still ACTIVE'):
        client.wait_slice("s", [Slice.DOWN], timeout_s=0.05)


def test_the_client_takes_addresses_states_and_times_as_people_write_them(start_lab):
    lab = start_lab()
    lab.client.create_slice(one_link())
    with lightslice.connect(f"{reserved_address()}, {lab.address}") as client:
        found = client.wait_slice("s", lightslice.Slice.ACTIVE, timeout_s=float("inf"))
    assert found.link_status[0].delivered_gbps == 200


def test_errors_that_the_client_raises_itself_have_the_documented_reasons():
    with lightslice.connect(reserved_address(), retry_s=0) as client:
        with pytest.raises(lightslice.UnavailableError) as unavailable:
            client.get_slice("s")
        with pytest.raises(lightslice.InvalidRequestError) as invalid:
            client.create_slice({"nmae": "s"})
    assert (unavailable.value.reason, invalid.value.reason) == ("NOT_SERVING", "INVALID_REQUEST")
