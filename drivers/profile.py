"""Profiles: what differs between makes of device, as data."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from drivers.values import Dbm, Name, Number, Strict, Whole

Leaf = Literal[
    "line-port",
    "target-output-power",
    "description",
    "admin-state",
    "rate-class",
    "trib-protocol",
    "ingress",
    "name",
    "admin-status",
    "source",
    "dest",
]


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError) as error:
        raise ValueError(f"is not a regular expression: {error}") from None
    return pattern


_Pattern = Annotated[Name, AfterValidator(_compiles)]
_Thz = Annotated[Number, Field(ge=100, le=300)]


class PortNames(Strict):
    """How `device discover` tells a port's role from its name. Ports with equal groups belong together."""

    input: _Pattern = r"(?i)(.*(?:deg|line).*?)[-_/ ]?(?:in|rx)"
    output: _Pattern = r"(?i)(.*(?:deg|line).*?)[-_/ ]?(?:out|tx)"
    add: _Pattern = r"(?i)(.*)add(.*)"
    drop: _Pattern = r"(?i)(.*)drop(.*)"
    transponder: _Pattern = r"(?i)och-(.+)"
    line_port: _Pattern = r"(?i)port-(.+)"
    client: _Pattern = r"(?i)xcvr-(.+)-c\d+"


class Profile(Strict):
    modes: dict[Name, Annotated[Whole, Field(ge=0, le=65535)]] = Field(default_factory=dict)
    """The operational-mode id for each name in the network's mode table."""
    omit: tuple[Leaf, ...] = ()
    power_dbm: Dbm = 0
    power_scale: Annotated[Whole, Field(ge=1, le=1000)] = 1
    dark_dbm: Dbm = -35
    lower_thz: _Thz | None = None
    upper_thz: _Thz | None = None
    max_passband_ghz: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    client_gbps: Annotated[Whole, Field(ge=1, le=100_000)] = 100
    first_index: Annotated[Whole, Field(ge=0, le=2**31)] = 1000
    assignment_index: Annotated[Whole, Field(ge=0, le=2**31)] = 1
    bond: bool = True
    confirmed_commit: bool = True
    discard_candidate: bool = False
    single_session: bool = False
    port_names: PortNames = PortNames()

    @model_validator(mode="after")
    def _band_is_not_empty(self) -> Self:
        if self.lower_thz and self.upper_thz and self.lower_thz >= self.upper_thz:
            raise ValueError("lower_thz must be below upper_thz")
        return self


def builtin_profiles() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name("profiles").glob("*.yaml"))}
