"""Slice files, which are the gRPC message in its JSON form, and IETF requests in their place."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from controller.formats.documents import document_in, resembles, validated
from controller.formats.fields import (
    Flag,
    Name,
    Number,
    Record,
    SiteName,
    Text,
    Whole,
    items_of,
    json_number,
    names_in,
    site_names_in,
    snake_case,
    text_at,
)
from controller.formats.options import SliceOptions
from controller.formats.problems import Problems, fraction_notes, relocated, shown
from controller.formats.text import TextFile, read_text
from controller.model import limits
from controller.model.slices import DEFAULT_MAX_SPLITS, Link, Node, Slice, Snssai

_OUTPUT_ONLY = (
    *("state", "cause", "plan", "link_status", "payloads"),
    *("create_time", "update_time", "reconciling", "last_change_undone"),
)


@dataclass(frozen=True)
class SliceFile:
    """`etag` is empty unless the file is the output of `slice get --json`.

    For an IETF request, `places` says where in the file each node and link came from.
    """

    intent: Slice
    etag: str = ""
    notes: tuple[str, ...] = ()
    source: str = ""
    places: Mapping[str, Sequence[str]] = field(default_factory=dict)


def _without_slash(name: str) -> str:
    if "/" in name:
        raise ValueError('may not hold "/", which parts slice from link in SLICE/LINK')
    return name


def _without_outer_space(name: str) -> str:
    # These names mark our entries on the devices, whose XML is read without the space around a value.
    if name != name.strip():
        space = name[0] if name[0].isspace() else name[-1]
        raise ValueError(f"{shown(name)} may not begin or end with white space (U+{ord(space):04X})")
    return name


def _six_hex_digits(sd: str) -> str:
    if not re.fullmatch("([0-9a-fA-F]{6})?", sd):
        raise ValueError(f'must be six hex digits, such as "00a1b2", not {shown(sd)}')
    return sd


_PathName = Annotated[Name, AfterValidator(_without_slash), AfterValidator(_without_outer_space)]


class _Node(Record):
    name: Name
    site: SiteName


class _Link(Record):
    name: _PathName
    a: Name
    b: Name
    bandwidth_gbps: Number = Field(gt=0, le=limits.MAX_BANDWIDTH_GBPS)
    bsr_percent: Number = Field(default=100.0, ge=0, le=100)
    max_latency_ms: Number | None = Field(default=None, gt=0)
    max_differential_delay_ms: Number | None = Field(default=None, ge=0)
    protect_sites: Flag = False


class _Snssai(Record):
    # The JSON form of a message leaves a zero out.
    sst: Whole = Field(default=0, ge=0, le=255)
    sd: Annotated[Text, AfterValidator(_six_hex_digits)] = ""


class _Slice(Record):
    name: _PathName
    max_splits: Whole = Field(default=DEFAULT_MAX_SPLITS, ge=1, le=limits.MAX_SPLITS)
    nodes: list[_Node] = Field(max_length=limits.MAX_NODES)
    links: list[_Link] = Field(min_length=1, max_length=limits.MAX_LINKS)
    snssai: _Snssai | None = None
    tenant: Text = ""
    labels: dict[Name, Text] = Field(default={}, max_length=limits.MAX_LABELS)
    disable_restoration: Flag = False
    etag: Text = ""


def read_slice(
    path: str | Path, options: SliceOptions | None = None, sites: Collection[str] = ()
) -> SliceFile:
    """Given a network's `sites`, a file that is refused has its unknown sites listed with the rest.

    A file that is otherwise sound is read, since its notes can explain what `check_sites` will find.
    """
    return slice_in(read_text(path), options or SliceOptions(), sites)


def slice_in(file: TextFile, options: SliceOptions, sites: Collection[str] = ()) -> SliceFile:
    with document_in(file) as data:
        result = _slice_file(data, file, options, sites)
    bsr_of = {link.name: link.bsr_percent for link in result.intent.links}
    return replace(result, notes=result.notes + fraction_notes("the BSR", bsr_of))


def _slice_file(data: object, file: TextFile, options: SliceOptions, sites: Collection[str]) -> SliceFile:
    if not isinstance(data, dict) or "links" not in data:
        from controller.formats.ietf_slice import is_ietf_slice, translate

        if is_ietf_slice(data):
            request = translate(data, file.source, options, sites)
            with relocated(request.places):
                intent = parse_slice(request.data, file.source, sites)
            notes = (*file.notes, *request.notes)
            return SliceFile(intent, notes=notes, source=file.source, places=request.places)
        if isinstance(data, dict) and "fibers" in data:
            raise file.error("", 'this looks like a network; a slice has "nodes" and "links"')
        if not isinstance(data, dict) or not resembles(data, "name", "nodes", "links"):
            raise file.error(
                "", "not a slice; expected a slice file or an IETF slice request, as YAML or JSON"
            )
    if options != SliceOptions():
        raise file.error(
            "",
            "--endpoint, --bsr-percent and --slice-service are for IETF requests; "
            "in this file, set each node's site and each link's bsr_percent",
        )
    notes = file.notes
    if reported := [key for key in data if snake_case(key) in _OUTPUT_ONLY]:
        notes += (f"these fields are the controller's to set, and have no effect: {', '.join(reported)}",)
    return SliceFile(parse_slice(data, file.source, sites), text_at(data, "etag") or "", notes, file.source)


def parse_slice(data: object, source: str = "", sites: Collection[str] = ()) -> Slice:
    """Validates a file's data or a gRPC request. Each problem's place is a path of fields.

    The message's etag and output-only fields may be there, and are no part of the result.
    """
    if isinstance(data, dict):
        data = {key: value for key, value in data.items() if snake_case(str(key)) not in _OUTPUT_ONLY}
    problems = Problems(source)
    with problems.gathering():
        record = validated(_Slice, data, source)
    if not any(problem.place in ("", "nodes", "links") for problem in problems.found):
        _check_names(data, problems)
    if problems.found and sites and not any(problem.place == "nodes" for problem in problems.found):
        problems.known("site", site_names_in(data, "nodes", "site"), sites)
    problems.check()
    return Slice(
        name=record.name,
        nodes=tuple(Node(**vars(node)) for node in record.nodes),
        links=tuple(Link(**vars(link)) for link in record.links),
        max_splits=record.max_splits,
        snssai=Snssai(**vars(record.snssai)) if record.snssai else None,
        tenant=record.tenant,
        labels=tuple(sorted(record.labels.items())),
        disable_restoration=record.disable_restoration,
    )


def _check_names(data: object, problems: Problems) -> None:
    nodes = problems.unique("node", names_in(data, "nodes", "name"))
    problems.unique("link", names_in(data, "links", "name"))
    problems.known("node", names_in(data, "links", "a", "b"), nodes)
    for place, link in items_of(data, "links"):
        if (end := text_at(link, "a")) and end == text_at(link, "b"):
            problems.add(f"{place}.b", f"the link joins node {shown(end)} to itself")


def slice_to_json(intent: Slice) -> dict[str, Any]:
    """The slice's file. Options that are not set are left out."""
    document: dict[str, Any] = {
        "name": intent.name,
        "max_splits": intent.max_splits,
        "nodes": [{"name": node.name, "site": node.site} for node in intent.nodes],
        "links": [_link_to_json(link) for link in intent.links],
    }
    snssai = intent.snssai
    optional = {
        "snssai": snssai and {"sst": snssai.sst, **({"sd": snssai.sd} if snssai.sd else {})},
        "tenant": intent.tenant,
        "labels": dict(intent.labels),
        "disable_restoration": intent.disable_restoration,
    }
    return document | {key: value for key, value in optional.items() if value}


def _link_to_json(link: Link) -> dict[str, Any]:
    numbers = {
        "bandwidth_gbps": link.bandwidth_gbps,
        "bsr_percent": link.bsr_percent,
        "max_latency_ms": link.max_latency_ms,
        "max_differential_delay_ms": link.max_differential_delay_ms,
    }
    return {
        "name": link.name,
        "a": link.a,
        "b": link.b,
        **{key: json_number(value) for key, value in numbers.items() if value is not None},
        **({"protect_sites": True} if link.protect_sites else {}),
    }
