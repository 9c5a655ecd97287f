"""The kinds of value that our files hold, as pydantic types."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from controller.formats.problems import shown
from controller.model.limits import MAX_NAME_LENGTH

# Control characters, and what XML 1.0 cannot carry.
_FORBIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MAX_KEYS = 100
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def to_number(value: object) -> float:
    """A finite number. Like protobuf's JSON form, this takes one written as text."""
    if isinstance(value, str) and _DECIMAL.fullmatch(value.strip()):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        comma = isinstance(value, str) and re.fullmatch(r"[\d.]+,[\d,.]+", value)
        hint = "; write it with a decimal point and no thousands separator" if comma else ""
        raise ValueError(f"must be a number, not {shown(value)}{hint}")
    if abs(value) > 1e300 or math.isnan(value):
        raise ValueError(f"must be a finite number, not {shown(value)}")
    return float(value)


def to_text(value: object) -> str:
    """Text, where a bare number counts as its digits: a site may be called 12."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        hint = "; put quotes around it" if isinstance(value, bool) else ""
        raise ValueError(f"must be text, not {shown(value)}{hint}")
    text = str(value)
    if found := _FORBIDDEN.search(text):
        raise ValueError(f"may not hold the character U+{ord(found[0]):04X}")
    return text


def _to_whole(value: object) -> int:
    number = to_number(value)
    if not number.is_integer():
        raise ValueError(f"must be a whole number, not {shown(number)}")
    return int(number)


def _to_flag(value: object) -> bool:
    flag = _FLAGS.get(value.lower()) if isinstance(value, str) else value
    if not isinstance(flag, bool):
        raise ValueError(f"must be true or false, not {shown(value)}")
    return flag


def not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("may not be empty")
    return text


def composed(text: str) -> str:
    """One spelling for "ö", which some systems save as "o" and a combining mark."""
    return unicodedata.normalize("NFC", text)


def tidied(text: str) -> str:
    """A name from a foreign file, with one spelling for its accents and its spaces."""
    return composed(" ".join(text.split()))


def lookalikes(names: Iterable[str]) -> list[str]:
    """The names that differ from another only in case, spacing or the coding of an accent."""
    spellings: dict[str, dict[str, None]] = defaultdict(dict)
    for name in names:
        spellings[tidied(name).casefold()][name] = None
    return [name for alike in spellings.values() if len(alike) > 1 for name in alike]


Number = Annotated[float, BeforeValidator(to_number)]
Whole = Annotated[int, BeforeValidator(_to_whole)]
Flag = Annotated[bool, BeforeValidator(_to_flag)]
Text = Annotated[str, Field(max_length=MAX_NAME_LENGTH), BeforeValidator(to_text)]
Name = Annotated[Text, AfterValidator(not_blank)]
SiteName = Annotated[Name, AfterValidator(composed)]


@lru_cache(maxsize=256)
def snake_case(key: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", key).lower()


class Record(BaseModel):
    """A mapping with fixed keys, in snake_case or camelCase. A null counts as left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _with_plain_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields
        if len(data) > _MAX_KEYS:
            raise ValueError(f"has {len(data)} keys, and only {len(fields)} exist")
        spelled: dict[str, str] = {}
        for key in data:
            plain = key if key in fields or snake_case(str(key)) not in fields else snake_case(key)
            if plain in spelled:
                raise ValueError(f"{shown(spelled[plain])} and {shown(key)} are the same key; keep one")
            spelled[plain] = key
        return {
            plain: data[key] for plain, key in spelled.items() if data[key] is not None or plain not in fields
        }


def entry(data: object, key: str) -> object:
    """What a Record would find under a key, from data that has not been validated."""
    if not isinstance(data, dict):
        return None
    if key in data:
        return data[key]
    return next((value for spelled, value in data.items() if snake_case(str(spelled)) == key), None)


def items_of(data: object, section: str) -> Iterator[tuple[str, object]]:
    """The place and value of each item of a list, from data that has not been validated."""
    items = entry(data, section)
    for index, item in enumerate(items if isinstance(items, list) else ()):
        yield f"{section}[{index}]", item


def text_at(data: object, key: str) -> str | None:
    """The name under a key, or None if validation will refuse it.

    Names are cross-checked from the raw data, so that one bad number does not hide an unknown site.
    """
    try:
        return not_blank(to_text(entry(data, key)))
    except ValueError:
        return None


def names_in(data: object, section: str, *keys: str) -> Iterator[tuple[str, str]]:
    """The place and text of the given keys, in each item of a list."""
    for place, item in items_of(data, section):
        for key in keys:
            if (name := text_at(item, key)) is not None:
                yield f"{place}.{key}", name


def site_names_in(data: object, section: str, *keys: str) -> Iterator[tuple[str, str]]:
    return ((place, composed(name)) for place, name in names_in(data, section, *keys))


def numbered(name: str) -> Iterator[str]:
    """NAME, NAME#2, NAME#3 and so on."""
    return (name if number == 1 else f"{name}#{number}" for number in count(1))


def json_number(value: float) -> float:
    """600 rather than 600.0."""
    return int(value) if value == int(value) and abs(value) < 2**53 else value
