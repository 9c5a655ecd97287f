"""Plans without a lock, and books under one, so that no plan holds up another and none collide."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from controller.lifecycle.booking import Booking, OvertakenError, PortMismatchError
from controller.lifecycle.ledger import Draft, Ledger
from controller.lifecycle.room import Room, room_of
from controller.model.errors import BusyError
from drivers.contract import Devices

Result = TypeVar("Result")
_ATTEMPTS = 10


class Planner:
    def __init__(self, ledger: Ledger, devices: Devices) -> None:
        self.ledger, self.devices = ledger, devices
        self._booking = threading.Lock()

    def room(self, alike_ports: bool = False) -> Room:
        contents = self.ledger.contents
        survey = self.devices.survey([held.lightpath for held in contents.splits()])
        return room_of(self.ledger.network, contents, survey, alike_ports)

    def attempt(self, work: Callable[[Room], Result]) -> Result:
        """Runs `work` on the room as it is, and again whenever its booking is overtaken."""
        alike_ports = False
        for _ in range(_ATTEMPTS):
            try:
                return work(self.room(alike_ports))
            except OvertakenError as error:
                alike_ports |= isinstance(error, PortMismatchError)
        raise BusyError("the network kept changing while this request was planned; send it again")

    @contextmanager
    def booking(self) -> Iterator[tuple[Booking, Draft]]:
        """Only here do splits come to be held, so the room can only grow until the edit ends."""
        with self._booking:
            booking = Booking(self.room(), self.devices)
            with self.ledger.editing() as draft:
                yield booking, draft
