"""Why there is no plan. A refusal is INFEASIBLE only if no route beyond the k shortest could help."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

from controller.embedding.paper.advice import Advice, Fits, changed
from controller.embedding.paper.candidates import DEFAULT_K, Demand, in_time
from controller.embedding.paper.clock import Deadline, OutOfTimeError
from controller.embedding.paper.setting import Setting
from controller.embedding.routes import shortest_routes
from controller.model.metrics import Risk, risks_of
from controller.model.network import Network
from controller.model.plan import Plan, Reason, Route, Status
from controller.model.planning import Engine, Occupancy, Options
from controller.model.spectrum import slot_ranges

_MOST_NAMES = 5
_RISK_WORDS = {"fiber": "fiber", "srlg": "shared-risk group", "site": "site"}


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def links_named(demands: Sequence[Demand]) -> str:
    return f"link{'s' * (len(demands) > 1)} {_listed([demand.link.name for demand in demands])}"


class _Fault(NamedTuple):
    demand: Demand
    reason: Reason
    cause: str
    proved: bool


@dataclass(frozen=True)
class Refusals:
    network: Network
    occupancy: Occupancy
    options: Options
    fits: Fits

    def out_of_time(self, demands: Sequence[Demand] = ()) -> Plan:
        where = f"{links_named(demands)}: " if demands else ""
        message = (
            f"{where}{self.options.engine} found no plan within {self.options.time_limit_s:g} s; "
            "raise the time limit, lower k or choose the exact engine"
        )
        return Plan(Status.UNKNOWN, reason=Reason.TIME_LIMIT, message=message)

    def _refusal(self, demands: Sequence[Demand], reason: Reason, cause: str, proved: bool) -> Plan:
        k = self.options.k or DEFAULT_K
        routes = f"the {k} shortest routes" if k > 1 else "the shortest route"
        if proved:
            scope = f"This holds for {routes} and for all others"
        elif self.options.engine is Engine.PAPER_ILP:
            scope = f"This holds for {routes} only: raise k or choose the exact engine"
        else:
            scope = f"This holds for the heuristic on {routes} only: the exact engine may find a plan"
        status = Status.INFEASIBLE if proved else Status.UNKNOWN
        return Plan(status, reason=reason, message=f"{links_named(demands)}: {cause}. {scope}")

    def for_routes(self, demands: Iterable[Demand], advice: Advice) -> Plan | None:
        """Refuses a link whose routes cannot serve it however much is free. A proof comes first."""
        faults = [fault for demand in demands if (fault := self._route_fault(demand))]
        return self._advised(min(faults, key=lambda fault: not fault.proved), advice) if faults else None

    def _advised(self, fault: _Fault, advice: Advice) -> Plan:
        demand, reason, cause, proved = fault
        if demand.link.bsr_percent:
            cause += advice.words([demand], only_unprotected=True)
        return self._refusal([demand], reason, cause, proved)

    def _route_fault(self, demand: Demand) -> _Fault | None:
        link, between = demand.link, "from {} to {}".format(*demand.ends)
        if not demand.routes:
            cause = f"there is no route {between}{self._avoided(demand)}"
            return _Fault(demand, Reason.NO_ROUTE, cause, proved=True)

        def shared(routes: Iterable[Route]) -> list[Risk]:
            risks = [risks_of(self.network, route, link.protect_sites) for route in routes]
            return sorted(set.intersection(*risks))

        if link.bsr_percent and (risks := shared(demand.routes)):
            certain = [risk for risk in risks if not self._has_way_around(demand, risk)]
            kind, name = (certain or risks)[0]
            proved = bool(certain) or demand.complete
            cause = (
                f"every {'' if certain else 'candidate '}route {between} crosses {_RISK_WORDS[kind]} {name}"
                f"{self._avoided(demand)}, so no rate survives its failure"
            )
            return _Fault(demand, Reason.NO_DISJOINT_ROUTES, cause, proved)

        timely = [route for route in demand.routes if in_time(link, route)]
        usable = [candidate.route for candidate in demand.candidates]
        for reason, left in ((Reason.LATENCY_UNMET, timely), (Reason.OUT_OF_REACH, usable)):
            if not left:
                route, around = demand.routes[0], ""
            elif link.bsr_percent and (risks := shared(left)):
                risk = risks[0]
                route = next(other for other in demand.routes if risk not in shared([other]))
                around = f" that avoids {_RISK_WORDS[risk.kind]} {risk.name}"
            else:
                continue
            if reason is Reason.LATENCY_UNMET:
                fault = f"takes {route.latency_ms:.4g} ms, and max_latency_ms is {link.max_latency_ms:g}"
            else:
                fault = f"is {route.km:.0f} km long, and no mode that its sites can use reaches so far"
            cause = f"the shortest route {between}{around} {fault}"
            return _Fault(demand, reason, cause, demand.complete)
        return None

    def _avoided(self, demand: Demand) -> str:
        """Names the fibers out of use that the link's shortest routes would otherwise take."""
        if not (avoid := self.occupancy.avoid):
            return ""
        routes = shortest_routes(self.network, *demand.ends, self.options.k or DEFAULT_K)
        names = dict.fromkeys(fiber for route in routes for fiber in route.fibers if fiber in avoid)
        return f" while {_listed([f'fiber {name} is {avoid[name]}' for name in names])}" if names else ""

    def _has_way_around(self, demand: Demand, risk: Risk) -> bool:
        lost = {
            fiber.name
            for fiber in self.network.fibers
            if risk.name
            in {"fiber": (fiber.name,), "srlg": fiber.srlgs, "site": (fiber.a, fiber.b)}[risk.kind]
        }
        return bool(shortest_routes(self.network, *demand.ends, 1, lost | self.occupancy.avoid.keys()))

    def for_groups(self, demands: Iterable[Demand], advice: Advice) -> Plan | None:
        """Refuses a protected link with no two disjoint routes, which the heuristic cannot do without."""
        for demand in demands:
            pairs = combinations(demand.candidates, 2)
            if demand.link.bsr_percent and not any(one.risks.isdisjoint(other.risks) for one, other in pairs):
                crossed = Counter(risk for candidate in demand.candidates for risk in sorted(candidate.risks))
                (kind, name), count = crossed.most_common(1)[0]
                cause = (
                    "no two routes from {} to {} are disjoint".format(*demand.ends)
                    + f" ({count} cross {_RISK_WORDS[kind]} {name})"
                )
                return self._advised(_Fault(demand, Reason.NO_DISJOINT_ROUTES, cause, proved=False), advice)
        return None

    def for_resources(self, demands: Sequence[Demand], advice: Advice) -> Plan:
        """Explains links that the engine searched in vain, by finding which limit is in the way."""
        try:
            reason, cause = self._obstacle(advice.setting, demands, advice.deadline)
        except OutOfTimeError:
            return self.out_of_time(demands)
        cause += advice.words(demands)
        proved = self.options.engine is Engine.PAPER_ILP and all(demand.complete for demand in demands)
        return self._refusal(demands, reason, cause, proved)

    def _obstacle(
        self, setting: Setting, demands: Sequence[Demand], deadline: Deadline
    ) -> tuple[Reason, str]:
        roomy = setting.with_endless_spectrum()
        needs = Counter(site for demand in demands for site in demand.ends if site in setting.transponders)
        # Several links are refused together only after each was seen to fit alone.
        if (len(demands) > 1 and not needs) or self.fits(roomy, demands, deadline):
            return Reason.NO_SPECTRUM, self._fullest_fiber(setting, demands)
        unlimited = replace(roomy, transponders={})
        if needs and (len(demands) > 1 or self.fits(unlimited, demands, deadline)):
            site = min(needs, key=lambda site: setting.transponders[site] / needs[site])
            return (
                Reason.NO_TRANSPONDER,
                f"site {site} has too few free transponders: {setting.transponders[site]}",
            )

        link = demands[0].link
        relaxed = changed(demands, lambda link: replace(link, max_differential_delay_ms=None))
        if (spread := link.max_differential_delay_ms) is not None and self.fits(unlimited, relaxed, deadline):
            cause = f"the routes that it needs differ by more than max_differential_delay_ms, {spread:g}"
            return Reason.LATENCY_UNMET, cause
        each = ", with one split on each route," if setting.one_split_per_route else ""
        return Reason.TOO_FEW_SPLITS, (
            f"max_splits {setting.max_splits}{each} is too few for {link.bandwidth_gbps:g} Gb/s "
            f"at bsr_percent {link.bsr_percent:g}"
        )

    def _fullest_fiber(self, setting: Setting, demands: Sequence[Demand]) -> str:
        """Names the fiber with the least room for the rate whose routes lead over it."""
        pressure: dict[str, float] = {}
        for demand in demands:
            for candidate in demand.candidates:
                for fiber in candidate.route.fibers:
                    share = demand.link.bandwidth_gbps / len(demand.candidates)
                    pressure[fiber] = pressure.get(fiber, 0) + share
        fiber = min(pressure, key=lambda fiber: setting.free[fiber].bit_count() / pressure[fiber])
        gaps = [last - first + 1 for first, last in slot_ranges(setting.free[fiber])]
        broken = f" and at most {max(gaps)} of them adjacent" if len(gaps) > 1 else ""
        return (
            f"the splits do not fit in the free spectrum; the tightest fiber is {fiber}, with "
            f"{sum(gaps)} of {self.network.grid.slots} slots free{broken}"
        )
