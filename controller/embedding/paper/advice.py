"""What would fit in place of refused links. Nothing is offered that the engine did not place first."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil, gcd

from controller.embedding.paper.candidates import Demand
from controller.embedding.paper.clock import Deadline, OutOfTimeError
from controller.embedding.paper.setting import Setting
from controller.model.slices import Link

Fits = Callable[[Setting, Sequence[Demand], Deadline], bool]
"""Whether an engine finds any plan for these links."""

_ADVICE_S = 2.0


def changed(demands: Iterable[Demand], change: Callable[[Link], Link]) -> list[Demand]:
    return [replace(demand, link=change(demand.link)) for demand in demands]


def _highest(low: int, high: int, fits: Callable[[int], bool]) -> int | None:
    """By bisection. Whatever it returns was seen to fit."""
    if low > high or not fits(low):
        return None
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if fits(middle) else (low, middle - 1)
    return low


@dataclass(frozen=True)
class Advice:
    """For some of `demands`: the links that are still to be placed in `setting`, in the engine's order."""

    setting: Setting
    demands: Sequence[Demand]
    fits: Fits
    deadline: Deadline

    def words(self, refused: Sequence[Demand], only_unprotected: bool = False) -> str:
        """A clause with the highest BSR, or else bandwidth, that fits; or nothing."""
        deadline = Deadline.after(min(_ADVICE_S, self.deadline.seconds_left))
        who = "it would fit with" if len(refused) == 1 else "they would fit with none above"
        words = ""
        with suppress(OutOfTimeError):
            if not (change := self._change(refused, refused, only_unprotected, deadline)):
                return ""
            if len(refused) < len(self.demands):
                words = f"; without the links that are not placed, {who} {change}"
                change = self._change(refused, self.demands, only_unprotected, deadline)
            if change:
                return f"; {who} {change}"
        return words

    def _change(
        self, refused: Sequence[Demand], among: Sequence[Demand], only_unprotected: bool, deadline: Deadline
    ) -> str:
        names = {demand.link.name for demand in refused}

        def fits(change: Callable[[Link], Link]) -> bool:
            demands = changed(among, lambda link: change(link) if link.name in names else link)
            return self.fits(self.setting, demands, deadline)

        def fits_bsr(percent: int) -> bool:
            return fits(lambda link: replace(link, bsr_percent=min(link.bsr_percent, percent)))

        def fits_steps(steps: int) -> bool:
            return fits(lambda link: replace(link, bandwidth_gbps=min(link.bandwidth_gbps, steps * step)))

        if only_unprotected:
            return "bsr_percent 0" if fits_bsr(0) else ""
        bsr = _highest(0, ceil(max(demand.link.bsr_percent for demand in refused)) - 1, fits_bsr)
        if bsr is not None:
            return f"bsr_percent {bsr}"
        step = gcd(*(mode.rate_gbps for mode in self.setting.network.modes))
        most = ceil(max(demand.link.bandwidth_gbps for demand in refused) / step) - 1
        steps = _highest(1, most, fits_steps)
        return "" if steps is None else f"bandwidth_gbps {steps * step}"
