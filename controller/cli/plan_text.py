"""Plans and payloads for people. Both come in their JSON form, from an engine or from a server."""

from collections.abc import Mapping
from typing import Any

from controller.cli.output import print_table, say

Document = Mapping[str, Any]


def print_splits(plan: Document) -> None:
    print_table(
        ("link", "route", "km", "Gb/s", "GBd", "modulation", "FEC %", "slots", "THz"),
        (
            (
                link["name"],
                _route(split),
                round(split["length_km"]),
                split["rate_gbps"],
                split["baud_gbd"],
                split["modulation"],
                split["fec_overhead_pct"],
                f"{split['first_slot']}-{split['first_slot'] + split['slot_count'] - 1}",
                f"{split['centre_frequency_mhz'] / 1e6:.5f}",
            )
            for link in plan["links"]
            for split in link["splits"]
        ),
    )


def _route(split: Document) -> str:
    """Sites, with the name of each fiber that they do not imply."""
    sites = split["sites"]
    text: str = sites[0]
    for a, b, fiber in zip(sites, sites[1:], split["fibers"], strict=False):
        text += f" > {b}" if fiber in (f"{a}-{b}", f"{b}-{a}") else f" >({fiber}) {b}"
    return text


def print_plan(plan: Document) -> None:
    print_splits(plan)
    say()
    print_table(
        ("link", "asked Gb/s", "guaranteed", "lit", "after the worst failure", "disjoint routes"),
        (
            (
                link["name"],
                link["bandwidth_gbps"],
                link["guaranteed_gbps"],
                link["total_gbps"],
                link["worst_case_gbps"],
                link["disjoint_routes"],
            )
            for link in plan["links"]
        ),
    )
    say()
    say(plan_summary(plan))
    if plan["message"]:
        say(plan["message"])


def plan_summary(plan: Document) -> str:
    metrics = plan["metrics"]
    if plan["status"] == "OPTIMAL":
        quality = "OPTIMAL over the candidate routes"
    elif plan["lower_bound"]:
        quality = f"FEASIBLE, and no plan over the candidate routes costs less than {plan['lower_bound']}"
    else:
        quality = "FEASIBLE"
    return (
        f"{quality}: spectrum cost {plan['spectrum_cost']} ({metrics['spectrum_ghz']:g} GHz), "
        f"protection overhead {metrics['protection_overhead']:.2f}"
    )


def print_payload(payload: Document) -> None:
    """The words go in XML comments above the <config> element."""
    lines = [
        f"<!-- {text.replace('--', '-&#45;')} -->"
        for text in (f"device {payload['device']}", *payload["notes"])
    ]
    say("\n".join((*lines, payload["xml"].rstrip(), "")))
