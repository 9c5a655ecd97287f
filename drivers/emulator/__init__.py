"""Emulated ROADMs and transponder shelves, and the light between them.

Nothing here is shared with the drivers' XML code, so a driver's mistake shows as lost traffic.
"""

import warnings
from typing import TYPE_CHECKING

from drivers.emulator.client import LabClient
from drivers.emulator.errors import LabError, LabInputError
from drivers.emulator.traits import Traits

if TYPE_CHECKING:
    from drivers.emulator.runner import Emulator
else:

    def __getattr__(name: str) -> object:
        # The servers need asyncssh, which takes longer to import than a `lab` command takes to run.
        if name != "Emulator":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        # asyncssh names DSA's classes as it is imported. The emulator uses none of them.
        warnings.filterwarnings("ignore", "DSA is deprecated", module="asyncssh")
        from drivers.emulator.runner import Emulator

        return Emulator


__all__ = ["Emulator", "LabClient", "LabError", "LabInputError", "Traits"]
