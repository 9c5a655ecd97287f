"""What a call can raise."""

from collections.abc import Mapping

import grpc
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from lightslice.v1.slice_pb2 import Slice


class LightsliceError(Exception):
    """The root of the client's errors. `reason` and `metadata` are those of the server's ErrorInfo."""

    def __init__(
        self,
        message: str,
        code: grpc.StatusCode | None = None,
        reason: str = "",
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.code, self.reason, self.metadata = code, reason, dict(metadata or {})


class InvalidRequestError(LightsliceError):
    """The request is malformed."""

    violations: tuple[tuple[str, str], ...] = ()
    """Each field at fault, and what is wrong with it."""

    def __init__(
        self,
        message: str,
        code: grpc.StatusCode | None = grpc.StatusCode.INVALID_ARGUMENT,
        reason: str = "INVALID_REQUEST",
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message, code, reason, metadata)


class RefusedError(LightsliceError):
    """There is no plan. `reason` is NO_SPECTRUM or the like, and the message says what would fit."""


class NotFoundError(LightsliceError):
    """There is no such slice or fiber."""


class AlreadyExistsError(LightsliceError):
    """A slice has that name."""


class StaleEtagError(LightsliceError):
    """The slice has changed since it was read."""


class AccessError(LightsliceError):
    """The caller is unknown, or may only read."""


class UnavailableError(LightsliceError):
    """No controller served the call in time. A change may have been stored: repeat it with its request_id."""


class WaitTimeoutError(LightsliceError):
    """The wait ran out. The controller carries on with the change."""


class ChangeFailedError(LightsliceError):
    """A change was accepted, and then a device stood in its way. `slice` is the slice afterwards."""

    def __init__(self, outcome: Slice) -> None:
        super().__init__(f"slice {outcome.name} is {Slice.State.Name(outcome.state)}: {outcome.cause}")
        self.slice = outcome


_BY_CODE: dict[grpc.StatusCode, type[LightsliceError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidRequestError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
    grpc.StatusCode.ABORTED: StaleEtagError,
    grpc.StatusCode.UNAUTHENTICATED: AccessError,
    grpc.StatusCode.PERMISSION_DENIED: AccessError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    grpc.StatusCode.DEADLINE_EXCEEDED: WaitTimeoutError,
}


def error_of(failure: grpc.RpcError) -> LightsliceError:
    info, request = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    status = rpc_status.from_call(failure) if failure.trailing_metadata() else None
    for detail in status.details if status else ():
        if not detail.Unpack(info):
            detail.Unpack(request)
    kind = RefusedError if "status" in info.metadata else _BY_CODE.get(failure.code(), LightsliceError)
    error = kind(failure.details() or failure.code().name, failure.code(), info.reason, info.metadata)
    if isinstance(error, InvalidRequestError):
        error.violations = tuple((each.field, each.description) for each in request.field_violations)
    return error
