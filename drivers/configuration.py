"""The part of a device's configuration that lightpaths use, whatever protocol carries it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

Key = TypeVar("Key")
Entry = TypeVar("Entry")

FREQUENCY, POWER, MODE, LINE_PORT = "frequency", "target-output-power", "operational-mode", "line-port"
TUNING = (FREQUENCY, POWER, MODE, LINE_PORT)


@dataclass(frozen=True)
class Passband:
    """One direction through a ROADM. None stands for a value that the device does not have."""

    label: str | None
    lower_mhz: int
    upper_mhz: int
    source: str | None
    dest: str | None
    enabled: bool | None


@dataclass(frozen=True)
class Channel:
    """A line channel, which feeds a transponder, or a client channel, which feeds a line channel."""

    label: str | None
    enabled: bool | None
    gbps: float
    transponders: tuple[str, ...] = ()
    line: int | None = None
    client_port: str | None = None
    unusual: bool = False
    """It has a setting that we never write, such as a loopback."""


@dataclass(frozen=True)
class Bond:
    bandwidth_gbps: float
    members: frozenset[int]


@dataclass(frozen=True)
class Setup:
    """A device's entries, ours and other people's. Change only a `copy`."""

    passbands: dict[int, Passband] = field(default_factory=dict)
    channels: dict[int, Channel] = field(default_factory=dict)
    tuning: dict[tuple[str, str], Decimal | str] = field(default_factory=dict)
    """By transponder and name in TUNING: MHz, power in the device's unit, a mode id, a port."""
    bonds: dict[str, Bond] = field(default_factory=dict)

    def copy(self) -> "Setup":
        return Setup(*map(dict, self._tables().values()))

    def unmet(self, before: "Setup", after: "Setup") -> list[str]:
        """Names what an edit from `before` to `after` should have changed, and is not so here."""
        return [
            f"{kind} {' '.join(key) if isinstance(key, tuple) else key}"
            for kind, table in self._tables().items()
            for key, _, wanted in differences(before._tables()[kind], after._tables()[kind])
            if table.get(key) != wanted
        ]

    def undone(self, before: "Setup", after: "Setup") -> "Setup":
        """This setup without any part of the edit from `before` to `after`."""
        result = self.copy()
        for kind, table in result._tables().items():
            for key, old, _ in differences(before._tables()[kind], after._tables()[kind]):
                put(table, key, old)
        return result

    def _tables(self) -> dict[str, dict[Any, Any]]:
        return {
            "media channel": self.passbands,
            "logical channel": self.channels,
            "transponder": self.tuning,
            "bond": self.bonds,
        }


def differences(
    before: Mapping[Key, Entry], after: Mapping[Key, Entry]
) -> Iterator[tuple[Key, Entry | None, Entry | None]]:
    """Each key with its old and new entry. Removals come first and in reverse, so clients precede lines."""
    for key in reversed([key for key in before if key not in after]):
        yield key, before[key], None
    for key, entry in after.items():
        if before.get(key) != entry:
            yield key, before.get(key), entry


def put(table: dict[Key, Entry], key: Key, entry: Entry | None) -> None:
    if entry is None:
        table.pop(key, None)
    else:
        table[key] = entry


def tuning_value(name: str, text: str) -> Decimal | str:
    """Numbers compare by value: a device may give back -1.50 as -1.5."""
    try:
        return text if name == LINE_PORT or not Decimal(text).is_finite() else Decimal(text)
    except ArithmeticError:
        return text
