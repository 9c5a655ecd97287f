"""A pool of processes that never outlives the study."""

import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import Connection

from controller.model.errors import ControllerError


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker(lifeline: Connection) -> None:
    def leave_when_cut() -> None:
        lifeline.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_when_cut, daemon=True).start()
    # Now, so that the first trial is not charged for it.
    importlib.import_module("ortools.sat.python.cp_model")


@contextmanager
def worker_pool(jobs: int) -> Iterator[Executor]:
    """If the block fails or this process is killed, the workers drop what they are doing."""
    context = multiprocessing.get_context("spawn")
    theirs, ours = context.Pipe(duplex=False)
    with theirs, ours, ProcessPoolExecutor(jobs, context, _start_worker, (theirs,)) as pool:
        try:
            yield pool
        except BrokenProcessPool as error:
            raise ControllerError(
                "a worker process died, perhaps for lack of memory; lower --jobs"
            ) from error
        except BaseException:
            ours.close()
            raise
