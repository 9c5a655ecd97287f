"""The client: one method for each call of the API."""

import time
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import grpc
from google.protobuf import json_format
from google.protobuf.message import Message

from lightslice._channels import Channels, File, credentials_of, is_loopback
from lightslice._errors import ChangeFailedError, InvalidRequestError, NotFoundError
from lightslice._events import EventStream
from lightslice.v1 import network_service_pb2 as network_pb
from lightslice.v1 import slice_service_pb2 as slice_pb
from lightslice.v1.network_service_pb2_grpc import NetworkServiceStub
from lightslice.v1.plan_pb2 import PlanOptions
from lightslice.v1.slice_pb2 import Slice
from lightslice.v1.slice_service_pb2_grpc import SliceServiceStub

Intent = Slice | Mapping[str, Any]
"""The message, or its JSON form: what a slice file holds."""
_LONGEST_WAIT_S = 1e9


def connect(
    address: str | Sequence[str] = "127.0.0.1:50051",
    *,
    token: str | None = None,
    tls: bool = False,
    ca_file: File | None = None,
    cert_file: File | None = None,
    key_file: File | None = None,
    allow_insecure: bool = False,
    retry_s: float = 15.0,
) -> "Client":
    """A client of whichever of these controllers serves. A call looks for one for `retry_s` seconds.

    Any of the three files turns TLS on; `tls` alone trusts the usual authorities. A token leaves
    this machine unencrypted only with `allow_insecure`.
    """
    addresses = [each.strip() for each in address.split(",")] if isinstance(address, str) else list(address)
    secure = tls or any((ca_file, cert_file, key_file))
    if token and not (secure or allow_insecure or all(map(is_loopback, addresses))):
        raise InvalidRequestError(
            "the token would cross the network unencrypted; use TLS, or allow it as insecure"
        )
    credentials = credentials_of(ca_file, cert_file, key_file) if secure else None
    return Client(Channels(addresses, credentials, token, retry_s))


