"""What happens around every call: authentication, limits, errors and metrics."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import grpc
from google.protobuf.message import Message

from controller.api.errors import Code, status, status_of
from controller.api.messages import unknown_fields
from controller.lifecycle.metrics import Metrics
from controller.model import limits
from controller.model.access import Access, Role, User
from controller.model.errors import BusyError, ControllerError, InputError, InvalidPlanError

_log = logging.getLogger(__name__)
_READS = {"GetSlice", "ListSlices", "WaitSlice", "WatchEvents", "GetNetwork", "ServerReflectionInfo"}
_LONG = {"WaitSlice", "WatchEvents", "ServerReflectionInfo"}
_REPORTED_FIELDS = 20


def user_of(access: Access, context: grpc.ServicerContext) -> User | None:
    header = next((value for key, value in context.invocation_metadata() if key == "authorization"), None)
    token = None
    if header is not None:
        scheme, _, token = str(header).partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
    peer = context.auth_context()
    names = (*peer.get("x509_common_name", ()), *peer.get("x509_subject_alternative_name", ()))
    return access.identify(token, (name.decode(errors="replace") for name in names))


class Guard(grpc.ServerInterceptor):
    """Health checks pass unguarded, since probes carry no token."""

    def __init__(self, access: Access, metrics: Metrics) -> None:
        self._access, self._metrics = access, metrics
        self._waiters = threading.BoundedSemaphore(limits.MAX_WAITERS)

    def intercept_service(self, continuation: Callable[[Any], Any], handler_call_details: Any) -> Any:
        handler = continuation(handler_call_details)
        service, _, method = handler_call_details.method.rpartition("/")
        if handler is None or service == "/grpc.health.v1.Health":
            return handler
        behaviour = handler.unary_unary or handler.unary_stream or handler.stream_stream

        def single(request: Any, context: grpc.ServicerContext) -> Any:
            with self._guarded(method, request, context):
                return behaviour(request, context)

        def stream(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            with self._guarded(method, request, context):
                yield from behaviour(request, context)

        coding = handler.request_deserializer, handler.response_serializer
        if handler.unary_unary:
            return grpc.unary_unary_rpc_method_handler(single, *coding)
        if handler.unary_stream:
            return grpc.unary_stream_rpc_method_handler(stream, *coding)
        return grpc.stream_stream_rpc_method_handler(stream, *coding)

    @contextmanager
    def _guarded(self, method: str, request: object, context: grpc.ServicerContext) -> Iterator[None]:
        started = time.monotonic()
        user = user_of(self._access, context)

        def conclude(refusal: grpc.Status | None) -> None:
            code = refusal.code if refusal else Code.OK
            self._metrics.requests.labels(method, code.name).observe(time.monotonic() - started)
            if refusal is not None:
                if method not in _READS or code is Code.UNAUTHENTICATED:
                    who = user.name if user else "a stranger"
                    _log.info("refused %s from %s at %s: %s", method, who, context.peer(), refusal.details)
                context.abort_with_status(refusal)

        if denial := _denial(user, method):
            conclude(denial)
        try:
            with self._seat(method):
                strays = unknown_fields(request) if isinstance(request, Message) else iter(())
                if problems := list(islice(strays, _REPORTED_FIELDS)):
                    raise InputError(*problems)
                yield
        except grpc.RpcError:
            raise
        except Exception as error:
            if isinstance(error, ControllerError) and not isinstance(error, InvalidPlanError):
                conclude(status_of(error))
            _log.exception("%s failed", method)
            conclude(status(Code.INTERNAL, "INTERNAL", "a fault in the controller; its log has more"))
        conclude(None)

    @contextmanager
    def _seat(self, method: str) -> Iterator[None]:
        """Calls that stay open have their own share of the threads."""
        if method not in _LONG:
            yield
            return
        if not self._waiters.acquire(blocking=False):
            raise BusyError(f"{limits.MAX_WAITERS} calls are waiting or watching, which is the limit")
        try:
            yield
        finally:
            self._waiters.release()


def _denial(user: User | None, method: str) -> grpc.Status | None:
    if user is None:
        message = "this controller needs a known bearer token or client certificate"
        return status(Code.UNAUTHENTICATED, "UNAUTHENTICATED", message)
    if user.role is Role.READ_ONLY and method not in _READS:
        return status(
            Code.PERMISSION_DENIED, "READ_ONLY", f"{user.name} is read-only, and may not call {method}"
        )
    return None
