"""Gathers a file's problems, so that its author sees them all at once."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from controller.model.errors import InputError, Problem, quoted, unknown

MAX_PROBLEMS = 200
_MAX_LISTED = 20
_MAX_COMPARISONS = 20_000


class Problems:
    def __init__(self, source: str = "") -> None:
        self.source = source
        self.found: list[Problem] = []

    def add(self, place: str, cause: str) -> None:
        self._keep(Problem(place, _printable(cause), self.source))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keeps the problems of an InputError, and carries on after the block."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self._keep(problem)

    def check(self) -> None:
        if self.found:
            raise InputError(*self.found)

    def unique(self, kind: str, names: Iterable[tuple[str, str]]) -> dict[str, str]:
        """Takes (place, name) pairs, reports repeats, and returns where each name first stands."""
        first: dict[str, str] = {}
        for place, name in names:
            if name in first:
                self.add(place, f"{kind} {shown(name)} is already named at {first[name]}")
            else:
                first[name] = place
        return first

    def known(self, kind: str, names: Iterable[tuple[str, str]], known: Collection[str]) -> None:
        """Takes (place, name) pairs, and reports each name that is not known."""
        for place, name in names:
            if name not in known:
                # The search for a near name is slow, so a large file gets hints for its first problems only.
                hinted = len(self.found) * len(known) <= _MAX_COMPARISONS
                self.add(place, unknown(kind, name, known if hinted else ()))

    def _keep(self, problem: Problem) -> None:
        if problem in self.found:
            return
        if len(self.found) < MAX_PROBLEMS:
            self.found.append(problem)
            return
        last = Problem("", f"stopped after {MAX_PROBLEMS} problems", self.source)
        raise InputError(*self.found, last)


@contextmanager
def relocated(places: Mapping[str, Sequence[str]]) -> Iterator[None]:
    """For data translated from a foreign file: a place such as fibers[3].km becomes that file's own.

    `places` has, for each list in the data, where each of its items came from.
    """
    pattern = re.compile(rf"\b({'|'.join(places)})\[(\d+)\](?:\.([\w\[\]]+))?$")

    def moved(text: str) -> str:
        if not places:
            return text
        return pattern.sub(lambda at: ", ".join(filter(None, (places[at[1]][int(at[2])], at[3]))), text)

    try:
        yield
    except InputError as error:
        raise InputError(
            *(Problem(moved(p.place), moved(p.cause), p.source) for p in error.problems)
        ) from None


def _printable(text: str) -> str:
    """A lone surrogate could not be printed or sent."""
    return text.encode(errors="backslashreplace").decode()


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, str):
        return quoted(_printable(value[:60]) + ("..." if len(value) > 60 else ""))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return "a huge number" if isinstance(value, int) and abs(value) > 1e30 else f"{value:.10g}"
    return "nothing" if value is None else "a mapping" if isinstance(value, dict) else "a list"


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MAX_LISTED
    return ", ".join(map(shown, names[:_MAX_LISTED])) + (f" and {more} more" if more > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def fraction_notes(what: str, percent_of: Mapping[str, float]) -> tuple[str, ...]:
    """A note on the percentages between 0 and 1, which are legal but probably meant as fractions."""
    small = {name: percent for name, percent in percent_of.items() if 0 < percent < 1}
    if not small:
        return ()
    first = next(iter(small.values()))
    meant = f"for {first * 100:g} %, write {first * 100:g}, not {first:g}"
    return (f"{what} is in percent, and is below 1 for {listed(list(small))}; {meant}",)
