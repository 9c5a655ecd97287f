"""YAML that keeps what was written: NO and 010 stay text, and tags and aliases can do no harm."""

import re
from collections.abc import Iterator

import yaml

from controller.formats.problems import Problems, shown
from controller.formats.text import MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY, TextFile

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_CORE_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)")


def parse_yaml(file: TextFile, problems: Problems) -> object:
    """Repeated keys go to `problems`, since the rest can still be checked."""
    try:
        return _Builder(file, problems).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        if "nesting depth" in (error.problem or ""):
            raise file.error(place, TOO_DEEP) from None
        lines = file.text.split("\n")[max(0, mark.line - 1) : mark.line + 1] if mark else [""]
        cause = error.problem
        if re.match(r" *\t", lines[-1] if lines else ""):
            cause = "indent with spaces, not tabs"
        elif any("\u00a0" in line for line in lines):
            cause = "there is a no-break space on this line or the one above; type a plain space"
        raise file.error(place, f"not valid YAML: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise file.error("", f"not valid YAML: {str(error).splitlines()[0]}") from None


def _scalar(text: str) -> object:
    """A bare scalar is a number only if the number prints as written, so no name loses a digit.

    The rest, such as 010 and 1.50, stay text, which fields that want a number accept.
    """
    if text in _WORDS:
        return _WORDS[text]
    if re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]{1,18})?", text):
        number = float(text) if "." in text else int(text)
        if str(number) == text:
            return number
    return text


class _Builder:
    """Builds values from the parser's events, counting an alias as all that it stands for."""

    def __init__(self, file: TextFile, problems: Problems) -> None:
        self._file = file
        self._events: Iterator[yaml.Event] = yaml.parse(file.text, _LOADER)
        self._problems = problems
        self._anchors: dict[str, tuple[object, int]] = {}
        self._count = 0

    def document(self) -> object:
        documents = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                documents.append(value)
                if len(documents) > 1:
                    raise self._file.error(_line(event), "a second YAML document starts here; keep one")
        if not documents:
            raise self._file.error("", "the file is empty")
        return documents[0]

    def _value(self, event: yaml.Event, depth: int) -> object:
        assert isinstance(event, yaml.NodeEvent)
        before = self._count
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._file.error(_line(event), f"no finished anchor {shown(event.anchor)} above")
            value, size = self._anchors[event.anchor]
            self._add(size, event)
            return value
        self._add(1, event)
        if depth >= MAX_DEPTH:
            raise self._file.error(_line(event), TOO_DEEP)
        tag = getattr(event, "tag", None)
        if tag and not _CORE_TAG.fullmatch(tag):
            raise self._file.error(_line(event), f"the YAML tag {shown(tag)} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.style or tag in ("!", "tag:yaml.org,2002:str")
            value = event.value if is_text else _scalar(event.value)
            self._add(len(event.value) // 100, event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until_end()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _mapping(self, depth: int) -> dict[str, object]:
        own: dict[str, object] = {}
        merged: dict[str, object] = {}
        for key in self._until_end():
            if not isinstance(key, yaml.ScalarEvent):
                raise self._file.error(_line(key), "a key must be text")
            value = self._value(next(self._events), depth)
            if key.value == "<<" and not key.style:
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise self._file.error(_line(key), "<< merges only mappings")
                    merged = base | merged
            elif key.value in own:
                self._problems.add(_line(key), f"the key {shown(key.value)} stands twice")
            else:
                own[key.value] = value
        return merged | own

    def _until_end(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _add(self, size: int, event: yaml.Event) -> None:
        self._count += size
        if self._count > MAX_VALUES:
            raise self._file.error(_line(event), f"{TOO_MANY}, with any aliases expanded")


def _line(event: yaml.Event) -> str:
    return f"line {event.start_mark.line + 1}" if event.start_mark else ""
