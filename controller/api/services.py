"""The two gRPC services: thin faces over the controller."""

import base64
import binascii
import math
from collections.abc import Iterator
from dataclasses import asdict
from itertools import islice
from typing import Protocol

import grpc
from google.protobuf.json_format import ParseDict

from controller.api.guard import user_of
from controller.api.messages import event_message, intent_of, options_of
from controller.formats.slices import slice_to_json
from controller.lifecycle.leadership import Leadership
from controller.lifecycle.requests import Caller, fingerprint_of
from controller.model import limits
from controller.model.access import Access
from controller.model.errors import InputError, Problem
from controller.model.events import State
from lightslice.v1 import network_service_pb2 as network_pb
from lightslice.v1 import network_service_pb2_grpc, slice_service_pb2_grpc
from lightslice.v1 import slice_service_pb2 as slice_pb
from lightslice.v1.slice_pb2 import Slice

Context = grpc.ServicerContext
_DEFAULT_PAGE_SIZE = 50
_PAGE_BYTES = 3 * 2**20
"""Clients take 4 MB by default."""
_TOKEN_PREFIX = "after/"


class _Change(Protocol):
    request_id: str
    validate_only: bool


class _Service:
    def __init__(self, leadership: Leadership, access: Access) -> None:
        self._leadership, self._access = leadership, access

    def _caller(self, request: _Change, context: Context, **meaning: object) -> Caller:
        user = user_of(self._access, context)
        assert user, "the guard lets no stranger through"
        fingerprint = fingerprint_of(type(request).__name__, meaning)
        return Caller(user.name, request.request_id, request.validate_only, fingerprint, context.is_active)


class SliceService(_Service, slice_service_pb2_grpc.SliceServiceServicer):
    def CreateSlice(self, request: slice_pb.CreateSliceRequest, context: Context) -> Slice:
        intent, options = intent_of(request.slice, self._leadership.network), options_of(request.options)
        caller = self._caller(request, context, slice=slice_to_json(intent), options=asdict(options))
        return ParseDict(self._leadership.controller.admission.create(caller, intent, options), Slice())

    def UpdateSlice(self, request: slice_pb.UpdateSliceRequest, context: Context) -> Slice:
        intent, options = intent_of(request.slice, self._leadership.network), options_of(request.options)
        etag = request.slice.etag
        caller = self._caller(
            request, context, slice=slice_to_json(intent), options=asdict(options), etag=etag
        )
        return ParseDict(self._leadership.controller.admission.update(caller, intent, etag, options), Slice())

    def ReoptimizeSlice(self, request: slice_pb.ReoptimizeSliceRequest, context: Context) -> Slice:
        name, etag, options = request.name, request.etag, options_of(request.options)
        caller = self._caller(request, context, name=name, options=asdict(options), etag=etag)
        return ParseDict(
            self._leadership.controller.admission.reoptimize(caller, name, etag, options), Slice()
        )

    def DeleteSlice(self, request: slice_pb.DeleteSliceRequest, context: Context) -> Slice:
        caller = self._caller(request, context, name=request.name, etag=request.etag)
        answer = self._leadership.controller.admission.delete(caller, request.name, request.etag)
        return ParseDict(answer, Slice())

    def GetSlice(self, request: slice_pb.GetSliceRequest, context: Context) -> Slice:
        return ParseDict(self._leadership.controller.get(request.name), Slice())

    def ListSlices(
        self, request: slice_pb.ListSlicesRequest, context: Context
    ) -> slice_pb.ListSlicesResponse:
        if request.page_size < 0:
            raise InputError(Problem("page_size", "may not be negative"))
        size = min(request.page_size or _DEFAULT_PAGE_SIZE, limits.MAX_PAGE_SIZE)
        page, filled = slice_pb.ListSlicesResponse(), 0
        for document in islice(
            self._leadership.controller.slices_after(_name_in(request.page_token)), size + 1
        ):
            message = ParseDict(document, Slice())
            filled += message.ByteSize()
            if len(page.slices) == size or (page.slices and filled > _PAGE_BYTES):
                last = _TOKEN_PREFIX + page.slices[-1].name
                page.next_page_token = base64.urlsafe_b64encode(last.encode()).decode()
                break
            page.slices.append(message)
        return page

    def WaitSlice(self, request: slice_pb.WaitSliceRequest, context: Context) -> Slice:
        known = {number: State(name) for name, number in Slice.State.items() if number}
        if strays := [index for index, number in enumerate(request.states) if number not in known]:
            raise InputError(*(Problem(f"states[{index}]", "is not a state") for index in strays))
        seconds = request.timeout.ToNanoseconds() / 1e9 if request.HasField("timeout") else math.inf
        if seconds < 0:
            raise InputError(Problem("timeout", "may not be negative"))
        states = [known[number] for number in request.states]
        return ParseDict(
            self._leadership.controller.wait(request.name, states, seconds, context.is_active), Slice()
        )

    def WatchEvents(self, request: slice_pb.WatchEventsRequest, context: Context) -> Iterator[slice_pb.Event]:
        controller = self._leadership.controller
        sequence = (
            request.after_sequence if request.HasField("after_sequence") else controller.ledger.sequence
        )
        if sequence < 0:
            raise InputError(Problem("after_sequence", "may not be negative"))
        context.send_initial_metadata((("lightslice-after-sequence", str(sequence)),))
        for event in controller.watch(sequence, context.is_active):
            if request.slice in ("", event.slice):
                yield event_message(event)


class NetworkService(_Service, network_service_pb2_grpc.NetworkServiceServicer):
    def GetNetwork(self, request: network_pb.GetNetworkRequest, context: Context) -> network_pb.Network:
        return ParseDict(self._leadership.controller.network_view(), network_pb.Network())

    def DrainFiber(
        self, request: network_pb.DrainFiberRequest, context: Context
    ) -> network_pb.DrainFiberResponse:
        caller = self._caller(request, context, name=request.name, force=request.force)
        answer = self._leadership.controller.draining.drain(caller, request.name, request.force)
        return ParseDict(answer, network_pb.DrainFiberResponse())

    def UndrainFiber(self, request: network_pb.UndrainFiberRequest, context: Context) -> network_pb.Fiber:
        caller = self._caller(request, context, name=request.name)
        return ParseDict(
            self._leadership.controller.draining.undrain(caller, request.name), network_pb.Fiber()
        )


def _name_in(token: str) -> str:
    try:
        text = base64.b64decode(token, altchars=b"-_", validate=True).decode()
    except (binascii.Error, ValueError):
        text = ""
    if token and not text.startswith(_TOKEN_PREFIX):
        raise InputError(Problem("page_token", "is not a next_page_token from this API"))
    return text.removeprefix(_TOKEN_PREFIX)
