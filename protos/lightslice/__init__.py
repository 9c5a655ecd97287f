"""The client of a Lightslice controller. Messages and stubs are in `lightslice.v1`.

with lightslice.connect("127.0.0.1:50051") as client:
    active = client.create_slice(intent, wait=True)
"""

from lightslice._client import Client, connect
from lightslice._errors import (
    AccessError,
    AlreadyExistsError,
    ChangeFailedError,
    InvalidRequestError,
    LightsliceError,
    NotFoundError,
    RefusedError,
    StaleEtagError,
    UnavailableError,
    WaitTimeoutError,
)
from lightslice._events import EventStream
from lightslice.v1.plan_pb2 import PlanOptions
from lightslice.v1.slice_pb2 import Link, Node, Slice, Snssai
from lightslice.v1.slice_service_pb2 import Event

__all__ = [
    "AccessError",
    "AlreadyExistsError",
    "ChangeFailedError",
    "Client",
    "Event",
    "EventStream",
    "InvalidRequestError",
    "LightsliceError",
    "Link",
    "Node",
    "NotFoundError",
    "PlanOptions",
    "RefusedError",
    "Slice",
    "Snssai",
    "StaleEtagError",
    "UnavailableError",
    "WaitTimeoutError",
    "connect",
]
