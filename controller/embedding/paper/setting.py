"""What is free on the network, and the limits that hold for every link of one request."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from controller.embedding.paper.first_fit import FreeSlots, taking
from controller.model.network import Network
from controller.model.plan import Split
from controller.model.planning import Occupancy, Options
from controller.model.slices import Slice
from controller.model.spectrum import slot_mask


@dataclass(frozen=True)
class Setting:
    network: Network
    free: FreeSlots
    transponders: dict[str, int]
    """How many are free at each site that has a limit."""
    max_splits: int
    one_split_per_route: bool
    cost_weight: int
    """The paper's 1/epsilon: more than the splits of any plan."""

    @classmethod
    def of(cls, network: Network, intent: Slice, occupancy: Occupancy, options: Options) -> "Setting":
        every = slot_mask(0, network.grid.slots)
        return cls(
            network,
            free={
                fiber.name: every & ~fiber.reserved & ~occupancy.slots.get(fiber.name, 0)
                for fiber in network.fibers
            },
            transponders={
                site.name: max(0, site.transponders - occupancy.transponders.get(site.name, 0))
                for site in network.sites
                if site.transponders is not None
            },
            max_splits=intent.max_splits,
            one_split_per_route=options.one_split_per_route,
            cost_weight=intent.max_splits * len(intent.links) + 1,
        )

    def score(self, splits: Sequence[Split]) -> int:
        """The paper's objective, times `cost_weight`."""
        return sum(split.spectrum_cost for split in splits) * self.cost_weight + len(splits)

    def holding(self, splits: Sequence[Split]) -> "Setting":
        taken = Counter(site for split in splits for site in (split.route.sites[0], split.route.sites[-1]))
        free = self.free
        for split in splits:
            free = taking(free, split)
        left = {site: count - taken[site] for site, count in self.transponders.items()}
        return replace(self, free=free, transponders=left)

    def with_endless_spectrum(self) -> "Setting":
        """Room on every fiber for all the splits that the request could have."""
        widest = max(map(self.network.slot_count, self.network.modes))
        return replace(self, free=dict.fromkeys(self.free, slot_mask(0, widest * self.cost_weight)))
