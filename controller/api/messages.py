"""gRPC messages to the controller's values, and back."""

from collections.abc import Iterator
from dataclasses import asdict

from google.protobuf import json_format
from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from controller.formats.slices import parse_slice
from controller.model.errors import InputError, Problem, unknown
from controller.model.events import Event
from controller.model.network import Network
from controller.model.planning import Engine, Options
from controller.model.slices import Slice
from lightslice.v1 import plan_pb2, slice_pb2, slice_service_pb2

_ETAG_NUMBER = slice_pb2.Slice.ETAG_FIELD_NUMBER
_NOT_INTENT = {field.name for field in slice_pb2.Slice.DESCRIPTOR.fields if field.number >= _ETAG_NUMBER}
"""The etag, and the output-only fields that follow it."""


def intent_of(message: slice_pb2.Slice, network: Network) -> Slice:
    bare = slice_pb2.Slice()
    bare.CopyFrom(message)
    for name in _NOT_INTENT:
        bare.ClearField(name)
    document = json_format.MessageToDict(
        bare, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )
    intent = {key: value for key, value in document.items() if key not in _NOT_INTENT}
    return parse_slice(intent, sites=network.site_named)


def options_of(message: plan_pb2.PlanOptions) -> Options:
    if message.engine and message.engine not in tuple(Engine):
        cause = f"{unknown('engine', message.engine, ())}; the engines are {', '.join(Engine)}"
        raise InputError(Problem("engine", cause))
    return Options(
        engine=Engine(message.engine or Engine.EXACT),
        time_limit_s=message.time_limit_s if message.HasField("time_limit_s") else Options.time_limit_s,
        k=message.k if message.HasField("k") else None,
        sigma=message.sigma if message.HasField("sigma") else None,
        one_split_per_route=message.one_split_per_route,
    )


def event_message(event: Event) -> slice_service_pb2.Event:
    fields = asdict(event)
    time = fields.pop("time")
    message = slice_service_pb2.Event(
        **{**fields, "kind": event.kind.value, "state": event.state and event.state.value}
    )
    message.time.FromJsonString(time)
    return message


def unknown_fields(message: Message, place: str = "") -> Iterator[Problem]:
    """A newer client's field would otherwise be accepted and ignored."""
    for stray in UnknownFieldSet(message):  # type: ignore[attr-defined]
        yield Problem(place or "request", f"has field number {stray.field_number}, which this version lacks")
    for field, value in message.ListFields():
        if field.message_type is None or field.message_type.GetOptions().map_entry:
            continue
        if isinstance(message, slice_pb2.Slice) and field.name in _NOT_INTENT:
            continue
        path = f"{place}.{field.name}".lstrip(".")
        if isinstance(value, Message):
            yield from unknown_fields(value, path)
        else:
            for index, item in enumerate(value):
                yield from unknown_fields(item, f"{path}[{index}]")
