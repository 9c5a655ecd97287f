"""A topology as a foreign file has it, on its way to our own network file and that file's checks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from controller.formats.fields import numbered, to_number
from controller.formats.lengths import SAME_PLACE_KM, Position, great_circle_km, implausibly_short
from controller.formats.network_file import MAX_FIBERS, MAX_SITES, parse_network
from controller.formats.options import NetworkOptions
from controller.formats.problems import Problems, counted, listed, relocated, shown
from controller.model.errors import InputError, Problem
from controller.model.limits import MAX_NAME_LENGTH
from controller.model.network import Network

# Among this many real places, some coordinate has a fraction.
_TOO_MANY_WHOLE_POSITIONS = 10


@dataclass(frozen=True)
class DraftSite:
    """Fibers refer to a site by `key`. Its name is its label, made unique, or else the key."""

    place: str
    key: str
    label: str = ""
    position: Position | None = None


@dataclass(frozen=True)
class DraftFiber:
    """The values are as the file has them, and are checked with those of our own file."""

    place: str
    a: str
    b: str
    km: float | None = None
    name: str | None = None
    srlgs: Sequence[object] = ()
    reserved_slots: Sequence[object] = ()

    @property
    def marks(self) -> str:
        """What tells it from a parallel fiber, apart from its length."""
        return repr((sorted(map(str, self.srlgs)), self.reserved_slots, self.name))


class Draft:
    def __init__(self, source: str) -> None:
        self.problems = Problems(source)
        self.name = ""
        self.sites: list[DraftSite] = []
        self.fibers: list[DraftFiber] = []
        self.notes: list[str] = []
        self.pixels = ""
        """Why the coordinates are no longitudes and latitudes; empty if they are."""
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)

    def remark(self, what: str, value: str) -> None:
        """Values with the same remark share one note."""
        self._remarks[what][value] = None

    def add_site(self, site: DraftSite) -> None:
        self.sites.append(site)
        self._keep_within(MAX_SITES, len(self.sites), "sites", site.place)

    def add_fiber(self, fiber: DraftFiber) -> None:
        self.fibers.append(fiber)
        self._keep_within(MAX_FIBERS, len(self.fibers), "fibers", fiber.place)

    def _keep_within(self, limit: int, count: int, kind: str, place: str) -> None:
        if count > limit:
            self.problems.add(place, f"the file has more than the limit of {limit} {kind}")
            self.problems.check()

    def number(self, place: str, value: object) -> float | None:
        """None for a value that is missing, or that is reported as no number."""
        try:
            return None if value is None or value == "" else to_number(value)
        except ValueError as error:
            self.problems.add(place, str(error))
            return None

    def position(self, place: str, lon: object, lat: object) -> Position | None:
        before = len(self.problems.found)
        x, y = self.number(f"{place}, longitude", lon), self.number(f"{place}, latitude", lat)
        if len(self.problems.found) > before:
            # A position that is reported as bad is not reported as missing too.
            return 0, 0
        return None if x is None or y is None else (x, y)

    def look_for_pixels(self, *, whole_numbers_too: bool = False, by_majority: bool = False) -> None:
        """For formats that hold positions on a drawing in the same fields as positions on the globe.

        By majority, a few positions off the globe are left to be refused as slips.
        """
        placed = [(site.label or site.key, site.position) for site in self.sites if site.position]
        off = [(name, x, y) for name, (x, y) in placed if abs(x) > 180 or abs(y) > 90]
        if len(off) > (len(placed) / 2 if by_majority else 0):
            name, x, y = off[0]
            self.pixels = f"{shown(name)} is at {x:g}, {y:g}"
        elif (
            whole_numbers_too
            and len(placed) >= _TOO_MANY_WHOLE_POSITIONS
            and all(x.is_integer() and y.is_integer() for _, (x, y) in placed)
        ):
            self.pixels = "all are whole numbers"

    def lengths_are_great_circles(self) -> bool:
        """Whether the file's writer worked every length out from the coordinates, as topohub does."""
        at = {site.key: site.position for site in self.sites}
        ends = ((at.get(fiber.a), at.get(fiber.b), fiber.km) for fiber in self.fibers)
        # The slack covers coordinates that were rounded afterwards.
        return all(a and b and km is not None and abs(great_circle_km(a, b) - km) < 3 for a, b, km in ends)

    def forget_lengths(self) -> None:
        self.fibers = [replace(fiber, km=None) for fiber in self.fibers]

    def join_directions(self) -> None:
        """Takes the fibers as one-way, and makes one of each two opposite ones, at the longer length."""
        between: dict[frozenset[str], list[DraftFiber]] = defaultdict(list)
        for fiber in self.fibers:
            between[frozenset((fiber.a, fiber.b))].append(fiber)
        self.fibers = []
        lone, uneven = [], []
        for fibers in between.values():
            first = fibers[0]
            longest_first = sorted(fibers, key=lambda fiber: (fiber.km or 0, fiber.marks), reverse=True)
            out = [fiber for fiber in longest_first if fiber.a == first.a]
            back = [fiber for fiber in longest_first if fiber.a != first.a]
            for both in reversed(list(zip_longest(out, back))):
                pair = [fiber for fiber in both if fiber]
                names = list(dict.fromkeys(fiber.name for fiber in pair if fiber.name))
                for name in names[1:]:
                    self.remark("names left out, as the opposite direction names the fiber", name)
                kept = replace(
                    pair[0],
                    a=first.a,
                    b=first.b,
                    name=names[0] if names else None,
                    srlgs=[group for fiber in pair for group in fiber.srlgs],
                    reserved_slots=[slots for fiber in pair for slots in fiber.reserved_slots],
                )
                if lengths := [fiber.km for fiber in pair if fiber.km is not None]:
                    # A bad length must reach the checks, whichever direction has it.
                    kept = replace(kept, km=max(lengths) if min(lengths) > 0 else min(lengths))
                self.fibers.append(kept)
                if len(pair) == 1:
                    lone.append(kept)
                elif lengths and max(lengths) - min(lengths) > 0.01:
                    uneven.append(kept)
        self._note_fibers("only one direction is in the file; taken as two-way", lone)
        self._note_fibers("the two directions differ in length; used the longer", uneven)

    def join_mirrored(self) -> None:
        """For formats that do not say whether a link is one-way.

        Reading two directions as parallel fibers would promise protection that does not exist.
        """
        ways = Counter((fiber.a, fiber.b, fiber.marks) for fiber in self.fibers)
        mirrored = all(ways[b, a, marks] == count for (a, b, marks), count in ways.items())
        if mirrored and len({(a, b) for a, b, _ in ways}) > 2:
            self.notes.append("every link is listed in both directions, so each such pair is one fiber")
            self.join_directions()

    def _note_fibers(self, what: str, fibers: list[DraftFiber]) -> None:
        if fibers:
            label = {site.key: site.label or site.key for site in self.sites}
            names = [f"{label.get(each.a, each.a)}-{label.get(each.b, each.b)}" for each in fibers]
            self.notes.append(f"{what}: {listed(names)}")

    def number_repeated_names(self) -> None:
        """For formats in which an edge's name is a label like any other."""
        named = [index for index, fiber in enumerate(self.fibers) if fiber.name]
        labels = [self.fibers[index].name or "" for index in named]
        for index, name in zip(named, self._made_unique(labels), strict=True):
            self.fibers[index] = replace(self.fibers[index], name=name)

    def lengthen_zeros(self) -> None:
        """For formats in which two sites in one building are 0 km apart."""
        self._note_fibers(
            f"of no length, so taken as {SAME_PLACE_KM} km", [f for f in self.fibers if f.km == 0]
        )
        self.fibers = [replace(f, km=SAME_PLACE_KM) if f.km == 0 else f for f in self.fibers]

    def drop_loops(self) -> None:
        """For formats whose published files hold them. A loop is on no route."""
        self._note_fibers("left out, as both ends are one site", [f for f in self.fibers if f.a == f.b])
        self.fibers = [fiber for fiber in self.fibers if fiber.a != fiber.b]

    def network(self, options: NetworkOptions) -> Network:
        problems = self.problems
        if not self.sites:
            problems.check()
            raise InputError(Problem("", "the file has no sites", problems.source))
        problems.unique("site", ((site.place, site.key) for site in self.sites))
        name_of = self._names()
        problems.known("site", ((f.place, end) for f in self.fibers for end in (f.a, f.b)), name_of)
        sites = list({site.key: site for site in self.sites}.values())
        fibers = [fiber for fiber in self.fibers if fiber.a in name_of and fiber.b in name_of]
        if self.pixels:
            sites = [replace(site, position=None) for site in sites]
            fibers = self._without_coordinates(fibers, options)
        data = {
            "name": " ".join(self.name.split())[:MAX_NAME_LENGTH] or None,
            "sites": [
                {"name": name_of[site.key], **dict(zip(("lon", "lat"), site.position or (), strict=False))}
                for site in sites
            ],
            "fibers": [
                {
                    "name": fiber.name,
                    "a": name_of[fiber.a],
                    "b": name_of[fiber.b],
                    "km": fiber.km,
                    "srlgs": list(fiber.srlgs),
                    "reserved_slots": list(fiber.reserved_slots),
                }
                for fiber in fibers
            ],
        }
        places = {"sites": [site.place for site in sites], "fibers": [fiber.place for fiber in fibers]}
        with problems.gathering(), relocated(places):
            network = parse_network(data, problems.source, options)
        problems.check()
        for name in implausibly_short(network):
            self.remark(
                "far shorter than the great circle between their sites; check unit and decimal mark", name
            )
        remarks = (f"{what}: {listed(list(values))}" for what, values in self._remarks.items())
        return replace(network, notes=(*self.notes, *remarks, *network.notes))

    def _names(self) -> dict[str, str]:
        wanted = {site.key: site.label or site.key for site in self.sites}
        return dict(zip(wanted, self._made_unique(list(wanted.values())), strict=True))

    def _made_unique(self, labels: list[str]) -> Iterator[str]:
        taken = set(labels)
        spares: dict[str, Iterator[str]] = {}
        for label in labels:
            candidates = spares.setdefault(label, numbered(label))
            name = next(name for name in candidates if name == label or name not in taken)
            if name != label:
                self.remark("repeated labels were made unique", name)
            yield name

    def _without_coordinates(self, fibers: list[DraftFiber], options: NetworkOptions) -> list[DraftFiber]:
        """The fibers that can still get a length."""
        cause = f"the coordinates are pixels, not longitude and latitude ({self.pixels})"
        measured = [fiber for fiber in fibers if fiber.km is not None]
        if options.default_km is not None or len(measured) == len(fibers):
            self.notes.append(f"{cause}, so they were left out")
            return fibers
        self.problems.add(
            "",
            f"{cause}, so {counted(len(fibers) - len(measured), 'fiber')} cannot be measured; "
            "give such fibers a length with --default-km",
        )
        return measured
