"""Sets the interpreter up for a server with hundreds of threads, whose failure events must be prompt."""

import gc
import os
import sys
from contextlib import suppress
from pathlib import Path

# Python's default of 5 ms, at each of several hand-overs, would let planning delay a failure event.
_SWITCH_INTERVAL_S = 0.001
_CORE_FIELD = 36
"""In /proc/self/stat, counted from the field after the command's name."""


def tune_threads(all_cores: bool) -> None:
    """Must come before other threads start, since they inherit the core.

    Only one thread runs Python at a time, and passing that right between cores costs more than a
    second core gives. The core is the one that the kernel has chosen for us so far.
    """
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    if sys.platform == "linux" and not all_cores:
        with suppress(OSError):
            core = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[_CORE_FIELD]
            os.sched_setaffinity(0, {int(core)})


def warm_up() -> None:
    """No restoration should wait for the solver to load, and no event for a collection over all modules."""
    __import__("ortools.sat.python.cp_model")
    gc.freeze()
