"""A ROADM: any input to any output, one passband at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Container
from decimal import Decimal
from functools import partial
from itertools import pairwise

from drivers.emulator import models
from drivers.emulator.errors import RpcError
from drivers.emulator.hardware import DARK_DBM, At, Hardware, dangling, require_key
from drivers.emulator.light import Light, Passband, Place
from drivers.emulator.schema import Identity, Tree, below
from drivers.inventory import Device, Inventory
from drivers.plant import Plant

_ROLES = {"source": ("INGRESS", "ADD"), "dest": ("EGRESS", "DROP")}


class Roadm(Hardware):
    def __init__(self, device: Device, inventory: Inventory, plant: Plant, light: Light) -> None:
        self._roles: dict[str, str] = {}
        for degree in device.degrees:
            self._roles |= {degree.input: "INGRESS", degree.output: "EGRESS"}
        for shelf in inventory.devices:
            if shelf.site == device.site:
                for transponder in shelf.transponders:
                    self._roles |= {transponder.add: "ADD", transponder.drop: "DROP"}
        ports = dict.fromkeys(self._roles, Identity(models.PLATFORM_TYPES, "PORT"))
        super().__init__(device.name, plant, light, ports, models.ROADM_COMPONENTS, models.WAVELENGTH_ROUTER)
        self.modules += [models.ROUTER, models.LINE_COMMON]
        self._max_passband_mhz = plant.sites[device.site].max_passband_mhz

    def prepare(self, config: Tree, *, undoing: bool = False) -> Callable[[], None]:
        components = self._checked_components(config)
        on_port: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        passbands = set()
        for index, channel in below(config, "wavelength-router", "media-channels", "channel").items():
            with At(self, "wavelength-router", "media-channels", ("channel", index)):
                band = self._passband(channel, components)
            if band:
                for place in (band.source, band.dest):
                    on_port[place.port].append((band.lower_mhz, band.upper_mhz, index))
                if channel["config"].get("admin-status") == "ENABLED":
                    passbands.add(band)
        for port, bands in on_port.items():
            for (_, upper, one), (lower, _, other) in pairwise(sorted(bands)):
                if lower < upper:
                    message = f"the passbands of media channels {one} and {other} overlap on {port}"
                    with At(self, "wavelength-router", "media-channels", ("channel", other)):
                        raise RpcError("in-use", message)
        return partial(self.light.set_passbands, self.name, frozenset(passbands))

    def _passband(self, channel: Tree, components: Container[str]) -> Passband | None:
        """None for a channel that lacks a port or an edge, which the model allows."""
        require_key(channel, "index")
        source, dest = (self._port(channel, side, components) for side in _ROLES)
        lower, upper = channel["config"].get("lower-frequency"), channel["config"].get("upper-frequency")
        if lower is None or upper is None:
            return None
        self._require_in_band(lower)
        self._require_in_band(upper)
        if lower >= upper:
            raise RpcError("invalid-value", f"lower-frequency {lower} is not below upper-frequency {upper}")
        if self._max_passband_mhz is not None and upper - lower > self._max_passband_mhz:
            message = f"a passband of {upper - lower} MHz is wider than {self._max_passband_mhz} MHz"
            raise RpcError("invalid-value", f"{message}, the most that this ROADM passes")
        if source is None or dest is None:
            return None
        return Passband(lower, upper, Place(self.name, source), Place(self.name, dest))

    def _port(self, channel: Tree, side: str, components: Container[str]) -> str | None:
        port: str | None = below(channel, side, "config").get("port-name")
        if port is not None and port not in components:
            raise dangling(f"the component {port!r}")
        if port is not None and self._roles[port] not in _ROLES[side]:
            raise RpcError("invalid-value", f"{port} is of type {self._roles[port]} and cannot be a {side}")
        return port

    def _readings(self, top: str, state: Tree) -> Tree:
        for name, entry in below(state, "component").items():
            port: Tree = {"optical-port-type": Identity(models.TRANSPORT_TYPES, self._roles[name])}
            if self._roles[name] in _ROLES["source"]:
                port["input-power"] = {"instant": _total_dbm(self.light.power_at(Place(self.name, name)))}
            entry["port"] = {"optical-port": {"state": port}}
        for channel in below(state, "media-channels", "channel").values():
            complete = self._passband(channel, self.components)
            up = complete and channel["config"].get("admin-status") == "ENABLED"
            channel["state"]["oper-status"] = "UP" if up else "DOWN"
        return state


def _total_dbm(powers: list[Decimal]) -> Decimal:
    if not powers:
        return DARK_DBM
    return Decimal(f"{10 * math.log10(sum(10 ** (float(dbm) / 10) for dbm in powers)):.2f}")
