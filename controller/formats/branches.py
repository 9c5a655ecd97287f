"""A way through other people's JSON, whose keys vary in prefix and case, that knows where it is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from controller.formats.documents import place_of
from controller.formats.fields import tidied, to_number
from controller.formats.problems import Problems, shown
from controller.formats.sheets import folded


@lru_cache(maxsize=1024)
def bare(name: str) -> str:
    """A key or a YANG identity without module prefix, case and punctuation."""
    return folded(name.rpartition(":")[2])


@dataclass(frozen=True)
class Branch:
    """A value and its place. What is missing is None; what has the wrong type is reported once asked for."""

    value: object
    place: str
    problems: Problems

    def __bool__(self) -> bool:
        return self.value not in (None, "", [], {})

    def report(self, cause: str) -> None:
        self.problems.add(self.place, cause)

    @cached_property
    def _spelled(self) -> dict[str, str]:
        if not isinstance(self.value, dict):
            if self:
                self.report(f"must be a mapping of keys to values, not {shown(self.value)}")
            return {}
        spelled: dict[str, str] = {}
        for key in self.value:
            if spelled.setdefault(bare(key), key) != key:
                self.report(f"{shown(spelled[bare(key)])} and {shown(key)} are the same key; keep one")
        return spelled

    def get(self, *keys: str) -> "Branch":
        """The value under the first of these keys that is there."""
        key = next((self._spelled[bare(key)] for key in keys if bare(key) in self._spelled), keys[0])
        value = self.value.get(key) if isinstance(self.value, dict) else None
        return Branch(value, place_of([key], self.place), self.problems)

    def has(self, key: str) -> bool:
        return isinstance(self.value, dict) and bare(key) in self._spelled

    def within(self, *wrappers: str) -> "Branch":
        """What lies inside those of the wrappers that are there, from the outside in."""
        branch = self
        for key in wrappers:
            branch = branch.get(key) if branch.has(key) else branch
        return branch

    def others(self, *known: str) -> list[str]:
        """The keys that hold something, apart from these."""
        skipped = set(map(bare, known))
        return [key for plain, key in self._spelled.items() if plain not in skipped and self.get(key)]

    def __iter__(self) -> Iterator["Branch"]:
        """A list's items. A lone value counts as a list of one, as converters from XML write it."""
        if isinstance(self.value, list):
            for index, value in enumerate(self.value):
                yield Branch(value, f"{self.place}[{index}]", self.problems)
        elif self:
            yield self

    def text(self, required: bool = False) -> str:
        if isinstance(self.value, str | int | float) and not isinstance(self.value, bool):
            text = tidied(str(self.value))
        elif self:
            self.report(f"must be text, not {shown(self.value)}")
            return ""
        else:
            text = ""
        if required and not text:
            self.report("is required")
        return text

    def number(
        self, least: float = -1e300, most: float = 1e300, required: bool = False, unit: str = ""
    ) -> float | None:
        if not self:
            if required:
                self.report("is required")
            return None
        try:
            number = to_number(self.value)
        except ValueError as error:
            self.report(str(error))
            return None
        if least <= number <= most:
            return number
        wanted = f"at least {least:g}" if number < least else f"at most {most:g}"
        self.report(f"must be {f'{wanted} {unit}'.rstrip()}, not {shown(number)}")
        return None
