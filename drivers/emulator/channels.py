"""A shelf's logical channels and bonds: what they may be, and what each line carries."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from drivers.emulator.errors import RpcError
from drivers.emulator.hardware import At, Hardware, dangling, require_key
from drivers.emulator.light import Line
from drivers.emulator.schema import Tree, below
from drivers.plant import Signal
from drivers.standard import CLIENT_GBPS

_OURS = re.compile(r"lightslice:[0-9]+:(.*)", re.DOTALL)
_TARGETS = {"OPTICAL_CHANNEL": "optical-channel", "LOGICAL_CHANNEL": "logical-channel"}


@dataclass(frozen=True)
class Tuning:
    frequency_mhz: int | None
    signal: Signal | None
    power_dbm: Decimal


class Channels:
    """Reads one configuration, raising RpcError for what a device would refuse."""

    def __init__(
        self, shelf: Hardware, config: Tree, tunings: Mapping[str, Tuning], owners: Mapping[str, str]
    ) -> None:
        """`tunings` has the configured optical channels, and `owners` each client port's transponder."""
        self._tunings, self._owners = tunings, owners
        self._components = below(config, "components", "component")
        self._channels = below(config, "terminal-device", "logical-channels", "channel")
        self._transponder_of: dict[int, str] = {}
        self._capacity: dict[int, Decimal] = {}
        self._allocated: dict[int, Decimal] = defaultdict(Decimal)
        self._client_gbps: dict[int, Decimal] = defaultdict(Decimal)
        self._users: dict[str, int] = {}
        self._bond_of: dict[int, str] = {}
        self.bandwidths: dict[str, Decimal] = {}
        for read in (self._read_line, self._read_client):
            for index, channel in self._channels.items():
                with At(shelf, "terminal-device", "logical-channels", ("channel", index)):
                    read(index, channel)
        for name, bond in below(config, "bonds", "bond").items():
            with At(shelf, "bonds", ("bond", name)):
                self._read_bond(name, bond)

    def lines(self) -> dict[str, Line]:
        """By transponder. Outside a bond, a line's traffic is its clients', under its description."""
        lines = {}
        for index, transponder in self._transponder_of.items():
            settings, tuning = self._channels[index]["config"], self._tunings[transponder]
            bundle, gbps = self._bond_of.get(index), self._capacity[index]
            if bundle is None:
                ours = _OURS.fullmatch(settings.get("description", ""))
                bundle, gbps = ours[1] if ours else None, self._client_gbps[index]
            lines[transponder] = Line(
                channel=index,
                enabled=settings.get("admin-state") == "ENABLED",
                frequency_mhz=tuning.frequency_mhz,
                signal=tuning.signal,
                power_dbm=tuning.power_dbm,
                bundle=bundle,
                gbps=gbps if _in_service(settings) else Decimal(0),
            )
        return lines

    def _read_line(self, index: int, channel: Tree) -> None:
        require_key(channel, "index")
        for assignment in below(channel, "logical-channel-assignments", "assignment").values():
            require_key(assignment, "index")
            settings = assignment["config"]
            if settings.keys() & _TARGETS.values() != {_TARGETS.get(settings.get("assignment-type"))}:
                message = "an assignment needs an assignment-type, and the one target of that type"
                raise RpcError("invalid-value", message)
        for settings in assignments(channel, "optical-channel"):
            name = settings["optical-channel"]
            if name not in self._components:
                raise dangling(f"the component {name!r}")
            if name not in self._tunings:
                raise RpcError("invalid-value", f"{name} is not an optical channel")
            if len(channel["logical-channel-assignments"]["assignment"]) > 1:
                raise RpcError("invalid-value", "a line channel has one assignment only")
            self._take(name, index)
            signal = self._tunings[name].signal
            gbps = settings.get("allocation", Decimal(signal.rate_gbps if signal else 0))
            if signal and gbps > signal.rate_gbps:
                message = f"{gbps} Gb/s are allocated on {name}, whose mode carries {signal.rate_gbps}"
                raise RpcError("resource-denied", message)
            self._transponder_of[index], self._capacity[index] = name, gbps

    def _read_client(self, index: int, channel: Tree) -> None:
        port = below(channel, "ingress", "config").get("transceiver")
        if port is not None:
            if port not in self._components:
                raise dangling(f"the component {port!r}")
            if port not in self._owners:
                raise RpcError("invalid-value", f"{port} is not a client transceiver")
            self._take(port, index)
        total = Decimal(0)
        for settings in assignments(channel, "logical-channel"):
            line = settings["logical-channel"]
            transponder = self._require_line(line)
            if port is not None and self._owners[port] != transponder:
                raise RpcError("invalid-value", f"{port} feeds {self._owners[port]}, not {transponder}")
            gbps = settings.get("allocation", Decimal(CLIENT_GBPS))
            total += gbps
            self._allocated[line] += gbps
            if self._allocated[line] > self._capacity[line]:
                message = f"{self._allocated[line]} Gb/s are allocated on logical channel {line}"
                raise RpcError("resource-denied", f"{message}, which carries {self._capacity[line]}")
            if port is not None and _in_service(channel["config"]):
                self._client_gbps[line] += gbps
        if port is not None and total > CLIENT_GBPS:
            message = f"{total} Gb/s are allocated from {port}, which carries {CLIENT_GBPS}"
            raise RpcError("resource-denied", message)

    def _read_bond(self, name: str, bond: Tree) -> None:
        if "bandwidth" not in bond:
            raise RpcError("missing-element", "a bond needs a bandwidth", info={"bad-element": "bandwidth"})
        self.bandwidths[name] = bond["bandwidth"]
        for index in below(bond, "member"):
            self._require_line(index)
            if self._bond_of.setdefault(index, name) != name:
                raise RpcError("in-use", f"logical channel {index} is in the bond {self._bond_of[index]!r}")

    def _require_line(self, index: int) -> str:
        if index not in self._channels:
            raise dangling(f"logical channel {index}")
        if index not in self._transponder_of:
            raise RpcError("invalid-value", f"logical channel {index} is not assigned to an optical channel")
        return self._transponder_of[index]

    def _take(self, component: str, index: int) -> None:
        if self._users.setdefault(component, index) != index:
            raise RpcError("in-use", f"{component} is used by logical channel {self._users[component]}")


def assignments(channel: Tree, target: str) -> list[Tree]:
    """The settings of a channel's assignments to an "optical-channel", or to a "logical-channel"."""
    entries = below(channel, "logical-channel-assignments", "assignment").values()
    return [entry["config"] for entry in entries if target in entry["config"]]


def _in_service(settings: Tree) -> bool:
    """A channel that is looped back or sends a test signal carries no traffic."""
    return (
        settings.get("admin-state") == "ENABLED"
        and settings.get("loopback-mode", "NONE") == "NONE"
        and settings.get("test-signal") != "true"
    )
