"""What ROADMs and shelves have in common: components, alarms, and the rules for references."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache

from drivers.emulator import models
from drivers.emulator.errors import RpcError
from drivers.emulator.light import Light
from drivers.emulator.schema import Identity, Module, Node, Tree, below, container
from drivers.plant import Plant

DARK_DBM = Decimal(-40)
ALARM_TEXTS = {"LOS": "loss of signal", "EQPT": "equipment failure"}
_C_BAND_MHZ = (191_300_000, 196_125_000)


class Hardware(ABC):
    """Gives a configuration its meaning."""

    def __init__(
        self, name: str, plant: Plant, light: Light, components: Mapping[str, Identity], *tops: Node
    ) -> None:
        """`components` gives each component's type, and `tops` are the top-level containers."""
        self.name, self.light, self.components = name, light, components
        self.band_mhz = min(plant.lower_mhz, _C_BAND_MHZ[0]), max(plant.upper_mhz, _C_BAND_MHZ[1])
        self.root = container("", *tops, models.SYSTEM_ALARMS, models.NETCONF_STATE)
        self.modules: list[Module] = [
            models.PLATFORM,
            models.PLATFORM_TYPES,
            models.TRANSPORT_TYPES,
            models.SYSTEM,
            models.ALARM_TYPES,
        ]

    def factory_configuration(self) -> Tree:
        entries = {name: _bare_component(name) for name in self.components}
        return {"components": {"component": entries}} if entries else {}

    @abstractmethod
    def prepare(self, config: Tree, *, undoing: bool = False) -> Callable[[], None]:
        """Raises RpcError for a configuration that is refused, or returns what puts it into effect.

        When `undoing`, the device itself returns to a configuration that it had.
        """

    @abstractmethod
    def _readings(self, top: str, state: Tree) -> Tree:
        """A top-level container with what the hardware measures added. May change `state`."""

    def operational(self, config: Tree, top: str) -> Tree:
        """One top-level container as `<get>` shows it."""
        if top == "system":
            return self._alarms()
        if top != "components":
            return self._readings(top, _with_state(self.root.children[top], below(config, top)))
        configured = below(config, top, "component")
        active = Identity(models.PLATFORM_TYPES, "ACTIVE")
        entries = {
            name: {
                **configured.get(name, {"name": name}),
                "state": {"name": name, "type": kind, "oper-status": active},
            }
            for name, kind in self.components.items()
        }
        return self._readings(top, {"component": entries})

    def _checked_components(self, config: Tree) -> Tree:
        entries = below(config, "components", "component")
        for name, entry in entries.items():
            if name not in self.components or "config" not in entry or entry["config"]["name"] != name:
                with At(self, "components", ("component", name)):
                    require_key(entry, "name")
                    raise RpcError("invalid-value", f"this device has no component {name!r}")
        return entries

    def _require_in_band(self, mhz: int) -> None:
        lower, upper = self.band_mhz
        if not lower <= mhz <= upper:
            raise RpcError("invalid-value", f"{mhz} MHz is outside {lower} to {upper} MHz")

    def _alarms(self) -> Tree:
        entries = {}
        for (resource, kind), raised_ns in self.light.alarms[self.name].items():
            key = f"{resource}:{kind}"
            state = {
                "id": key,
                "resource": resource,
                "text": ALARM_TEXTS[kind],
                "time-created": raised_ns,
                "severity": Identity(models.ALARM_TYPES, "CRITICAL"),
                "type-id": Identity(models.ALARM_TYPES, kind),
            }
            entries[key] = {"id": key, "state": state}
        return {"alarms": {"alarm": entries}} if entries else {}


class At:
    """Gives an RpcError raised inside it the path of a node. A step into a list comes with its key."""

    def __init__(self, hardware: Hardware, *steps: str | tuple[str, object]) -> None:
        self._root, self._steps = hardware.root, steps

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if isinstance(error, RpcError):
            node, error.path = self._root, ""
            for step in self._steps:
                name, key = (step, None) if isinstance(step, str) else step
                node = node.children[name]
                error.path += node.step(key)


@cache
def _bare_component(name: str) -> Tree:
    """Shared by all devices, which have tens of thousands of ports and few names for them."""
    return {"name": name, "config": {"name": name}}


def dangling(what: str) -> RpcError:
    """The error for a reference that leads nowhere (RFC 7950, 15.5)."""
    return RpcError("data-missing", f"{what} is not configured", app_tag="instance-required")


def require_key(entry: Tree, key: str) -> None:
    """An OpenConfig list key refers to the leaf of that name under `config`."""
    if below(entry, "config").get(key) != entry[key]:
        raise dangling(f"config/{key} with the key's value, {entry[key]},")


def _with_state(parent: Node, tree: Tree) -> Tree:
    """A copy in which each `config` has a `state` beside it that says the same."""
    copy = dict(tree)
    for name, value in tree.items():
        node = parent.children[name]
        if name == "config":
            copy["state"] = dict(value)
        elif node.key:
            copy[name] = {key: _with_state(node, entry) for key, entry in value.items()}
        elif not node.type:
            copy[name] = _with_state(node, value)
    return copy
