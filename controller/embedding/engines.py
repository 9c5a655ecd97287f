"""The one way in: checks the request, runs the chosen engine, and verifies what it returns."""

from collections.abc import Iterator

from controller.embedding.surplus import without_surplus
from controller.embedding.verify import verified
from controller.model.errors import InputError, Problem
from controller.model.limits import MAX_K, MAX_SIGMA, MAX_TIME_LIMIT_S
from controller.model.network import Network
from controller.model.plan import Plan
from controller.model.planning import Engine, Existing, Occupancy, Options
from controller.model.slices import Slice, check_sites


def embed(
    network: Network,
    intent: Slice,
    occupancy: Occupancy = Occupancy(),
    options: Options = Options(),
    existing: Existing = Existing(),
) -> Plan:
    """A verified plan, or a refusal that says why there is none. Safe to call from several threads."""
    check_request(network, intent, options, existing)
    if options.engine is Engine.EXACT:
        from controller.embedding.exact.engine import solve

        plan = solve(network, intent, occupancy, options, existing)
    elif options.engine is Engine.PAPER_ILP:
        from controller.embedding.paper import ilp

        plan = ilp.solve(network, intent, occupancy, options)
    else:
        from controller.embedding.paper import heuristic

        plan = heuristic.solve(network, intent, occupancy, options)
    return verified(network, intent, without_surplus(network, intent, plan, existing), occupancy, existing)


def check_request(network: Network, intent: Slice, options: Options, existing: Existing) -> None:
    """Refuses unknown sites, options out of range, and whatever the engine would have to ignore."""
    check_sites(intent, network)
    if problems := list(_option_problems(options, existing)):
        raise InputError(*problems)


def _option_problems(options: Options, existing: Existing) -> Iterator[Problem]:
    if not 0 < options.time_limit_s <= MAX_TIME_LIMIT_S:
        cause = f"must be above 0 and at most {MAX_TIME_LIMIT_S} seconds, not {options.time_limit_s:g}"
        yield Problem("time_limit_s", cause)
    for place, value, most in (("k", options.k, MAX_K), ("sigma", options.sigma, MAX_SIGMA)):
        if value is not None and not 1 <= value <= most:
            yield Problem(place, f"must be from 1 to {most}, not {value}")
    if options.sigma is not None and options.engine is not Engine.PAPER_HEURISTIC:
        yield Problem("sigma", f"{options.engine} has no use for it; leave it out or choose paper-heuristic")
    if any(existing.splits.values()) and options.engine is not Engine.EXACT:
        yield Problem("engine", f"{options.engine} cannot plan around splits in service; choose exact")
