"""Records as the JSON documents that are stored.

This is a released format: a key may be added with a default, and any other change needs a migration.
A split is stored whole, mode and frequencies included, so that a changed network file is noticed.
"""

import json
from typing import Any

from controller.model.events import Event, Kind, State
from controller.model.network import Mode
from controller.model.plan import Route, Split, Status
from controller.model.slices import Link, Node, Slice, Snssai
from controller.store.records import Change, HeldSplit, Phase, Record
from drivers.lightpaths import End, Lightpath
from drivers.plant import Signal


def _dump(document: object) -> str:
    return json.dumps(document, default=_fields, separators=(",", ":"))


def _fields(value: Any) -> dict[str, Any]:
    return {name: getattr(value, name) for name in value.__dataclass_fields__}


def _intent(document: dict[str, Any]) -> Slice:
    return Slice(
        **{
            **document,
            "nodes": tuple(Node(**node) for node in document["nodes"]),
            "links": tuple(Link(**link) for link in document["links"]),
            "snssai": document["snssai"] and Snssai(**document["snssai"]),
            "labels": tuple(map(tuple, document["labels"])),
        }
    )


def dump_record(record: Record) -> str:
    """Everything but the splits, which have rows of their own."""
    document = _fields(record)
    del document["splits"]
    change = record.change and {"links": sorted(record.change.links), "previous": record.change.previous}
    return _dump({**document, "change": change, "stale_bonds": sorted(record.stale_bonds)})


def load_record(text: str, splits: tuple[HeldSplit, ...]) -> Record:
    document = json.loads(text)
    if change := document["change"]:
        previous = change["previous"] and _intent(change["previous"])
        document["change"] = Change(frozenset(change["links"]), previous)
    document["intent"] = _intent(document["intent"])
    document["status"] = Status(document["status"])
    document["stale_bonds"] = frozenset(document["stale_bonds"])
    return Record(**document, splits=splits)


def dump_split(held: HeldSplit) -> str:
    return _dump(
        {
            "link": held.link,
            "phase": held.phase,
            "lit": held.lit,
            "cut": held.cut,
            "km": held.split.route.km,
            "lightpath": held.lightpath,
        }
    )


def load_split(text: str) -> HeldSplit:
    document = json.loads(text)
    path = document["lightpath"]
    a, z = (
        End(end["device"], end["transponder"], tuple(end["client_ports"]), tuple(map(tuple, end["resting"])))
        for end in path["ends"]
    )
    route = Route(tuple(path["sites"]), tuple(path["fibers"]), document["km"])
    typed = {"sites": route.sites, "fibers": route.fibers, "signal": Signal(**path["signal"]), "ends": (a, z)}
    return HeldSplit(
        link=document["link"],
        split=Split(route, Mode(**path["signal"]), path["first_slot"], path["slot_count"]),
        lightpath=Lightpath(**{**path, **typed}),
        phase=Phase(document["phase"]),
        lit=document["lit"],
        cut=tuple(document["cut"]),
    )


def dump_event(event: Event) -> str:
    return _dump(event)


def load_event(text: str) -> Event:
    document = json.loads(text)
    document["kind"] = Kind(document["kind"])
    document["state"] = document["state"] and State(document["state"])
    document["suspected_fibers"] = tuple(document["suspected_fibers"])
    return Event(**document)
