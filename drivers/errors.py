"""What can go wrong between the controller and its devices."""


class DriverError(Exception):
    """The root of every error that this package raises on purpose."""


class DeviceError(DriverError):
    """One device refused, misbehaved or could not be reached."""

    def __init__(self, device: str, cause: str) -> None:
        super().__init__(f"device {device}: {cause}")
        self.device, self.cause = device, cause


class UnreachableError(DeviceError):
    """No session with the device could be had, or it was lost."""
