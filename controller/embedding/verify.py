"""The verifier: the rules of a plan, stated once more with nothing borrowed from the engines."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from controller.model.errors import InvalidPlanError
from controller.model.network import MS_PER_KM, Network
from controller.model.plan import Plan, Split, Status
from controller.model.planning import Existing, Keep, Occupancy
from controller.model.slices import Link, Slice

# Sums of lengths are floats; these forgive their rounding and nothing more.
_KM_SLACK = 1e-6
_MS_SLACK = 1e-9


def verified(network: Network, intent: Slice, plan: Plan, occupancy: Occupancy, existing: Existing) -> Plan:
    """The plan itself, if it keeps every rule."""
    if broken := broken_rules(network, intent, plan, occupancy, existing):
        raise InvalidPlanError("the engine made a plan that breaks the rules: " + "; ".join(broken))
    return plan


def broken_rules(
    network: Network,
    intent: Slice,
    plan: Plan,
    occupancy: Occupancy = Occupancy(),
    existing: Existing = Existing(),
) -> list[str]:
    """Each rule that the plan breaks, in words. A refusal must give a reason and no splits."""
    if not plan.found:
        explained = plan.reason is not None and plan.message and not plan.links
        return [] if explained else ["a refusal must have a reason, a message and no links"]
    if [link.name for link in plan.links] != [link.name for link in intent.links]:
        return ["the plan's links are not the slice's links in their order"]

    broken: list[str] = []
    lit: list[tuple[str, Split]] = []
    for link, planned in zip(intent.links, plan.links, strict=True):
        unclaimed = list(existing.splits.get(link.name, ()))
        if faults := [fault for split in planned.splits for fault in _route_faults(network, split)]:
            broken += [f"link {link.name}: {fault}" for fault in faults]
            continue
        for split in planned.splits:
            stays = split in unclaimed
            if stays:
                unclaimed.remove(split)
            else:
                faults += _equipment_faults(network, split)
                lit.append((link.name, split))
            if not (stays and existing.keep is Keep.ALL):
                avoided = [fiber for fiber in split.route.fibers if fiber in occupancy.avoid]
                faults += [f"fiber {fiber} is {occupancy.avoid[fiber]}" for fiber in avoided]
        if unclaimed and existing.keep is Keep.ALL:
            faults.append("a split that had to stay is gone")
        faults += _service_faults(network, intent, link, planned.splits)
        broken += [f"link {link.name}: {fault}" for fault in faults]

    broken += _sharing_faults(network, lit, occupancy, existing)
    if plan.lower_bound > plan.spectrum_cost:
        broken.append(f"the lower bound {plan.lower_bound} is above the cost {plan.spectrum_cost}")
    elif plan.status is Status.OPTIMAL and plan.lower_bound != plan.spectrum_cost:
        broken.append(f"OPTIMAL is claimed at cost {plan.spectrum_cost} with a bound of {plan.lower_bound}")
    return broken


def _km(network: Network, split: Split) -> float:
    return sum(network.fiber_named[fiber].km for fiber in split.route.fibers)


def _route_faults(network: Network, split: Split) -> Iterator[str]:
    sites, names = split.route.sites, split.route.fibers
    if not names or any(name not in network.fiber_named for name in names):
        yield "a route has no fibers, or one that the network lacks"
        return
    fibers = [network.fiber_named[name] for name in names]
    if [{fiber.a, fiber.b} for fiber in fibers] != [set(hop) for hop in pairwise(sites)]:
        yield "a route's fibers do not follow its sites"
    if len(set(sites)) < len(sites):
        yield "a route has a loop"


def _equipment_faults(network: Network, split: Split) -> Iterator[str]:
    """What a split must meet to be lit. One already in service has shown that it does."""
    mode, km = split.mode, _km(network, split)
    sites = [network.site_named[name] for name in split.route.sites]
    if abs(km - split.route.km) > _KM_SLACK:
        yield f"a route claims {split.route.km:g} km and is {km:g} km long"
    if network.mode_named.get(mode.name) != mode:
        yield f"mode {mode.name} is not one of the network's"
    if km > mode.reach_km + _KM_SLACK:
        yield f"a route of {km:g} km is beyond the reach of {mode.name}"
    if split.slot_count * network.grid.slot_mhz != mode.width_mhz:
        yield f"{split.slot_count} slots are not the width of {mode.name}"
    if split.first_slot < 0 or split.first_slot + split.slot_count > network.grid.slots:
        yield "a split's slots are off the grid"
    for site in (sites[0], sites[-1]):
        if site.modes is not None and mode.name not in site.modes:
            yield f"site {site.name} lacks mode {mode.name}"
    for site in sites:
        if site.max_passband_mhz is not None and mode.width_mhz > site.max_passband_mhz:
            yield f"mode {mode.name} is wider than the passband of site {site.name}"


def _service_faults(network: Network, intent: Slice, link: Link, splits: tuple[Split, ...]) -> Iterator[str]:
    a, b = intent.ends(link)
    if a == b:
        if splits:
            yield "its ends share a site, yet it has splits"
        return
    if any({split.route.sites[0], split.route.sites[-1]} != {a, b} for split in splits):
        yield f"a route does not join {a} and {b}"
    if len(splits) > intent.max_splits:
        yield f"it has {len(splits)} splits, and max_splits is {intent.max_splits}"

    delays = [_km(network, split) * MS_PER_KM for split in splits] or [0]
    if link.max_latency_ms is not None and max(delays) > link.max_latency_ms + _MS_SLACK:
        yield f"a split takes {max(delays):g} ms, above max_latency_ms"
    spread = max(delays) - min(delays)
    if link.max_differential_delay_ms is not None and spread > link.max_differential_delay_ms + _MS_SLACK:
        yield f"its splits differ by {spread:g} ms, above max_differential_delay_ms"

    total = sum(split.mode.rate_gbps for split in splits)
    if total < Fraction(str(link.bandwidth_gbps)):
        yield f"it carries {total} of {link.bandwidth_gbps:g} Gb/s"
    lost: Counter[str] = Counter()
    for split in splits:
        failures = {f"fiber {name}" for name in split.route.fibers}
        for name in split.route.fibers:
            failures.update(f"shared-risk group {group}" for group in network.fiber_named[name].srlgs)
        if link.protect_sites:
            failures.update(f"site {site}" for site in split.route.sites[1:-1])
        lost.update(dict.fromkeys(failures, split.mode.rate_gbps))
    promised = link.guaranteed_gbps
    for failure in sorted(failure for failure, rate in lost.items() if total - rate < promised):
        yield f"{total - lost[failure]} Gb/s survive {failure}, and {float(promised):g} are promised"


def _sharing_faults(
    network: Network, lit: list[tuple[str, Split]], occupancy: Occupancy, existing: Existing
) -> Iterator[str]:
    """New splits against each other and against all that is there already."""
    held = {fiber.name: fiber.reserved | occupancy.slots.get(fiber.name, 0) for fiber in network.fibers}
    for splits in existing.splits.values():
        for split in splits:
            for fiber in split.route.fibers:
                held[fiber] = held.get(fiber, 0) | split.mask
    needed: Counter[str] = Counter()
    for name, split in lit:
        needed.update((split.route.sites[0], split.route.sites[-1]))
        if split.first_slot < 0 or split.slot_count < 0:
            continue
        for fiber in split.route.fibers:
            if held[fiber] & split.mask:
                yield f"link {name}: slots from {split.first_slot} on fiber {fiber} are already taken"
            held[fiber] |= split.mask
    for site, count in needed.items():
        limit, taken = network.site_named[site].transponders, occupancy.transponders.get(site, 0)
        if limit is not None and taken + count > limit:
            yield f"site {site} needs {taken + count} transponders and has {limit}"
