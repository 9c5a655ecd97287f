"""Puts a refusal in words: the link, what is in its way, and what would fit. Says less if time runs out."""

from contextlib import suppress
from math import inf

from controller.embedding.exact.advice import Advice
from controller.embedding.exact.causes import Diagnosis, wanted
from controller.embedding.exact.clock import OutOfTimeError
from controller.embedding.exact.demand import Demand
from controller.embedding.exact.links import QUICK, Links
from controller.embedding.exact.obstacles import Obstacle
from controller.embedding.exact.packing import Draft
from controller.model.plan import Plan, Reason, Status

_EXPLAINING_SHARE = 0.08
"""A refusal may run this far past the time limit to work out what would fit."""


class Refusal:
    """Of one link, in the room that a draft of other links leaves."""

    def __init__(self, links: Links, demand: Demand, draft: Draft) -> None:
        self._links, self._task, self._demand, self._draft = links, links.task, demand, draft
        self._advice = Advice(links, demand, draft)
        self._obstacle: Obstacle | None = None
        self._scope = ""
        self._task.clock.allow(_EXPLAINING_SHARE * self._task.options.time_limit_s)

    def proved(self, obstacle: Obstacle | None = None, ruled_out: bool = True) -> Plan:
        """The slice has no plan. `ruled_out` says that the proof covers this link beside this draft."""
        self._obstacle = obstacle
        with suppress(OutOfTimeError):
            if not obstacle:
                self._diagnose(ruled_out, check_scope=True)
            self._advise()
        if self._obstacle:
            return self._plan(Status.INFEASIBLE, self._obstacle.reason, self._cause())
        what = wanted(self._demand) if ruled_out else "it and the other links"
        words = f"{self._beside() if ruled_out else ''}no plan carries {what}"
        late = "the time ran out before the cause was found, and a longer time limit may name it"
        return self._plan(Status.INFEASIBLE, Reason.TIME_LIMIT, words, late)

    def given_up(self, ruled_out: bool, every_route: bool) -> Plan:
        """The search has ended, and `ruled_out` says whether it showed that the candidates hold nothing."""
        with suppress(OutOfTimeError):
            self._diagnose(ruled_out, check_scope=False)
            self._advise()
        if not self._obstacle:
            return self._late()
        caveat = "" if every_route else " (not every route was tried)"
        return self._plan(Status.UNKNOWN, self._obstacle.reason, self._cause(), ending=caveat)

    def out_of_time(self) -> Plan:
        links, demand, room = self._links, self._demand, self._draft.room
        with suppress(OutOfTimeError):
            if links.has_scout(demand) and not links.search(demand, room, QUICK, place=True).choices:
                if links.search(demand, room, QUICK).bound == inf:
                    self._diagnose(ruled_out=True, check_scope=True)
                self._advise()
        return self._late()

    def _diagnose(self, ruled_out: bool, check_scope: bool) -> None:
        links, demand, room = self._links, self._demand, self._draft.room
        if self._draft.layout and not ruled_out:
            ruled_out = links.fitting(demand, room).ruled_out
        diagnosis, everywhere = Diagnosis(links, demand, room, ruled_out), not check_scope
        try:
            diagnosis.narrow()
            everywhere = everywhere or diagnosis.holds_on_every_route()
        finally:
            self._obstacle = diagnosis.obstacle()
            if diagnosis.names_a_cause and not everywhere:
                self._scope = "on the routes that were tried, "

    def _advise(self) -> None:
        if self._demand.fixed_comply:
            too_few = self._obstacle is not None and self._obstacle.reason is Reason.TOO_FEW_SPLITS
            self._advice.seek(more_splits=too_few)

    def _late(self) -> Plan:
        words = (
            f"no plan was found in {self._task.options.time_limit_s:g} s; a longer time limit may find one"
        )
        if self._demand.spread_km < inf:
            words += ", as may a wider max_differential_delay_ms"
        return self._plan(Status.UNKNOWN, Reason.TIME_LIMIT, words, self._cause())

    def _cause(self) -> str:
        return f"{self._beside()}{self._scope}{self._obstacle.words}" if self._obstacle else ""

    def _beside(self) -> str:
        placed, others = len(self._draft.layout), len(self._task.demands) - 1
        if not placed:
            return ""
        if placed < others:
            return f"with {placed} of the {others} other links placed, "
        return f"with the other {'link' if others == 1 else 'links'} placed, "

    def _plan(self, status: Status, reason: Reason, *clauses: str, ending: str = "") -> Plan:
        words = "; ".join(filter(None, (*clauses, self._advice.words())))
        return Plan(status, reason=reason, message=f"link {self._demand.link.name}: {words}{ending}")
