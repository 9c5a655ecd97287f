"""The ways in which one RPC can fail."""

from drivers.errors import DeviceError, UnreachableError


class RpcError(DeviceError):
    """The device answered with an error. `holder` is the session whose lock is in the way."""

    def __init__(self, device: str, cause: str, tag: str, holder: str) -> None:
        super().__init__(device, cause)
        self.tag, self.holder = tag, holder


class NoReplyError(UnreachableError):
    """No answer came in time, so the request may or may not have been carried out."""
