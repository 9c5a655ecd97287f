import pytest

from controller.formats.access import read_users
from controller.model.access import Role, User
from tests.formats.files import problems

DIGITS = "0123456789" * 6 + "0e10"
ACCESS = f"""\
users:
  - {{name: jörg, role: read-write, token_sha256: {"AB" * 32}}}
  - {{name: NO, role: read-only, tokenSha256: {DIGITS}, certificateName: noc.example}}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "windows-1252"])
def test_users_as_people_save_them(tmp_path, encoding):
    (tmp_path / "access").write_text(ACCESS, encoding=encoding, newline="\r\n")
    assert read_users(tmp_path / "access") == (
        User("jörg", Role("read-write"), "ab" * 32, ""),
        User("NO", Role("read-only"), DIGITS, "noc.example"),
    )


def test_all_problems_come_at_once_and_show_no_token(tmp_path):
    more = (
        f"  - {{name: jörg, role: admin, token_sha256: {'ab' * 32}}}\n"
        "  - {name: slip, role: read-only, role: read-write, token_sha256: the-token-itself}\n"
        "  - {name: bare, role: read-only}\n"
    )
    (tmp_path / "access").write_text(ACCESS + more, encoding="utf-8")
    found = problems(read_users, tmp_path / "access")
    assert [problem.partition(": ")[0] for problem in found] == [
        "line 5",
        "users[2].role",
        "users[3].token_sha256",
        "users[4]",
        "users[2].token_sha256",
        "users[2].name",
    ]
    assert "the-token-itself" not in "".join(found)
