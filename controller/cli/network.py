"""`lightslice network`: what a network file holds, and the networks that come by name."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated

import typer

from controller.cli.inputs import with_network_argument
from controller.cli.output import JsonOption, note, print_json, print_table, say
from controller.model.network import Network
from controller.model.spectrum import slot_ranges

_LISTED_FIRST = ("sndlib/", "topozoo/")


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Show a network, or list those that come by name.")
    group.command("show")(show)
    group.command("list")(list_networks)
    app.add_typer(group, name="network")


@with_network_argument
def show(network: Network, as_json: JsonOption = False) -> None:
    """Show a network with its bridges and islands. --json prints it as a network file."""
    from controller.formats.network import network_to_json
    from controller.formats.problems import counted

    document = network_to_json(network)
    warnings = list(_warnings(network))
    if as_json:
        print_json(document)
        for warning in warnings:
            note(warning)
        return
    grid = network.grid
    table = f" ({document['modes']})" if isinstance(document["modes"], str) else ""
    say(
        f"{network.name}: {counted(len(network.sites), 'site')}, {counted(len(network.fibers), 'fiber')}, "
        f"{counted(len(network.modes), 'mode')}{table}"
    )
    say(f"Grid: {grid.slots} slots of {grid.slot_mhz / 1e3:g} GHz from {grid.start_mhz / 1e6:.10g} THz\n")
    _print_sites(network)
    say()
    _print_fibers(network)
    say()
    say("\n".join(warnings) or "No bridges or islands: every site stays connected after any one fiber cut.")


def _warnings(network: Network) -> Iterator[str]:
    from controller.formats.weak_points import bridges, islands, parting_risk_groups

    if names := bridges(network):
        yield f"Bridges, across which no link can be protected: {', '.join(names)}"
    if names := parting_risk_groups(network):
        yield f"Risk groups whose failure parts the network, as a bridge's does: {', '.join(names)}"
    for sites in islands(network):
        yield f"Island, which no fiber joins to the rest: {', '.join(sites)}"


def _print_columns(columns: dict[str, list[object]]) -> None:
    """Leaves out the columns that hold nothing."""
    filled = {title: cells for title, cells in columns.items() if any(cell is not None for cell in cells)}
    rows = zip(*filled.values(), strict=True)
    if filled:
        print_table(list(filled), [["-" if cell is None else cell for cell in row] for row in rows])


def _print_sites(network: Network) -> None:
    sites = network.sites
    degree = Counter(end for fiber in network.fibers for end in (fiber.a, fiber.b))
    _print_columns(
        {
            "Site": [site.name for site in sites],
            "Fibers": [degree[site.name] for site in sites],
            "Lon": [site.lon for site in sites],
            "Lat": [site.lat for site in sites],
            "Transponders": [site.transponders for site in sites],
            "Max passband GHz": [site.max_passband_mhz and site.max_passband_mhz / 1e3 for site in sites],
            "Modes": [None if s.modes is None else ", ".join(sorted(s.modes)) or "none" for s in sites],
        }
    )


def _print_fibers(network: Network) -> None:
    fibers = network.fibers
    _print_columns(
        {
            "Fiber": [fiber.name for fiber in fibers],
            "A": [fiber.a for fiber in fibers],
            "B": [fiber.b for fiber in fibers],
            "km": [round(fiber.km, 2) or fiber.km for fiber in fibers],
            "SRLGs": [", ".join(fiber.srlgs) or None for fiber in fibers],
            "Reserved slots": [
                ", ".join(f"{first}-{last}" for first, last in slot_ranges(fiber.reserved)) or None
                for fiber in fibers
            ],
        }
    )


def list_networks(
    text: Annotated[
        str | None,
        typer.Argument(metavar="[TEXT]", help="Only names that hold this, among all of topohub's."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List the SNDlib and Topology Zoo networks that can be given by name."""
    from controller.formats.topologies.catalog import catalog_names, read_named

    rows = []
    for name in catalog_names():
        if text.casefold() in name.casefold() if text else name.startswith(_LISTED_FIRST):
            draft = read_named(name)
            unmeasured = bool(draft.pixels) and any(fiber.km is None for fiber in draft.fibers)
            rows.append((name, len(draft.sites), len(draft.fibers), unmeasured))
    if as_json:
        keys = ("name", "sites", "fibers", "needs_default_km")
        print_json({"networks": [dict(zip(keys, row, strict=True)) for row in rows]})
    elif rows:
        remarks = {True: "pixel coordinates: needs --default-km", False: ""}
        print_table(("Name", "Sites", "Fibers", "Note"), [(*row[:3], remarks[row[3]]) for row in rows])
    else:
        note("No network's name holds that text.")
