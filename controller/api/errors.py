"""The controller's errors as gRPC statuses with ErrorInfo and BadRequest."""

import re

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from controller.model import errors
from controller.model.plan import Reason
from lightslice.v1 import plan_pb2, slice_pb2

Code = grpc.StatusCode

_KINDS: dict[type[errors.ControllerError], tuple[grpc.StatusCode, str]] = {
    errors.InputError: (Code.INVALID_ARGUMENT, "INVALID_REQUEST"),
    errors.NotFoundError: (Code.NOT_FOUND, "NOT_FOUND"),
    errors.AlreadyExistsError: (Code.ALREADY_EXISTS, "ALREADY_EXISTS"),
    errors.StaleError: (Code.ABORTED, "STALE_ETAG"),
    errors.WrongStateError: (Code.FAILED_PRECONDITION, "WRONG_STATE"),
    errors.BusyError: (Code.RESOURCE_EXHAUSTED, "BUSY"),
    errors.WaitTimeoutError: (Code.DEADLINE_EXCEEDED, "WAIT_TIMEOUT"),
    errors.EventsGoneError: (Code.OUT_OF_RANGE, "EVENTS_GONE"),
    errors.StoreError: (Code.RESOURCE_EXHAUSTED, "STORE_UNWRITABLE"),
    errors.NotServingError: (Code.UNAVAILABLE, "NOT_SERVING"),
}
# Clients drop a status whose trailers pass 8 kB, and encoding makes these up to three times longer.
_MESSAGE_BYTES = 1_000
_DETAILS_BYTES = 3_400


def status_of(error: errors.ControllerError) -> grpc.Status:
    if isinstance(error, errors.RefusedError):
        scarce = error.reason in (Reason.NO_SPECTRUM, Reason.NO_TRANSPONDER)
        code = Code.RESOURCE_EXHAUSTED if scarce else Code.FAILED_PRECONDITION
        return status(code, error.reason, str(error), metadata={"status": error.status})
    code, reason = _KINDS.get(type(error), (Code.INTERNAL, "INTERNAL"))
    if not isinstance(error, errors.InputError):
        return status(code, reason, str(error))
    problems = tuple(errors.Problem(_field(problem.place), problem.cause) for problem in error.problems)
    return status(code, reason, "\n".join(map(str, problems)), problems, {"problems": str(len(problems))})


def status(
    code: grpc.StatusCode,
    reason: str,
    message: str,
    problems: tuple[errors.Problem, ...] = (),
    metadata: dict[str, str] | None = None,
) -> grpc.Status:
    proto = status_pb2.Status(code=code.value[0], message=_shortened(message))
    proto.details.add().Pack(
        error_details_pb2.ErrorInfo(domain="lightslice", reason=reason, metadata=metadata)
    )
    violations = error_details_pb2.BadRequest()
    for problem in problems:
        violations.field_violations.add(field=problem.place, description=_shortened(problem.cause))
        if proto.ByteSize() + violations.ByteSize() > _DETAILS_BYTES:
            del violations.field_violations[-1]
            break
    if problems:
        proto.details.add().Pack(violations)
    result: grpc.Status = rpc_status.to_status(proto)
    return result


def _shortened(text: str) -> str:
    data = text.encode(errors="backslashreplace")
    return data[:_MESSAGE_BYTES].decode(errors="ignore") + (" ..." if len(data) > _MESSAGE_BYTES else "")


def _field(place: str) -> str:
    """A place in a slice or in the options, as a path from the request."""
    head = re.split(r"[.\[]", place)[0]
    if head in plan_pb2.PlanOptions.DESCRIPTOR.fields_by_name:
        return f"options.{place}"
    return f"slice.{place}" if head in slice_pb2.Slice.DESCRIPTOR.fields_by_name else place