class Client:
    """Made by `connect`. Safe to share between threads.

    A change gets a `request_id` unless you give one, so it happens once however often it is sent.
    With `wait`, it returns once the slice has settled, and raises ChangeFailedError if it was undone.
    """

    def __init__(self, channels: Channels) -> None:
        self._channels = channels

    def close(self) -> None:
        self._channels.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def create_slice(
        self,
        intent: Intent,
        *,
        options: PlanOptions | None = None,
        wait: bool = False,
        timeout_s: float | None = None,
        validate_only: bool = False,
        request_id: str | None = None,
    ) -> Slice:
        request = slice_pb.CreateSliceRequest(slice=_message(intent), options=options)
        return self._outcome(
            self._change("CreateSlice", request, validate_only, request_id),
            wait and not validate_only,
            timeout_s,
        )

    def update_slice(
        self,
        intent: Intent,
        *,
        options: PlanOptions | None = None,
        wait: bool = False,
        timeout_s: float | None = None,
        validate_only: bool = False,
        request_id: str | None = None,
    ) -> Slice:
        """Replaces the slice of that name. If `intent` has an etag, it must be the slice's."""
        request = slice_pb.UpdateSliceRequest(slice=_message(intent), options=options)
        return self._outcome(
            self._change("UpdateSlice", request, validate_only, request_id),
            wait and not validate_only,
            timeout_s,
        )

    def reoptimize_slice(
        self,
        name: str,
        *,
        etag: str = "",
        options: PlanOptions | None = None,
        wait: bool = False,
        timeout_s: float | None = None,
        validate_only: bool = False,
        request_id: str | None = None,
    ) -> Slice:
        request = slice_pb.ReoptimizeSliceRequest(name=name, etag=etag, options=options)
        return self._outcome(
            self._change("ReoptimizeSlice", request, validate_only, request_id),
            wait and not validate_only,
            timeout_s,
        )

    def delete_slice(
        self,
        name: str,
        *,
        etag: str = "",
        wait: bool = False,
        timeout_s: float | None = None,
        validate_only: bool = False,
        request_id: str | None = None,
    ) -> Slice:
        """Returns the slice as it was last seen, in state DELETING. With `wait`, it is gone by then."""
        request = slice_pb.DeleteSliceRequest(name=name, etag=etag)
        deleting: Slice = self._change("DeleteSlice", request, validate_only, request_id)
        if wait and not validate_only:
            try:
                now = self.wait_slice(name, timeout_s=timeout_s)
            except NotFoundError:
                return deleting
            if now.create_time == deleting.create_time:
                raise ChangeFailedError(now)
        return deleting

    def get_slice(self, name: str) -> Slice:
        found: Slice = self._call("GetSlice", slice_pb.GetSliceRequest(name=name))
        return found

    def list_slices(self) -> Iterator[Slice]:
        """Every slice, in the order of their names, fetched a page at a time."""
        request = slice_pb.ListSlicesRequest()
        while True:
            page = self._call("ListSlices", request)
            yield from page.slices
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def wait_slice(
        self, name: str, states: Iterable[int | str] | int = (), *, timeout_s: float | None = None
    ) -> Slice:
        """Waits for one of these states, "ACTIVE" or Slice.ACTIVE; with none, until it has settled."""
        wanted: list[Any] = [states] if isinstance(states, str | int) else list(states)
        try:
            request = slice_pb.WaitSliceRequest(name=name, states=wanted)
        except ValueError as error:
            raise InvalidRequestError(f"states: {error}") from None
        deadline = None if timeout_s is None or timeout_s > _LONGEST_WAIT_S else time.monotonic() + timeout_s

        def attempt(channel: grpc.Channel) -> Slice:
            if deadline is not None:
                request.timeout.FromNanoseconds(round(max(0, deadline - time.monotonic()) * 1e9))
            found: Slice = self._send(channel, "WaitSlice", request)
            return found

        return self._channels.call(attempt)

    def watch_events(self, slice_name: str = "", *, after_sequence: int | None = None) -> EventStream:
        """New events, or those after a sequence number; 0 starts at the oldest one kept."""
        return EventStream(self._channels, slice_name, after_sequence)

    def get_network(self) -> network_pb.Network:
        network: network_pb.Network = self._call("GetNetwork", network_pb.GetNetworkRequest())
        return network

    def drain_fiber(
        self, name: str, *, force: bool = False, validate_only: bool = False, request_id: str | None = None
    ) -> network_pb.DrainFiberResponse:
        request = network_pb.DrainFiberRequest(name=name, force=force)
        response: network_pb.DrainFiberResponse = self._change(
            "DrainFiber", request, validate_only, request_id
        )
        return response

    def undrain_fiber(
        self, name: str, *, validate_only: bool = False, request_id: str | None = None
    ) -> network_pb.Fiber:
        request = network_pb.UndrainFiberRequest(name=name)
        fiber: network_pb.Fiber = self._change("UndrainFiber", request, validate_only, request_id)
        return fiber

    def _change(self, method: str, request: Any, validate_only: bool, request_id: str | None) -> Any:
        request.validate_only = validate_only
        request.request_id = request_id or str(uuid.uuid4())
        return self._call(method, request)

    def _outcome(self, accepted: Slice, wait: bool, timeout_s: float | None) -> Slice:
        if not wait:
            return accepted
        settled = self.wait_slice(accepted.name, timeout_s=timeout_s)
        if settled.last_change_undone:
            raise ChangeFailedError(settled)
        return settled

    def _call(self, method: str, request: Message) -> Any:
        return self._channels.call(lambda channel: self._send(channel, method, request))

    def _send(self, channel: grpc.Channel, method: str, request: Message) -> Any:
        stub: Any = (
            NetworkServiceStub if request.DESCRIPTOR.file is network_pb.DESCRIPTOR else SliceServiceStub
        )
        return getattr(stub(channel), method)(request, metadata=self._channels.metadata)


def _message(intent: Intent) -> Slice:
    if isinstance(intent, Slice):
        return intent
    try:
        return json_format.ParseDict(dict(intent), Slice())
    except json_format.ParseError as error:
        raise InvalidRequestError(str(error)) from None
