"""The access file: who may call the API, and in which role."""

import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from controller.formats.documents import document_in, validated
from controller.formats.fields import Name, Record, Text, entry, items_of, names_in
from controller.formats.problems import Problems
from controller.formats.text import read_text
from controller.model.access import Role, User


def _digest(text: str) -> str:
    # The value is not shown: it may be the token itself, put here by mistake.
    if not re.fullmatch("[0-9a-fA-F]{64}", text):
        raise ValueError("must be the token's SHA-256 in 64 hex digits; `lightslice token` makes both")
    return text.lower()


class _User(Record):
    name: Name
    role: Literal["read-only", "read-write"]
    token_sha256: Annotated[Text, AfterValidator(_digest)] = ""
    certificate_name: Text = ""


class _Access(Record):
    users: list[_User] = Field(min_length=1)


def read_users(path: Path) -> tuple[User, ...]:
    with document_in(read_text(path)) as data:
        return _users(data, str(path))


def _users(data: object, source: str) -> tuple[User, ...]:
    problems = Problems(source)
    with problems.gathering():
        users = validated(_Access, data, source).users
    for place, user in items_of(data, "users"):
        if isinstance(user, dict) and not (entry(user, "token_sha256") or entry(user, "certificate_name")):
            problems.add(place, "needs token_sha256 or certificate_name")
    first: dict[str, str] = {}
    for place, digest in names_in(data, "users", "token_sha256"):
        if first.setdefault(digest.lower(), place) != place:
            problems.add(place, "is another user's too; give each its own")
    problems.unique("user", names_in(data, "users", "name"))
    problems.unique("certificate", names_in(data, "users", "certificate_name"))
    problems.check()
    return tuple(User(user.name, Role(user.role), user.token_sha256, user.certificate_name) for user in users)
