"""Each device's share of a lightpath: its entries, their list indexes, and which of them are ours."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from drivers.configuration import Channel, Passband, Setup
from drivers.inventory import MAX_CLIENT_PORTS, Device, Transponder
from drivers.lightpaths import End, Lightpath
from drivers.profile import Leaf, Profile
from drivers.wiring import Side, Wiring

Value = TypeVar("Value")

_CHANNELS_EACH = 1 + MAX_CLIENT_PORTS
_PASSBANDS_EACH = 2


def line_index(profile: Profile, number: int) -> int:
    """The index of a lightpath's line channel. Its client channels follow."""
    return profile.first_index + _CHANNELS_EACH * (number - 1)


def number_of_channel(profile: Profile, index: int) -> int:
    return (index - profile.first_index) // _CHANNELS_EACH + 1


def number_of_passband(profile: Profile, index: int) -> int:
    return (index - profile.first_index) // _PASSBANDS_EACH + 1


@dataclass(frozen=True)
class Share:
    """`bundle` is None where the caller does not know the bundle's name."""

    device: Device
    lightpath: Lightpath
    bundle: str | None

    @cached_property
    def label(self) -> str:
        return f"lightslice:{self.lightpath.number}:{self.bundle or ''}".strip()

    def _unless_omitted(self, leaf: Leaf, value: Value) -> Value | None:
        return None if leaf in self.device.profile.omit else value

    def _claims(self, label: str | None) -> bool:
        if self.lightpath.established:
            return True
        return (label or "").startswith(self.label) if self.bundle is None else label == self.label


@dataclass(frozen=True)
class RoadmShare(Share):
    sides: tuple[Side, Side]

    @cached_property
    def passbands(self) -> dict[int, Passband]:
        first = self.device.profile.first_index + _PASSBANDS_EACH * (self.lightpath.number - 1)
        directions = (
            Passband(
                self._unless_omitted("name", self.label),
                self.lightpath.lower_mhz,
                self.lightpath.upper_mhz,
                self._unless_omitted("source", source.input),
                self._unless_omitted("dest", dest.output),
                self._unless_omitted("admin-status", True),
            )
            for source, dest in (self.sides, self.sides[::-1])
        )
        # Where channels name no ports, the two directions are one entry.
        return dict(enumerate(dict.fromkeys(directions), start=first))

    def owned(self, setup: Setup) -> list[int]:
        """Our entries in a setup. Without labels, they are those that look as we would write them."""
        return [
            index
            for index, wanted in self.passbands.items()
            if (found := setup.passbands.get(index)) and (self._claims(found.label) or found == wanted)
        ]


@dataclass(frozen=True)
class ShelfShare(Share):
    end: End
    transponder: Transponder

    @cached_property
    def line(self) -> int:
        return line_index(self.device.profile, self.lightpath.number)

    @cached_property
    def channels(self) -> dict[int, Channel]:
        label = self._unless_omitted("description", self.label)
        enabled = self._unless_omitted("admin-state", True)
        rate, ports = self.lightpath.signal.rate_gbps, self.end.client_ports
        clients = (
            Channel(label, enabled, rate / len(ports), (), self.line, self._unless_omitted("ingress", port))
            for port in ports
        )
        line = Channel(label, enabled, rate, (self.end.transponder,))
        return dict(enumerate((line, *clients), start=self.line))

    def owned(self, setup: Setup) -> list[int]:
        """Our entries in a setup. Without labels, they are those that feed what ours would."""
        return [
            index
            for index, wanted in self.channels.items()
            if (found := setup.channels.get(index))
            and (
                self._claims(found.label)
                or (found.label, found.transponders, found.line)
                == (wanted.label, wanted.transponders, wanted.line)
            )
        ]


def shelf_shares(wiring: Wiring, lightpath: Lightpath, bundle: str | None) -> list[ShelfShare]:
    transponders = [wiring.transponder(end) for end in lightpath.ends]
    return [
        ShelfShare(wiring.devices[end.device], lightpath, bundle, end, transponder)
        for end, transponder in zip(lightpath.ends, transponders, strict=True)
    ]


def roadm_shares(wiring: Wiring, lightpath: Lightpath, bundle: str | None) -> list[RoadmShare]:
    return [
        RoadmShare(wiring.devices[sides[0].roadm], lightpath, bundle, sides)
        for sides in wiring.crossings(lightpath)
    ]
