"""Lengths from coordinates: for fibers that have none in their file, and as a check on the others."""

import math
from collections.abc import Iterator, Mapping, Sequence

from controller.formats.options import NetworkOptions
from controller.formats.problems import Problems, counted, listed
from controller.model.network import Network

MAX_KM = 100_000
EARTH_RADIUS_KM = 6372.8
"""The radius that topohub uses, so that a file and its topohub name give the same lengths."""
SAME_PLACE_KM = 0.1
# Coordinates are often those of a town's centre, or rounded.
_POSITION_SLACK_KM = 20

Position = tuple[float, float]
"""Longitude and latitude, in degrees."""


def great_circle_km(a: Position, b: Position) -> float:
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def implausibly_short(network: Network) -> Iterator[str]:
    """The fibers of less than half the distance between their sites."""
    at = {s.name: (s.lon, s.lat) for s in network.sites if s.lon is not None and s.lat is not None}
    for fiber in network.fibers:
        placed = fiber.a in at and fiber.b in at
        if placed and 2 * fiber.km < great_circle_km(at[fiber.a], at[fiber.b]) - _POSITION_SLACK_KM:
            yield fiber.name


def missing_lengths(
    ends: Sequence[tuple[str, str]],
    positions: Mapping[str, Position | None],
    options: NetworkOptions,
    problems: Problems,
) -> tuple[dict[tuple[str, str], float], list[str]]:
    """A length for each pair of sites, and notes on where the lengths came from.

    Pairs with a site that `positions` lacks are left out: that site's own problem is reported elsewhere.
    """
    factor = options.detour_factor or 1
    lengths: dict[tuple[str, str], float] = {}
    unplaced: dict[str, None] = {}
    measured = defaulted = together = 0
    for a, b in ends:
        if a not in positions or b not in positions:
            continue
        here, there = positions[a], positions[b]
        if here and there:
            km = round(great_circle_km(here, there) * factor, 2)
            lengths[a, b] = min(max(km, SAME_PLACE_KM), MAX_KM)
            measured += 1
            together += km < SAME_PLACE_KM
            continue
        unplaced |= dict.fromkeys(site for site in (a, b) if not positions[site])
        defaulted += 1
        if options.default_km:
            lengths[a, b] = options.default_km

    notes = []
    if measured:
        scale = f"times {factor:g}" if options.detour_factor else "(--detour-factor scales it)"
        notes.append(f"{counted(measured, 'fiber')} without a length: used the great-circle distance {scale}")
    elif options.detour_factor:
        notes.append("--detour-factor changed nothing: no length comes from coordinates")
    if together:
        notes.append(f"{counted(together, 'fiber')} between sites at one place: used {SAME_PLACE_KM} km")
    if defaulted and options.default_km:
        notes.append(
            f"{counted(defaulted, 'fiber')} without length or coordinates: used {options.default_km:g} km"
        )
    elif defaulted:
        problems.add(
            "",
            f"no length for {counted(defaulted, 'fiber')}, and no coordinates for {listed(list(unplaced))} "
            "to work it out from; add either to the file, or give such fibers a length with --default-km",
        )
    elif options.default_km:
        notes.append("--default-km changed nothing: every fiber has a length or coordinates")
    return lengths, notes
