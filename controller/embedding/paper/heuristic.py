"""`paper-heuristic`: Algorithm 1, which embeds the links one by one and never goes back."""

from collections.abc import Sequence

from controller.embedding.paper.advice import Advice
from controller.embedding.paper.candidates import DEFAULT_K, Demand, demands_of, link_plans
from controller.embedding.paper.clock import Deadline, OutOfTimeError
from controller.embedding.paper.groups import disjoint_groups
from controller.embedding.paper.link_search import LinkSearch
from controller.embedding.paper.ordering import commonalities, link_order
from controller.embedding.paper.refusals import Refusals, links_named
from controller.embedding.paper.setting import Setting
from controller.model.network import Network
from controller.model.plan import Plan, Split, Status
from controller.model.planning import Occupancy, Options
from controller.model.slices import Slice

DEFAULT_SIGMA = 4
_SHARES_OF_TIME = 4
"""A link that has an answer stops looking for a better one after a quarter of the time left."""


def solve(
    network: Network, intent: Slice, occupancy: Occupancy, options: Options, summed_rates: bool = False
) -> Plan:
    """A plan's `message` is empty unless the time limit cut a link's search short.

    The paper gives each group one rate of the mode table. With `summed_rates`, which the study uses to
    measure what that rule costs, a group may have any sum of them.
    """
    deadline = Deadline.after(options.time_limit_s)
    sigma = options.sigma or DEFAULT_SIGMA

    def search_for(setting: Setting, demand: Demand, deadline: Deadline) -> LinkSearch:
        groups = disjoint_groups(demand, sigma, setting.max_splits, deadline)
        return LinkSearch(setting, demand, groups, deadline, summed_rates)

    def fits(setting: Setting, demands: Sequence[Demand], deadline: Deadline) -> bool:
        for demand in demands:
            search = search_for(setting, demand, deadline)
            # Any splits will do for the last link. The others must leave what they would in a plan.
            search.run(good_enough=Deadline.after(0) if demand is demands[-1] else deadline)
            if search.best is None:
                return False
            setting = setting.holding(search.best)
        return True

    refusals = Refusals(network, occupancy, options, fits)
    try:
        demands = demands_of(network, intent, occupancy, options.k or DEFAULT_K, deadline)
        order = link_order(commonalities([demand.routes for demand in demands], deadline))
    except OutOfTimeError:
        return refusals.out_of_time()

    setting = Setting.of(network, intent, occupancy, options)
    ordered = [demands[index] for index in order]
    advice = Advice(setting, ordered, fits, deadline)
    if refusal := refusals.for_routes(demands, advice) or refusals.for_groups(demands, advice):
        return refusal

    splits: dict[str, list[Split]] = {}
    cut_short = []
    for done, demand in enumerate(ordered):
        try:
            search = search_for(setting, demand, deadline)
            finished = search.run(good_enough=deadline.share(1 / min(_SHARES_OF_TIME, len(order) - done)))
        except OutOfTimeError:
            return refusals.out_of_time([demand])
        if search.best is None:
            return refusals.for_resources([demand], Advice(setting, ordered[done:], fits, deadline))
        if not finished:
            cut_short.append(demand)
        splits[demand.link.name] = search.best
        setting = setting.holding(search.best)

    message = f"the time limit cut short the search for {links_named(cut_short)}" if cut_short else ""
    return Plan(Status.FEASIBLE, link_plans(intent, splits), message=message)
