"""The inventory: where each device is, how to log in, and how its ports are wired."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from drivers.profile import Profile
from drivers.values import Dbm, Name, PortName, Strict, Whole

MAX_CLIENT_PORTS = 99
OPENCONFIG = "openconfig"


class Degree(Strict):
    """The pair of ROADM ports that faces one fiber."""

    fiber: Name
    input: PortName
    output: PortName


class Patch(Strict):
    """The pair of ROADM ports that faces another ROADM of the same site."""

    roadm: Name
    input: PortName
    output: PortName


class Transponder(Strict):
    """An optical-channel component, and the ROADM ports that it is patched to."""

    name: PortName
    line_port: PortName | None = None
    client_ports: Annotated[tuple[PortName, ...], Field(max_length=MAX_CLIENT_PORTS)] = ()
    roadm: Name
    add: PortName
    drop: PortName
    power_dbm: Dbm | None = None
    modes: tuple[Name, ...] | None = None
    """Where this transponder has only some of its shelf's modes."""


class Device(Strict):
    name: Name
    site: Name
    kind: Literal["roadm", "shelf"]
    host: PortName = "127.0.0.1"
    port: Annotated[Whole, Field(ge=0, le=65535)] = 830
    username: PortName = ""
    key_file: Path | None = None
    password_env: Name | None = Field(default=None, repr=False)
    password_file: Path | None = None
    host_key: str | None = None
    known_hosts: Path | None = None
    profile: Profile = Profile()
    driver: Name = OPENCONFIG
    options: dict[str, Any] = Field(default_factory=dict, repr=False)
    """For a driver from another package."""
    degrees: tuple[Degree, ...] = ()
    patches: tuple[Patch, ...] = ()
    transponders: tuple[Transponder, ...] = ()


class Inventory(Strict):
    devices: tuple[Device, ...]
