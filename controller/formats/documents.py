"""YAML and JSON documents, and their validation against a pydantic model."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from controller.formats.problems import Problems, shown
from controller.formats.text import MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY, TextFile, read_text
from controller.model.errors import InputError, Problem, unknown

Model = TypeVar("Model", bound=BaseModel)

_WANTED = {
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of keys to values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "greater_than": "more than {gt:.10g}",
    "greater_than_equal": "at least {ge:.10g}",
    "less_than": "less than {lt:.10g}",
    "less_than_equal": "at most {le:.10g}",
    "literal_error": "{expected}",
}
_SIZES = {
    "too_short": "needs at least {min_length}, and has {actual_length}",
    "too_long": "has {actual_length} entries; the limit is {max_length}",
    "string_too_long": "is longer than the limit of {max_length} characters",
    "missing": "is required",
}


class _Repeats(dict[str, object]):
    """A JSON object in which some keys stood twice."""

    repeated: list[str]


def read_document(path: str | Path) -> object:
    with document_in(read_text(path)) as data:
        return data


@contextmanager
def document_in(file: TextFile) -> Iterator[object]:
    """Mappings with text keys, lists and scalars, from JSON or YAML.

    Repeated keys are refused when the block ends, together with the problems that the block raises.
    """
    problems = Problems(file.source)
    with problems.gathering():
        yield _parse(file, problems)
    problems.check()


def resembles(data: object, *keys: str) -> bool:
    """Whether the data is a mapping with one of these keys, be it misspelt."""
    return isinstance(data, dict) and any(
        get_close_matches(key[:40].lower(), keys, n=1, cutoff=0.75) for key in islice(data, 100)
    )


def looks_like_json(file: TextFile) -> bool:
    """Comments count too, so that they are refused for what they are."""
    return re.match(r'\{|\[\s*[\]\[{"]|/[/*][^\n]*\n\s*\{', file.text.lstrip()[:1000]) is not None


def _parse(file: TextFile, problems: Problems) -> object:
    if not looks_like_json(file):
        return _parse_yaml(file, problems)
    try:
        return _parse_json(file, problems)
    except json.JSONDecodeError as error:
        # YAML's flow style also opens with a bracket, but seldom with a quoted key.
        if not re.match(r'[\s\[]*(\{\s*)?(["\u201c]|/[/*])', file.text):
            return _parse_yaml(file, problems)
        raise file.error(f"line {error.lineno}, column {error.colno}", _json_cause(error)) from None
    except RecursionError:
        raise file.error("", TOO_DEEP) from None


def _parse_yaml(file: TextFile, problems: Problems) -> object:
    from controller.formats.yaml_text import parse_yaml

    return parse_yaml(file, problems)


def _json_cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].lstrip()
    if not rest:
        return "not valid JSON: the file ends too early"
    if rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        return "not valid JSON: remove the comma before this bracket"
    if rest.startswith(("//", "/*", "#")):
        return "not valid JSON: remove this comment"
    found = shown(rest.partition("\n")[0][:20])
    return f"not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {found}"


def _parse_json(file: TextFile, problems: Problems) -> object:
    count = 0

    def mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
        plain = dict(pairs)
        if len(plain) == len(pairs):
            return plain
        marked = _Repeats(plain)
        marked.repeated = [key for key, _ in pairs if plain.pop(key, marked) is marked]
        return marked

    def visit(value: object, path: tuple[str | int, ...]) -> None:
        nonlocal count
        assert isinstance(value, dict | list)
        count += len(value)
        if count > MAX_VALUES:
            raise file.error("", TOO_MANY)
        if len(path) >= MAX_DEPTH:
            raise RecursionError
        if isinstance(value, _Repeats):
            for key in value.repeated:
                problems.add(place_of(path), f"the key {shown(key)} stands twice")
        for step, child in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(child, dict | list):
                visit(child, (*path, step))

    # Python refuses to convert very long integers; as floats they are refused later, by place.
    document = json.loads(
        file.text,
        object_pairs_hook=mapping,
        parse_int=lambda digits: int(digits) if len(digits) < 100 else float(digits),
    )
    visit(document, ())
    return document


def place_of(path: Sequence[str | int], within: str = "") -> str:
    """A path as people write it: fibers[3].b."""
    steps = (
        f".{step}" if isinstance(step, str) and re.fullmatch(r"[\w:-]{1,60}", step) else f"[{shown(step)}]"
        for step in path
        if step != "[key]"
    )
    return (within + "".join(steps)).removeprefix(".")


def validated(model: type[Model], data: object, source: str = "", place: str = "") -> Model:
    """The data as a model, or an InputError with every problem. `place` says where the data stands."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        details = error.errors(include_url=False)
    problems = Problems(source)
    for detail in details:
        problems.add(place_of(detail["loc"], place), _cause(model, detail))
    problems.check()
    raise AssertionError("a failed validation names a problem")


def check_options(model: type[BaseModel], options: object) -> None:
    """Validates those fields of `options` that the model has. A problem's place is the option's flag."""
    try:
        validated(model, {key: getattr(options, key) for key in model.model_fields})
    except InputError as error:
        flags = (Problem(f"--{each.place.replace('_', '-')}", each.cause) for each in error.problems)
        raise InputError(*flags) from None


def _cause(model: type[BaseModel], detail: ErrorDetails) -> str:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "extra_forbidden" and str(detail["loc"][-1]).isdigit() and detail["input"] is None:
        return "a comma ends a value here; write numbers with a decimal point and no thousands separator"
    if kind == "extra_forbidden":
        keys = _keys_at(model, detail["loc"][:-1])
        cause = unknown("key", str(detail["loc"][-1]), keys)
        return cause if cause.endswith("?") or not keys else f"{cause}; the keys are {', '.join(keys)}"
    if kind == "value_error":
        return str(context["error"])
    if kind in _SIZES:
        return _SIZES[kind].format(**context)
    if kind in _WANTED:
        quotable = kind == "string_type" and isinstance(detail["input"], int | float)
        # The value is left out here because it may be a password.
        found = "; put quotes around it" if quotable else f", not {shown(detail['input'])}"
        return f"must be {_WANTED[kind].format(**context)}{found}"
    return detail["msg"][0].lower() + detail["msg"][1:]


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    """The keys of the model that a path leads to."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for step in path:
        if step in fields and (inner := next(_models_in(fields[step].annotation), None)):
            fields = {field.alias or name: field for name, field in inner.model_fields.items()}
    return list(fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
