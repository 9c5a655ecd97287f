"""The time limit."""

import time


class OutOfTimeError(Exception):
    """Ends a stage at the time limit. It never leaves the engine."""


class Clock:
    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def left(self) -> float:
        """Seconds to the limit. Raises once there are none."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return left

    def allow(self, seconds: float) -> None:
        """Moves the limit."""
        self._deadline += seconds
