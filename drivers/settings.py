"""How patient the drivers are, and what they check before they write."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from drivers.errors import DeviceError
from drivers.session_log import SessionLog


def _always() -> bool:
    return True


@dataclass(frozen=True)
class Settings:
    rpc_timeout_s: float = 60.0
    connect_timeout_s: float = 20.0
    poll_interval_s: float = 1.0
    """For devices that send no alarms, and for receivers that are still dark."""
    reconnect_max_s: float = 10.0
    models: Path | None = None
    """A folder of OpenConfig modules, against which each edit is validated before it is sent."""
    validate_from_device: bool = False
    """Validates against the modules that each device serves by <get-schema>."""
    may_write: Callable[[], bool] = _always
    session_log: SessionLog | None = None
    """Without one, a driver ends no session but its own. A fleet makes one if it is given none."""

    def require_write(self, device: str) -> None:
        """Called before every edit and commit."""
        if not self.may_write():
            raise DeviceError(device, "left unchanged, because this controller is no longer in charge")
