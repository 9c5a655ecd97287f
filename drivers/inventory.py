"""The inventory: where each device is, how to log in, and how its ports are wired."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Degree(_Strict):
    """The pair of ROADM ports that faces one fiber."""

    fiber: str
    input: str
    output: str


class Transponder(_Strict):
    """An optical-channel component, and the ROADM ports that it is patched to."""

    name: str
    line_port: str | None = None
    client_ports: tuple[str, ...] = ()
    roadm: str
    add: str
    drop: str
    power_dbm: float | None = None


class Device(_Strict):
    name: str
    site: str
    kind: Literal["roadm", "shelf"]
    host: str = "127.0.0.1"
    port: int = 830
    username: str = ""
    key_file: Path | None = None
    host_key: str | None = None
    degrees: tuple[Degree, ...] = ()
    transponders: tuple[Transponder, ...] = ()


class Inventory(_Strict):
    devices: tuple[Device, ...]
