"""Small networks whose answers can be worked out by hand."""

from controller.embedding.engines import embed
from controller.model.network import Fiber, Mode, Network, Site
from controller.model.planning import Engine, Occupancy, Options
from controller.model.slices import Link, Node, Slice
from controller.model.spectrum import Grid

ILP, HEURISTIC = ENGINES = (Engine.PAPER_ILP, Engine.PAPER_HEURISTIC)

# One slot for each 100 Gb/s, so that a cost is easy to count.
MODES = tuple(Mode(f"{n}00G", 100 * n, 32, "QPSK", 15, 12_500 * n, 1000) for n in (1, 2, 3, 6))


def fiber(name, km=100, **more):
    """Named for its ends: "A-B", or "A-B#2"."""
    return Fiber(name, *name.partition("#")[0].split("-"), km, **more)


def lab(*fibers, slots=16, modes=MODES, sites=()):
    fibers = tuple(fiber(item) if isinstance(item, str) else item for item in fibers)
    named = {end: Site(end) for item in fibers for end in (item.a, item.b)} | {
        site.name: site for site in sites
    }
    return Network("lab", Grid(slots=slots), modes, tuple(named.values()), fibers)


def asking(*links, max_splits=8):
    ends = sorted({end for link in links for end in (link.a, link.b)})
    return Slice("test", tuple(Node(end, end) for end in ends), links, max_splits)


def one_link(gbps, bsr_percent, max_splits=8, **more):
    return asking(Link("n3", "A", "B", gbps, bsr_percent, **more), max_splits=max_splits)


def plan_with(engine, network, intent, occupancy=None, time_limit_s=120, **options):
    return embed(network, intent, occupancy or Occupancy(), Options(engine, time_limit_s, **options))


def lit(plan):
    return sorted(("".join(split.route.sites), split.mode.rate_gbps) for split in plan.splits)


THREE_WAYS = lab("A-C", "C-B", fiber("A-D", 110), "D-B", fiber("A-E", 120), "E-B")
