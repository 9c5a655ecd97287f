"""Starts a lab on a thread of its own, and stops it."""

import asyncio
import json
import logging
import resource
import secrets
import socket
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Self

import asyncssh

from drivers.emulator import folder as files
from drivers.emulator.client import CONTROL_FILE
from drivers.emulator.control import Control
from drivers.emulator.device import HOST, USERNAME, NetconfDevice
from drivers.emulator.errors import LabError, require_known
from drivers.emulator.lab import Lab
from drivers.emulator.server import Server
from drivers.emulator.traits import Traits
from drivers.inventory import Inventory
from drivers.plant import Plant
from drivers.standard import standard_inventory

# Enough for a controller in the same process too.
_DESCRIPTORS_PER_DEVICE = 12
_SPARE_DESCRIPTORS = 256

_ALL_FEATURES = Traits()


class Emulator:
    """The devices of `standard_inventory(plant)`. Each start finds them in their factory configuration."""

    inventory: Inventory
    """With ports and keys, once started."""

    def __init__(
        self, plant: Plant, folder: Path | str, traits: Traits | Mapping[str, Traits] = _ALL_FEATURES
    ) -> None:
        self.plant, self.folder = plant, Path(folder).absolute()
        self._wiring = standard_inventory(plant)
        self._names = [device.name for device in self._wiring.devices]
        self._traits = dict.fromkeys(self._names, traits) if isinstance(traits, Traits) else dict(traits)
        for name in self._traits:
            require_known("device", name, self._names)
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> Self:
        """Returns once every device listens and inventory.yaml is written."""
        _allow_descriptors(_DESCRIPTORS_PER_DEVICE * len(self._names) + _SPARE_DESCRIPTORS)
        if not logging.getLogger("asyncssh").level:
            asyncssh.set_log_level(logging.WARNING)
        try:
            with ExitStack() as stack:
                self._start(stack)
                self._cleanup = stack.pop_all()
        except OSError as error:
            cause = error.strerror or error
            raise LabError(f"{error.filename or self.folder}: the emulator cannot start: {cause}") from None
        return self

    def close(self) -> None:
        """Ends all sessions and frees the ports. The keys and inventory.yaml stay."""
        self._cleanup.close()

    def _start(self, stack: ExitStack) -> None:
        stack.enter_context(files.claimed(self.folder))
        user_key = files.user_key(self.folder)
        endpoints = files.open_endpoints(self.folder, self._names, stack)
        servers: list[Server] = []

        def serve(device: NetconfDevice) -> Server:
            endpoint = endpoints[device.hardware.name]
            servers.append(Server(device, endpoint.listener, endpoint.host_key, user_key))
            return servers[-1]

        lab = Lab(self.plant, self._wiring, self._traits, serve)
        control, token = stack.enter_context(files.listen(0)), secrets.token_hex(16)
        address = json.dumps({"port": control.getsockname()[1], "token": token})
        stop: Future[None] = Future()
        loop = stack.enter_context(closing(asyncio.new_event_loop()))
        main = _serve(lab, servers, control, token, stop)
        thread = threading.Thread(target=loop.run_until_complete, args=[main], name="emulator", daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set_result, None)

        files.write_private(self.folder / CONTROL_FILE, address)
        stack.callback((self.folder / CONTROL_FILE).unlink, missing_ok=True)
        self.inventory = self._addressed(endpoints, self.folder / files.USER_KEY_FILE)
        files.write_inventory(self.folder, self.inventory)

    def _addressed(self, endpoints: Mapping[str, files.Endpoint], key_file: Path) -> Inventory:
        devices = []
        for device in self._wiring.devices:
            endpoint = endpoints[device.name]
            login = {
                "host": HOST,
                "port": endpoint.listener.getsockname()[1],
                "username": USERNAME,
                "key_file": key_file,
                "host_key": endpoint.host_key.export_public_key().decode().strip(),
            }
            devices.append(device.model_copy(update=login))
        return self._wiring.model_copy(update={"devices": tuple(devices)})


async def _serve(
    lab: Lab, servers: list[Server], control: socket.socket, token: str, stop: Future[None]
) -> None:
    loop = asyncio.get_running_loop()
    links: set[asyncio.Transport] = set()
    endpoint = await loop.create_server(lambda: Control(lab, token, links), sock=control)
    accepting = [asyncio.create_task(server.serve()) for server in servers]
    await asyncio.wrap_future(stop)
    endpoint.close()
    for link in list(links):
        link.abort()
    for task, server in zip(accepting, servers, strict=True):
        task.cancel()
        lab.disconnect(server.device.hardware.name)
    # Aborted connections close their sockets in callbacks, and may leave tasks of their own.
    await asyncio.sleep(0)
    while others := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in others:
            task.cancel()
        await asyncio.wait(others)
    await loop.shutdown_default_executor()


def _allow_descriptors(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, hard) if hard > 0 else wanted, hard))
