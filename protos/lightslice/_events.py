"""A stream of events that outlasts restarts and takeovers."""

from typing import Any, Self

import grpc

from lightslice._channels import Channels, is_outage
from lightslice._errors import LightsliceError, error_of
from lightslice.v1.slice_service_pb2 import Event, WatchEventsRequest
from lightslice.v1.slice_service_pb2_grpc import SliceServiceStub


class EventStream:
    """Yields each event once, in order. It is open when `watch_events` returns, so none is missed."""

    def __init__(self, channels: Channels, slice_name: str, after_sequence: int | None) -> None:
        self.sequence = after_sequence
        """Where the stream stands: pass it as `after_sequence` to go on from here later."""
        self._channels, self._slice_name = channels, slice_name
        self._closed = False
        self._call = channels.call(self._open)

    def _open(self, channel: grpc.Channel) -> Any:
        request = WatchEventsRequest(slice=self._slice_name, after_sequence=self.sequence)
        stub = SliceServiceStub(channel)  # type: ignore[no-untyped-call]
        call = stub.WatchEvents(request, metadata=self._channels.metadata)
        start = dict(call.initial_metadata() or ()).get("lightslice-after-sequence")
        if start is None:
            # The call has failed, and reading it raises the reason.
            next(call)
            raise LightsliceError("the server did not say where its events start")
        self.sequence = int(start)
        return call

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        while not (self._closed or self._channels.closed):
            try:
                event: Event = next(self._call)
            except grpc.RpcError as failure:
                if not is_outage(failure):
                    raise error_of(failure) from None
                if not (self._closed or self._channels.closed):
                    self._call = self._channels.call(self._open)
            else:
                self.sequence = event.sequence
                return event
        self._call.cancel()
        raise StopIteration

    def close(self) -> None:
        """Ends the iteration, also from another thread."""
        self._closed = True
        self._call.cancel()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
