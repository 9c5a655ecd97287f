"""A time limit that deep searches can keep."""

import time
from dataclasses import dataclass


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up. Never leaves an engine."""


@dataclass(frozen=True)
class Deadline:
    at: float

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.at - time.monotonic())

    def share(self, fraction: float) -> "Deadline":
        return Deadline.after(self.seconds_left * fraction)

    def check(self) -> None:
        if time.monotonic() >= self.at:
            raise OutOfTimeError
