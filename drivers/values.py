"""The kinds of value in inventories and profiles, as pydantic types."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

# Control characters, and what XML 1.0 cannot carry.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _writable(text: str) -> str:
    if not text.strip():
        raise ValueError("may not be empty")
    if found := _UNWRITABLE.search(text):
        raise ValueError(f"may not hold the character U+{ord(found[0]):04X}")
    return text


def _no_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


Name = Annotated[str, Field(max_length=512), AfterValidator(_writable)]
PortName = Annotated[Name, AfterValidator(str.strip)]
"""A name on a device. Replies are read without the space around a value, so names have none."""
Whole = Annotated[int, BeforeValidator(_no_flag)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_no_flag)]
Dbm = Annotated[Number, Field(ge=-60, le=30)]


class Strict(BaseModel):
    """A mapping with fixed keys. A null counts as left out, and a port may be called 12."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, hide_input_in_errors=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}
