"""All real devices of a network, behind the controller's one interface."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from drivers.contract import DeviceHealth, Listener, Outcome
from drivers.inventory import Inventory
from drivers.lightpaths import Bundle, Lightpath, Order
from drivers.memory import FleetMemory
from drivers.node import Node
from drivers.openconfig.validation import require_validator
from drivers.plant import Plant
from drivers.rollout import Rollout
from drivers.session_log import SessionLog
from drivers.settings import Settings
from drivers.shares import ShelfShare, line_index
from drivers.survey import View

__all__ = ["Fleet", "Settings", "in_parallel"]

Result = TypeVar("Result")

_DEFAULTS = Settings()


def in_parallel(tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """A thread for each task: in a shared pool, calls to a slow device would take up every worker."""
    if len(tasks) < 2:
        return [task() for task in tasks]
    with ThreadPoolExecutor(len(tasks), thread_name_prefix="device-call") as pool:
        return list(pool.map(lambda task: task(), tasks))


class Fleet(FleetMemory):
    def __init__(self, inventory: Inventory, plant: Plant, settings: Settings = _DEFAULTS) -> None:
        super().__init__(inventory, plant, settings)
        require_validator(settings)
        settings = replace(settings, session_log=settings.session_log or SessionLog())
        self._nodes = {device.name: Node(device, plant, settings) for device in inventory.devices}
        self._roadms = [node for node in self._nodes.values() if node.device.degrees]

    def start(self, listener: Listener) -> None:
        for node in self._nodes.values():
            node.start(listener)
        for node in self._nodes.values():
            node.tried.wait()

    def close(self) -> None:
        for node in self._nodes.values():
            node.stop()
        for node in self._nodes.values():
            node.join()

    def apply(self, orders: Sequence[Order]) -> Outcome:
        rollout = Rollout(orders, self._wiring, self._plant)
        outcome = rollout.run(self._nodes, in_parallel)
        # Only now, because a receiver's light comes from the far shelf's edit.
        looks = []
        for name, work in rollout.work.items():
            shares = [share for share in (*work.leaving, *work.coming) if isinstance(share, ShelfShare)]
            if shares:
                lines = {share.line: share.end.transponder for share in shares}
                looks.append(partial(self._nodes[name].look_anew, lines))
        in_parallel(looks)
        return outcome

    def drifted(self, bundles: Sequence[Bundle], devices: Iterable[str] | None = None) -> frozenset[str]:
        names = list(self._nodes if devices is None else self._nodes.keys() & devices)
        answered = in_parallel([self._nodes[name].refresh for name in names])
        return self._differing(bundles, {name for name, read in zip(names, answered, strict=True) if read})

    def lit(self, lightpath: Lightpath) -> bool | None:
        reports = [
            node.receives(end.transponder, line_index(node.device.profile, lightpath.number))
            if (node := self._nodes.get(end.device))
            else None
            for end in lightpath.ends
        ]
        return False if False in reports else None if None in reports else True

    def dark_fibers(self) -> frozenset[str]:
        return frozenset(
            degree.fiber
            for node in self._roadms
            if (dark := node.sight.light.dark)
            for degree in node.device.degrees
            if degree.input in dark
        )

    def health(self) -> tuple[DeviceHealth, ...]:
        return tuple(node.health() for node in self._nodes.values())

    def _view(self, device: str) -> View:
        return self._nodes[device].view()
