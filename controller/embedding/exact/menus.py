"""Menus: the bundles of splits that are worth lighting on one route."""

from itertools import accumulate
from math import inf
from typing import NamedTuple

from controller.embedding.exact.demand import Shape
from controller.embedding.exact.room import run_lengths, starts_in

_MOST_BUNDLES = 400


class Bundle(NamedTuple):
    """Splits on one route, widest first, with their sums."""

    rate: int
    width: int
    splits: int
    shapes: tuple[Shape, ...]

    def plus(self, shape: Shape) -> "Bundle":
        return Bundle(
            self.rate + shape.rate, self.width + shape.width, self.splits + 1, (*self.shapes, shape)
        )


_EMPTY = Bundle(0, 0, 0, ())


class Menu:
    """Bundles that no other beats in rate, width and number of splits at once, slowest first."""

    def __init__(self, bundles: list[Bundle], enough: int) -> None:
        self.bundles: list[Bundle] = []
        narrowest: dict[int, int] = {}
        for bundle in sorted(
            bundles, key=lambda one: (-min(one.rate, enough), one.width, one.splits, -one.rate)
        ):
            if all(splits > bundle.splits or width > bundle.width for splits, width in narrowest.items()):
                narrowest[bundle.splits] = bundle.width
                self.bundles.append(bundle)
        self.bundles.sort(key=lambda bundle: bundle.rate)
        self.rates = [bundle.rate for bundle in self.bundles]
        self.widest = max((bundle.width for bundle in self.bundles), default=0)
        self.fastest_split = max((shape.rate for one in self.bundles for shape in one.shapes), default=0)
        self.slots_per_gbps = [inf, *accumulate((one.width / one.rate for one in self.bundles), min)]
        """The least among the first n bundles, by n."""


class Menus:
    """Builds each menu once for a call of the engine."""

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], Menu] = {}

    def of(self, shapes: tuple[Shape, ...], enough: int, most_splits: int, free: int) -> Menu:
        """The menu up to the rate `enough`, less bundles that surely do not fit in the free slots."""
        key = (enough, most_splits, *[shape.mode.name for shape in shapes], shapes[0].rate, shapes[0].width)
        if (roomy := self._known.get(key)) is None:
            roomy = self._known[key] = Menu(_narrowest_bundles(shapes, enough, most_splits), enough)
        if starts_in(free, roomy.widest):
            return roomy
        runs = sorted(run for run in run_lengths(free) if run >= shapes[0].width)[-most_splits:]
        key = (key, *runs)
        if (menu := self._known.get(key)) is None:
            fits = all(_may_fit(bundle, runs) for bundle in roomy.bundles)
            bundles = None if fits else _fitting_bundles(shapes, enough, most_splits, runs)
            menu = self._known[key] = roomy if bundles is None else Menu(bundles, enough)
        return menu


def _narrowest_bundles(shapes: tuple[Shape, ...], enough: int, most_splits: int) -> list[Bundle]:
    bundles: list[Bundle] = []
    narrowest: dict[int, int] = {}
    level = [_EMPTY]
    for _ in range(most_splits):
        grown: dict[int, Bundle] = {}
        for bundle in level:
            for shape in shapes:
                rate, width = bundle.rate + shape.rate, bundle.width + shape.width
                if width < narrowest.get(rate, inf):
                    narrowest[rate], grown[rate] = width, bundle.plus(shape)
        bundles += grown.values()
        level = [bundle for bundle in grown.values() if bundle.rate < enough]
    return [one._replace(shapes=tuple(sorted(one.shapes, key=lambda shape: -shape.width))) for one in bundles]


def _fitting_bundles(
    shapes: tuple[Shape, ...], enough: int, most_splits: int, runs: list[int]
) -> list[Bundle] | None:
    """Every bundle that may fit in these runs of free slots, or None if they are too many to list."""
    bundles = [_EMPTY]
    for bundle in bundles:
        if bundle.rate < enough and bundle.splits < most_splits:
            narrower = [one for one in shapes if not bundle.shapes or one.width <= bundle.shapes[-1].width]
            bundles += [more for shape in narrower if _may_fit(more := bundle.plus(shape), runs)]
            if len(bundles) > _MOST_BUNDLES:
                return None
    return bundles[1:]


def _may_fit(bundle: Bundle, runs: list[int]) -> bool:
    """For each width, the runs must hold as many splits, and as many slots, as are at least that wide."""
    slots = 0
    for count, shape in enumerate(bundle.shapes, 1):
        slots += shape.width
        holding = [run for run in runs if run >= shape.width]
        if slots > sum(holding) or count > sum(run // shape.width for run in holding):
            return False
    return True
