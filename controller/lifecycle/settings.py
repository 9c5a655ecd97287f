"""The controller's times."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    hold_off_s: float = 2.0
    """How long a split stays dark before it is replaced."""
    light_timeout_s: float = 600.0
    """How long new splits may take to carry light before they are undone."""
    audit_interval_s: float = 60.0
    """How often every device is compared with the store."""
    patience_s: float = 5.0
    """How long a set-up waits for a device that cannot be reached."""
    retry_max_s: float = 30.0
    """The longest pause between two attempts at what a device refused."""
    restoration_time_limit_s: float = 3.0
    """For the engine, on each link that it moves."""

    def pause_s(self, failures: int) -> float:
        """Doubles with each failure in a row."""
        return min(self.retry_max_s, 0.125 * 2.0 ** min(failures, 20))
